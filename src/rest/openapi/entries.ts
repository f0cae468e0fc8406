import type { Layout } from "../../adapters/layout.js";
import { nearestOptions } from "../../declare/render-options.js";
import { spellingsOf } from "../../engine/arguments/query-arguments.js";
import type { Operation } from "../../model/operations.js";
import type { Resource } from "../../model/resources.js";
import { takesAnyName } from "../route-parameters.js";
import type { PrimaryData } from "./adapter-view.js";
import type { ApiContext } from "./api-context.js";

/** The built-in parameters that an entry's routes lack: `builtInParameters` leaves them out, or arguments have their names. */
export function missingParameters(entry: Resource | Operation): string[] {
  const names = entry.kind === "query" && takesAnyName(entry) ? Object.keys(entry.args) : [];
  return [...entry.rest.disabledParameters, ...names.flatMap(spellingsOf)];
}

/** The layouts that a request can choose on an entry's routes, the default first. */
export function layoutsOf(
  { documents }: Pick<ApiContext, "documents">,
  entry: Resource | Operation,
): Layout[] {
  const { layouts } = documents.adapters;
  const levels = documents.levels(entry.model, [entry.options]);
  // Without the parameter, only a media type of its own can ask for a layout.
  const isAcceptable = (layout: Layout): boolean =>
    layout.mediaType !== "application/json" &&
    layouts.find(({ mediaType }) => mediaType === layout.mediaType) === layout;
  const others = missingParameters(entry).includes("adapter") ? layouts.filter(isAcceptable) : layouts;
  return [...new Set([documents.layoutFor(nearestOptions(levels, false)), ...others])];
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
