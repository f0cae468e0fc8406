import { rootKeysOf } from "../adapters/input/root-keys.js";
import { DOCUMENT_PARAMETERS } from "../declare/rest-options.js";
import { spellingsOf } from "../engine/arguments/query-arguments.js";
import type { Limits } from "../engine/request/limits.js";
import type { Problems } from "../errors/problems.js";
import { type FormPair, nestPairs } from "../http/form.js";
import { parseQuery } from "../http/query.js";
import { placeOf } from "../model/catalog.js";
import { hasOwnRoute, isListQuery, type Operation } from "../model/operations.js";
import { parametersOf } from "../model/route-pattern.js";
import { kindOfType } from "../types/type.js";
import { memoize } from "../util/memo.js";
import type { Members } from "../util/objects.js";
import { GROUP_PARAMETERS } from "./group-request.js";
import { linkParametersOf, listParametersOf } from "./paging/list-request.js";
import { checkKnown, headOf, NO_PARAMETERS, type Parameters, parseParameters } from "./parameters.js";
import type { Route } from "./route.js";

/** A request's query string, as its route reads it. */
export interface RouteParameters {
  /** Those that choose, sort, page and lay out records. */
  readonly parameters: Parameters;
  /** The arguments of a query or mutation, or under `lenientInput`, a record under its root key. */
  readonly own: Members;
  /** The parameters that must be known ones, including any that `builtInParameters` has turned off. */
  readonly given: Parameters;
  readonly use: Use;
}

export type Use = "read" | "export" | "write";

/** Whether clients can filter, sort and page the primary data of a route. */
export function isListed(route: Route): boolean {
  if (route.kind === "query") return isListQuery(route.entry);
  return route.kind === "list" || ("association" in route && route.association.many);
}

/** The parameters that the gateway reads on a route. */
function builtInParameters(route: Route, use: Use): readonly string[] {
  const { paging, disabledParameters } = route.entry.rest;
  const ofList = use === "export" ? ["filter", "sort"] : listParametersOf(paging);
  const all =
    route.kind === "aggregate"
      ? ["adapter", ...GROUP_PARAMETERS]
      : [...DOCUMENT_PARAMETERS, ...(use !== "write" && isListed(route) ? ofList : [])];
  return all.filter((name) => !disabledParameters.includes(name));
}

/** The names under which a URL can give the arguments of a route. */
function ownParameters({ entry }: Route): readonly string[] {
  if (entry.kind !== "query") return [];
  return !entry.isMutation || takesAnyName(entry) ? spellingsOfArguments(entry) : [];
}

/** Whether its arguments come before the built-in parameters. Only then does a mutation's URL have any. */
export function takesAnyName(operation: Operation): boolean {
  return hasOwnRoute(operation) || operation.rest.lenientInput;
}

const spellingsOfArguments = memoize(({ args }: Operation) => Object.keys(args).flatMap(spellingsOf));

/** Reads the query string. An argument takes the place of a built-in parameter of its name. */
export function readRouteParameters(route: Route, query: string, use: Use, limits: Limits): RouteParameters {
  const { model, options, rest } = route.entry;
  const names = ownParameters(route);
  if (rest.lenientInput && query !== "") {
    const builtIn = builtInParameters(route, use).filter((name) => !names.includes(name));
    const wanted = use === "write" ? [...names, ...rootKeysOf(model, options)] : names;
    const pairs = [...parseQuery(query)].filter(([name]) => wanted.includes(headOf(name)));
    const own = nestPairs(gatherLists(route, pairs), limits);
    return { parameters: parseParameters(query, limits, builtIn), own, given: NO_PARAMETERS, use };
  }
  const all = parseParameters(query, limits);
  if (query === "" || names.length + rest.disabledParameters.length === 0)
    return { parameters: all, own: NO_PARAMETERS, given: all, use };
  const select = (from: Parameters, keeps: (name: string) => boolean): Parameters =>
    Object.assign(
      Object.create(null) as Parameters,
      Object.fromEntries(Object.entries(from).filter(([name]) => keeps(name))),
    );
  const given = select(all, (name) => !names.includes(name));
  const parameters = select(given, (name) => !rest.disabledParameters.includes(name));
  return { parameters, own: select(all, (name) => names.includes(name)), given, use };
}

/** Rails takes the last value of `ids=1&ids=2`. For a list, the client can only mean them all. */
function gatherLists({ entry }: Route, pairs: readonly (readonly [string, string])[]): FormPair[] {
  const args = Object.entries(entry.kind === "query" ? entry.args : {});
  const lists = args.flatMap(([name, type]) => (kindOfType(type) === "array" ? spellingsOf(name) : []));
  const repeated = lists.filter((list) => pairs.filter(([name]) => name === list).length > 1);
  return pairs.map(([name, value]) => [repeated.includes(name) ? `${name}[]` : name, value]);
}

/** Refuses a parameter that neither the route nor the application reads. `others` are the application's. */
export function checkParameters(route: Route, given: Parameters, use: Use, others: readonly string[]): void {
  if (given !== NO_PARAMETERS)
    checkKnown(given, [...builtInParameters(route, use), ...ownParameters(route), ...others]);
}

/** Reports the arguments of a query that its URL could not tell from other parameters. */
export function checkArgumentNames(query: Operation, problems: Problems): void {
  if (query.isMutation) return;
  const { paging } = query.rest;
  const builtIn = builtInParameters({ kind: "query", entry: query, values: {} }, "read");
  // Under a `route`, an argument may take any parameter over but one that leads to the next page.
  const linked = isListQuery(query) ? linkParametersOf(paging) : [];
  const taken = hasOwnRoute(query) ? linked : builtIn;
  const inPath = query.routes.flatMap(parametersOf);
  for (const field of Object.keys(query.args).filter((name) => !inPath.includes(name))) {
    const spellings = paging.style === "cursor" ? [field] : spellingsOf(field);
    if (!spellings.some((name) => taken.includes(name))) continue;
    const fix = hasOwnRoute(query) ? "Rename the argument, or change `paging`." : "Rename the argument.";
    problems.add({ ...placeOf(query), field }, "REST has a parameter of this name already.", fix);
  }
}
