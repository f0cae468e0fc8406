import type { Routes } from "../adapters/layout.js";
import { quote } from "../errors/describe.js";
import { RequestError } from "../errors/errors.js";
import { didYouMean } from "../errors/suggest.js";
import type { Exchange } from "../http/message.js";
import { offers } from "../model/actions.js";
import { type Catalog, entriesOf, operationsOf } from "../model/catalog.js";
import { associationsOf, type Attribute, type Model, storedColumnOf } from "../model/model.js";
import { hasOwnRoute, type Operation } from "../model/operations.js";
import type { Resource } from "../model/resources.js";
import { matchPath, type RoutePattern } from "../model/route-pattern.js";
import { canLookUp } from "../model/routes.js";
import { supertypeOf, withSubtypes } from "../model/subtypes.js";
import { tryEncode } from "../types/type.js";
import { groupBy } from "../util/lists.js";
import { methodsOf, READ_METHODS, type Route } from "./route.js";

/** No entry has the path, as opposed to a known one that lacks a record or an association. */
export class UnroutedError extends RequestError {}

/** The route of a request, and all the methods of its path. If the request's is not among them, it is any route. */
export interface Match {
  readonly route: Route;
  readonly methods: readonly string[];
}

interface Candidate {
  /** There is none for a route that is left to the fallback. */
  readonly route: Route | undefined;
  readonly methods: readonly string[];
  /** How much of each segment is left open. */
  readonly rank: readonly number[];
}

interface Pattern {
  readonly pattern: RoutePattern;
  readonly entry: Operation | undefined;
  readonly rank: readonly number[];
}

const [FIXED, PARTLY_FIXED, PARAMETER] = [0, 1, 2];

const AGGREGATE = "aggregate";

export class Router {
  readonly #entries: ReadonlyMap<string, Resource | Operation>;
  readonly #patterns: readonly Pattern[];
  readonly #resources: ReadonlyMap<Model, readonly Resource[]>;

  constructor(catalog: Catalog, fallbackRoutes: readonly RoutePattern[] = []) {
    const entries = entriesOf(catalog);
    const routed = operationsOf(catalog).filter(hasOwnRoute);
    this.#entries = new Map(
      entries.filter((entry) => !hasOwnRoute(entry)).map((entry) => [entry.path, entry]),
    );
    this.#patterns = [
      ...routed.flatMap((entry) => entry.routes.map((pattern) => ({ pattern, entry }))),
      ...fallbackRoutes.map((pattern) => ({ pattern, entry: undefined })),
    ].map((each) => ({ ...each, rank: rankOf(each.pattern) }));
    this.#resources = groupBy(catalog.resources, ({ model }) => model);
  }

  resourceOf(model: Model): Resource | undefined {
    return this.#resources.get(model)?.[0];
  }

  /** Gives the URL of a record, if its model or that one's base is a resource. */
  urlsFor({ base }: Exchange): Routes["urlOf"] {
    return (model, id, record, action = "show") => {
      const serving = (each: Model): Resource | undefined =>
        this.#resources.get(each)?.find((one) => offers(one, action));
      const resource = serving(model) ?? serving(supertypeOf(model) ?? model);
      const name = resource?.param ? paramOf(resource.param, record) : id;
      // Clients would resolve "." and ".." to another path, however they are escaped.
      if (!resource || name === undefined || /^\.\.?$/.test(name)) return undefined;
      // A name that ends in ".json" must not read as the format, nor "aggregate" as that route.
      const segment = encodeURIComponent(name.toWellFormed()).replace(/\.json$/, "%2Ejson");
      const escaped = resource.aggregation && segment === AGGREGATE ? `%61${segment.slice(1)}` : segment;
      return `${base()}/${encodeURI(resource.path)}/${escaped}`;
    };
  }

  match(method: string, path: string): Match {
    const escaped = segmentsOf(path);
    const segments = escaped.map(decodeSegment);
    const candidates = this.#candidates(escaped, segments).filter(({ route }) => route);
    const [first] = candidates;
    if (!first) throw this.#notFound(path, segments);
    if (candidates.length === 1) return { route: first.route!, methods: first.methods };
    const { route } = candidates.find(({ methods }) => methods.includes(method)) ?? first;
    return { route: route!, methods: [...new Set(candidates.flatMap(({ methods }) => methods))] };
  }

  /** What a path means to a resource, even where a `route` has replaced that. */
  entryRouteAt(path: string): Route {
    const escaped = segmentsOf(path);
    const candidates = this.#candidates(escaped, escaped.map(decodeSegment));
    return (
      candidates.find(({ route }) => route?.entry.kind === "resource")?.route ?? this.match("GET", path).route
    );
  }

  /** The route that serves a method at a path, or without a method, any. It never throws. */
  find(method: string | undefined, path: string): Route | undefined {
    const escaped = segmentsOf(path);
    const segments = escaped.map((segment) => tryDecode(segment) ?? segment);
    const candidates = this.#candidates(escaped, segments);
    return candidates.find((each) => (method === undefined ? each.route : each.methods.includes(method)))
      ?.route;
  }

  /** The routes that have this path, the most specific first. */
  #candidates(escaped: readonly string[], segments: readonly string[]): Candidate[] {
    const candidates: Candidate[] = [];
    for (const { pattern, entry, rank } of this.#patterns) {
      const values = matchPath(pattern, segments);
      const methods = pattern.method === "GET" ? READ_METHODS : [pattern.method];
      if (values) candidates.push({ route: entry && { kind: "query", entry, values }, methods, rank });
    }
    for (const [entry, length] of this.#entriesAt(segments)) {
      const route = routeUnder(entry, segments.slice(length), escaped.at(-1) === AGGREGATE);
      const methods = route ? methodsOf(route) : [];
      if (!route || methods.length === 0) continue;
      const idAt = "id" in route ? length : -1;
      const rank = segments.map((_, index) => (index === idAt ? PARAMETER : FIXED));
      candidates.push({ route, methods, rank });
      break;
    }
    // The sort is stable, so a `route` comes before the resource's route that it replaces.
    return candidates.sort(bySpecificity);
  }

  /** The entries whose paths begin this one, the longest first, each with its number of segments. */
  #entriesAt(segments: readonly string[]): [Resource | Operation, number][] {
    const found: [Resource | Operation, number][] = [];
    for (let length = segments.length; length > 0 && segments.length - length <= 3; length--) {
      const start = segments.slice(0, length);
      // An escaped slash would lead past the patterns, which compare whole segments, to a route that they replace.
      if (this.#patterns.length > 0 && start.some((segment) => segment.includes("/"))) continue;
      const entry = this.#entries.get(start.join("/"));
      if (entry) found.push([entry, length]);
    }
    return found;
  }

  #notFound(path: string, segments: readonly string[]): RequestError {
    for (const [entry, length] of this.#entriesAt(segments)) {
      const name = associationNameIn(segments.slice(length));
      if (entry.kind !== "resource" || !offers(entry, "related") || name === undefined) continue;
      const known = associationsOf(entry.model).map((each) => each.name);
      const message = `${entry.model.name} has no association ${quote(name)}.${didYouMean(name, known)}`;
      return new RequestError(message, { status: 404 });
    }
    const hint = didYouMean(
      segments[0] ?? "",
      [...this.#entries.keys()].filter((known) => known !== segments[0]),
    );
    return new UnroutedError(`There is no route ${quote(path || "/")}.${hint}`, { status: 404 });
  }
}

