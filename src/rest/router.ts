import type { Routes } from "../adapters/layout.js";
import { quote } from "../errors/describe.js";
import { RequestError } from "../errors/errors.js";
import { didYouMean } from "../errors/suggest.js";
import type { Exchange } from "../http/message.js";
import type { Catalog } from "../model/catalog.js";
import {
  type Association,
  associationsOf,
  type Attribute,
  type Model,
  storedColumnOf,
} from "../model/model.js";
import type { Operation } from "../model/operations.js";
import type { Resource } from "../model/resources.js";
import { canList, canLookUp } from "../model/routes.js";
import { supertypeOf, withSubtypes } from "../model/subtypes.js";
import { supportsAction } from "../model/writable.js";
import { tryEncode } from "../types/type.js";

export type Route =
  | { readonly kind: "query"; readonly entry: Operation }
  | { readonly kind: "list"; readonly entry: Resource }
  | { readonly kind: "aggregate"; readonly entry: Resource }
  | { readonly kind: "one"; readonly entry: Resource; readonly id: string }
  | {
      readonly kind: "related" | "relationship";
      readonly entry: Resource;
      readonly id: string;
      readonly association: Association;
    };

/** No entry has the path, as opposed to a known one that lacks a record or an association. */
export class UnroutedError extends RequestError {}

const AGGREGATE = "aggregate";

export class Router {
  readonly #entries: ReadonlyMap<string, Resource | Operation>;
  readonly #resources = new Map<Model, Resource>();

  constructor({ resources, queries, mutations }: Catalog) {
    this.#entries = new Map([...resources, ...queries, ...mutations].map((entry) => [entry.path, entry]));
    for (const resource of resources.toReversed()) this.#resources.set(resource.model, resource);
  }

  resourceOf(model: Model): Resource | undefined {
    return this.#resources.get(model);
  }

  /** Gives the URL of a record, if its model or that one's base is a resource. */
  urlsFor({ base }: Exchange): Routes["urlOf"] {
    return (model, id, record) => {
      const resource = this.#resources.get(model) ?? this.#resources.get(supertypeOf(model) ?? model);
      const name = resource?.param ? paramOf(resource.param, record) : id;
      // Clients would resolve "." and ".." to another path, however they are escaped.
      if (!resource || !canLookUp(model) || name === undefined || /^\.\.?$/.test(name)) return undefined;
      // A name that ends in ".json" must not read as the format, nor "aggregate" as that route.
      const segment = encodeURIComponent(name.toWellFormed()).replace(/\.json$/, "%2Ejson");
      const escaped = resource.aggregation && segment === AGGREGATE ? `%61${segment.slice(1)}` : segment;
      return `${base()}/${encodeURI(resource.path)}/${escaped}`;
    };
  }

  match(path: string): Route {
    const escaped = path
      .replace(/\.json\/?$/, "")
      .split("/")
      .filter(Boolean);
    const segments = escaped.map(decodeSegment);
    for (let length = segments.length; length > 0; length--) {
      const entry =
        segments.length - length > 3 ? undefined : this.#entries.get(segments.slice(0, length).join("/"));
      const route = entry && routeUnder(entry, segments.slice(length));
      const isAggregate = route?.kind === "one" && route.entry.aggregation && escaped.at(-1) === AGGREGATE;
      if (route) return isAggregate ? { kind: "aggregate", entry: route.entry } : route;
    }
    const hint = didYouMean(
      segments[0] ?? "",
      [...this.#entries.keys()].filter((known) => known !== segments[0]),
    );
    throw new UnroutedError(`There is no route ${quote(path || "/")}.${hint}`, { status: 404 });
  }
}

function routeUnder(entry: Resource | Operation, [id, ...rest]: readonly string[]): Route | undefined {
  if (entry.kind === "query") return id === undefined ? { kind: "query", entry } : undefined;
  if (id === undefined)
    return canList(entry.model) || supportsAction(entry.model, "create")
      ? { kind: "list", entry }
      : undefined;
  if (!canLookUp(entry.model) || (rest.length === 2 && rest[0] !== "relationships")) return undefined;
  const name = rest.at(-1);
  if (name === undefined) return { kind: "one", entry, id };
  const association = withSubtypes([entry.model])
    .map((model) => model.field(name))
    .find(Boolean);
  if (association?.kind === "association")
    return { kind: rest.length === 1 ? "related" : "relationship", entry, id, association };
  const hint = didYouMean(
    name,
    associationsOf(entry.model).map((each) => each.name),
  );
  throw new RequestError(`${entry.model.name} has no association ${quote(name)}.${hint}`, { status: 404 });
}

function paramOf(param: Attribute, record: object): string | undefined {
  const shown = tryEncode(param.type, storedColumnOf(param)!.read(record));
  return (typeof shown === "string" && shown !== "") || typeof shown === "number" ? String(shown) : undefined;
}

function decodeSegment(segment: string): string {
  try {
    return segment.includes("%") ? decodeURIComponent(segment) : segment;
  } catch {
    throw new RequestError(`The path has a broken escape in ${quote(segment)}.`);
  }
}
