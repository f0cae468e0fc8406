import type { RenderOptions } from "../declare/render-options.js";
import type { GroupArguments } from "../engine/arguments/grouping.js";
import type { Limits } from "../engine/request/limits.js";
import { AGGREGATE_FUNCTIONS } from "../sources/contract/aggregate.js";
import { checkKnown, groupOf, namesIn, type Parameters, readInteger } from "./parameters.js";

export const GROUP_PARAMETERS = ["filter", "page", "groupBy", ...AGGREGATE_FUNCTIONS];

const NAMES = { filter: "filter", limit: "page[size]", offset: "page[number]" };

/** Reads `groupBy=status&sum=estimate`. Groups have no cursors, so they are paged by number. */
export function readGroupArguments(parameters: Parameters, { defaultPageSize }: Limits): GroupArguments {
  const page = groupOf(parameters.page, "page", "[number]=2");
  checkKnown(page, ["size", "number"], "page");
  const number = readInteger(page.number, NAMES.offset, 1);
  const limit =
    readInteger(page.size, NAMES.limit, 1) ?? (number === undefined ? undefined : defaultPageSize);
  const lists = ["groupBy", ...AGGREGATE_FUNCTIONS].map(
    (name) => [name, namesIn(parameters[name], name)] as const,
  );
  return {
    ...Object.fromEntries(lists),
    filter: parameters.filter,
    limit,
    offset: number === undefined ? undefined : (number - 1) * limit!,
    parameters: NAMES,
  };
}

/** Of a resource's render options, those that apply to its groups too. The others are about its records. */
export function aggregateOptions(resource: RenderOptions): RenderOptions {
  const { adapter, keyTransform, timeZone, decimals } = resource;
  return { adapter, keyTransform, timeZone, decimals, options: resource.options as unknown };
}
