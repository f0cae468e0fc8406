import type { Layout } from "../../adapters/layout.js";
import { nearestOptions } from "../../declare/render-options.js";
import type { Operation } from "../../model/operations.js";
import type { Resource } from "../../model/resources.js";
import type { PrimaryData } from "./adapter-view.js";
import type { ApiContext } from "./api-context.js";

/** The layouts that a request can choose on an entry's routes, the default first. */
export function layoutsOf(
  { documents }: Pick<ApiContext, "documents">,
  { model, options }: Resource | Operation,
): Layout[] {
  const defaultLayout = documents.layoutFor(nearestOptions(documents.levels(model, [options]), false));
  return [...new Set([defaultLayout, ...documents.adapters.layouts])];
}

/** The segment that names one record. */
export function recordSegment({ param }: Resource): string {
  return `/{${param?.name ?? "id"}}`;
}

/** What a write takes and gives. */
export function writtenData({ model, options, rest }: Resource, many: boolean): PrimaryData {
  return { models: [model], many, overrides: [options], isNullable: false, isLenient: rest.lenientInput };
}

export function pathOf({ path }: Resource): string {
  return `/${encodeURI(path)}`;
}
