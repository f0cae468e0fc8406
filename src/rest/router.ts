import { quote } from "../errors/describe.js";
import { RequestError } from "../errors/errors.js";
import { didYouMean } from "../errors/suggest.js";
import type { Exchange } from "../http/message.js";
import { canList, canLookUp, type Catalog, type Operation, type Resource } from "../model/catalog.js";
import { type Association, associationsOf, type Model } from "../model/model.js";
import { supportsAction } from "../model/writable.js";

export type Route =
  | { readonly kind: "query"; readonly entry: Operation }
  | { readonly kind: "list"; readonly entry: Resource }
  | { readonly kind: "one"; readonly entry: Resource; readonly id: string }
  | {
      readonly kind: "related" | "relationship";
      readonly entry: Resource;
      readonly id: string;
      readonly association: Association;
    };

/** No entry has the path, as opposed to a known one that lacks a record or an association. */
export class UnroutedError extends RequestError {}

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

  /** The URL of a record, if its model is a resource. */
  urlOf({ base }: Exchange, model: Model, id: string): string | undefined {
    const resource = this.#resources.get(model);
    if (!resource || !canLookUp(model)) return undefined;
    // An id that ends in ".json" must not read as the format.
    return `${base()}/${encodeURI(resource.path)}/${encodeURIComponent(id.toWellFormed()).replace(/\.json$/, "%2Ejson")}`;
  }

  match(path: string): Route {
    const segments = path
      .replace(/\.json\/?$/, "")
      .split("/")
      .filter(Boolean)
      .map(decodeSegment);
    for (let length = segments.length; length > 0; length--) {
      const entry =
        segments.length - length > 3 ? undefined : this.#entries.get(segments.slice(0, length).join("/"));
      const route = entry && routeUnder(entry, segments.slice(length));
      if (route) return route;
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
  const association = entry.model.field(name);
  if (association?.kind === "association")
    return { kind: rest.length === 1 ? "related" : "relationship", entry, id, association };
  const hint = didYouMean(
    name,
    associationsOf(entry.model).map((each) => each.name),
  );
  throw new RequestError(`${entry.model.name} has no association ${quote(name)}.${hint}`, { status: 404 });
}

function decodeSegment(segment: string): string {
  try {
    return segment.includes("%") ? decodeURIComponent(segment) : segment;
  } catch {
    throw new RequestError(`The path has a broken escape in ${quote(segment)}.`);
  }
}