function rankOf({ segments }: RoutePattern): number[] {
  return segments.map(({ prefix, parameter, suffix }) =>
    parameter === undefined ? FIXED : prefix || suffix ? PARTLY_FIXED : PARAMETER,
  );
}

/** The first segment in which two routes differ decides. */
function bySpecificity({ rank }: Candidate, other: Candidate): number {
  const at = rank.findIndex((each, index) => each !== other.rank[index]);
  return at < 0 ? 0 : rank[at]! - other.rank[at]!;
}

/** The segments of a path, still escaped, without the `.json` that every route takes. */
export function segmentsOf(path: string): string[] {
  return path
    .replace(/\.json\/?$/, "")
    .split("/")
    .filter(Boolean);
}

/** `rest` is what follows the entry's own path. */
function routeUnder(
  entry: Resource | Operation,
  rest: readonly string[],
  endsInAggregate: boolean,
): Route | undefined {
  const [id] = rest;
  if (entry.kind === "query") return id === undefined ? { kind: "query", entry, values: {} } : undefined;
  if (id === undefined) return { kind: "list", entry };
  if (rest.length === 1 && endsInAggregate && entry.aggregation) return { kind: "aggregate", entry };
  if (!canLookUp(entry.model)) return undefined;
  if (rest.length === 1) return { kind: "one", entry, id };
  const name = associationNameIn(rest);
  const association = withSubtypes([entry.model])
    .map((model) => (name === undefined ? undefined : model.field(name)))
    .find(Boolean);
  if (association?.kind !== "association") return undefined;
  return { kind: rest.length === 2 ? "related" : "relationship", entry, id, association };
}

/** The name in `1/comments` or `1/relationships/comments`. */
function associationNameIn(rest: readonly string[]): string | undefined {
  return rest.length === 2 || (rest.length === 3 && rest[1] === "relationships") ? rest.at(-1) : undefined;
}

function paramOf(param: Attribute, record: object): string | undefined {
  const shown = tryEncode(param.type, storedColumnOf(param)!.read(record));
  return (typeof shown === "string" && shown !== "") || typeof shown === "number" ? String(shown) : undefined;
}

function decodeSegment(segment: string): string {
  const decoded = tryDecode(segment);
  if (decoded !== undefined) return decoded;
  throw new RequestError(`The path has a broken escape in ${quote(segment)}.`);
}

function tryDecode(segment: string): string | undefined {
  try {
    return segment.includes("%") ? decodeURIComponent(segment) : segment;
  } catch {
    return undefined;
  }
}
