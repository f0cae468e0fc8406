import type { Layout } from "../../adapters/layout.js";
import { nearestOptions } from "../../declare/render-options.js";
import type { Operation, Resource } from "../../model/catalog.js";
import type { DescribedApi } from "./described-api.js";

/** The layouts that a request can choose on an entry's routes, the default first. */
export function layoutsOf({ documents }: DescribedApi, { model, options }: Resource | Operation): Layout[] {
  const usual = documents.layoutFor(nearestOptions(documents.levels(model, [options]), false));
  return [...new Set([usual, ...documents.adapters.layouts])];
}

export function pathOf({ path }: Resource | Operation): string {
  return `/${encodeURI(path)}`;
}
