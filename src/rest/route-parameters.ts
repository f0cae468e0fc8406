import { rootKeysOf } from "../adapters/input/lenient.js";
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
import { type Members, setMember } from "../util/objects.js";
import { GROUP_PARAMETERS } from "./group-request.js";
import { linkParametersOf, listParametersOf } from "./paging/list-request.js";
import { checkKnown, headOf, type Parameters, parseParameters } from "./parameters.js";
import type { Route } from "./route.js";

/** A request's query string, as its route reads it. */
export interface RouteParameters {
  /** Those that choose, sort, page and lay out records. */
  readonly parameters: Parameters;
  /** The arguments of a query or mutation, or under `lenientInput`, a record under its root key. */
  readonly own: Members;
}

const NONE: Members = Object.freeze({});

/** Whether clients can filter, sort and page the primary data of a route. */
export function isListed(route: Route): boolean {
  if (route.kind === "query") return isListQuery(route.entry);
  return route.kind === "list" || ("association" in route && route.association.many);
}

/** The parameters that the gateway reads on a route. */
function builtInParameters(route: Route, isRead: boolean): readonly string[] {
  const { paging, disabledParameters } = route.entry.rest;
  const all =
    route.kind === "aggregate"
      ? ["adapter", ...GROUP_PARAMETERS]
      : [...DOCUMENT_PARAMETERS, ...(isRead && isListed(route) ? listParametersOf(paging) : [])];
  return all.filter((name) => !disabledParameters.includes(name));
}

/** The names under which a URL can give the arguments of a route. */
function ownParameters({ entry }: Route): readonly string[] {
  if (entry.kind !== "query") return [];
  const takesQuery = !entry.isMutation || hasOwnRoute(entry) || entry.rest.lenientInput;
  return takesQuery ? spellingsOfArguments(entry) : [];
}

const spellingsOfArguments = memoize(({ args }: Operation) => Object.keys(args).flatMap(spellingsOf));

/** Reads the query string. An argument takes the place of a built-in parameter of its name. */
export function readRouteParameters(
  route: Route,
  query: string,
  isRead: boolean,
  limits: Limits,
): RouteParameters {
  const names = ownParameters(route);
  if (route.entry.rest.lenientInput && query !== "") {
    const builtIn = builtInParameters(route, isRead).filter((name) => !names.includes(name));
    const wanted = isRead ? names : [...names, ...rootKeysOf(route.entry.model, route.entry.options)];
    const pairs = gatherLists(
      route,
      [...parseQuery(query)].filter(([name]) => wanted.includes(headOf(name))),
    );
    return { parameters: parseParameters(query, limits, builtIn), own: nestPairs(pairs, limits) };
  }
  const parameters = parseParameters(query, limits);
  if (names.length === 0 || query === "") return { parameters, own: NONE };
  const own: Members = {};
  for (const name of Object.keys(parameters).filter((each) => names.includes(each))) {
    setMember(own, name, parameters[name]);
    delete parameters[name];
  }
  return { parameters, own };
}

/** Rails takes the last value of `ids=1&ids=2`. For a list, the client can only mean them all. */
function gatherLists({ entry }: Route, pairs: readonly (readonly [string, string])[]): FormPair[] {
  const args = Object.entries(entry.kind === "query" ? entry.args : {});
  const lists = args.flatMap(([name, type]) => (kindOfType(type) === "array" ? spellingsOf(name) : []));
  const repeated = lists.filter((list) => pairs.filter(([name]) => name === list).length > 1);
  return pairs.map(([name, value]) => [repeated.includes(name) ? `${name}[]` : name, value]);
}

/** Refuses a parameter that neither the route nor the application reads. `others` are the application's. */
export function checkParameters(
  route: Route,
  parameters: Parameters,
  isRead: boolean,
  others: readonly string[],
): void {
  if (Object.keys(parameters).length === 0) return;
  checkKnown(parameters, [...builtInParameters(route, isRead), ...ownParameters(route), ...others]);
  for (const name of route.entry.rest.disabledParameters) delete parameters[name];
}

/** Reports the arguments of a query that its URL could not tell from other parameters. */
export function checkArgumentNames(query: Operation, problems: Problems): void {
  if (query.isMutation) return;
  const { paging } = query.rest;
  const builtIn = builtInParameters({ kind: "query", entry: query, values: {} }, true);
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
