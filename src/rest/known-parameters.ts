import { spellingsOf } from "../engine/arguments/query-arguments.js";
import type { Problems } from "../errors/problems.js";
import { placeOf } from "../model/catalog.js";
import { isListQuery, type Operation } from "../model/operations.js";
import { GROUP_PARAMETERS } from "./group-request.js";
import type { Route } from "./router.js";

export const DOCUMENT_PARAMETERS = [
  "adapter",
  "include",
  "fields",
  "fieldArgs",
  "includeLimit",
  "includeSort",
  "includeFilter",
];

export const LIST_PARAMETERS = ["filter", "sort", "page"];

/** The parameters that a GET route takes. `listing` are those for its list, if it has one. */
export function readParameters(route: Route, listing: readonly string[]): string[] {
  if (route.kind === "aggregate") return ["adapter", ...GROUP_PARAMETERS];
  const own = route.kind === "query" ? Object.keys(route.entry.args).flatMap(spellingsOf) : [];
  return [...DOCUMENT_PARAMETERS, ...listing, ...own];
}

/** Reports the arguments of a query that its URL could not tell from other parameters. */
export function checkArgumentNames(query: Operation, problems: Problems): void {
  if (query.isMutation) return;
  const taken = [...DOCUMENT_PARAMETERS, ...(isListQuery(query) ? LIST_PARAMETERS : [])];
  for (const field of Object.keys(query.args).filter((name) => taken.includes(name)))
    problems.add(
      { ...placeOf(query), field },
      "REST has a parameter of this name already.",
      "Rename the argument.",
    );
}
