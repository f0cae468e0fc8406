import type {
  OpenApiDocument,
  OperationObject,
  Parameter,
  ResponseObject,
} from "../../rest/openapi/objects.js";
import { objectOf } from "../../rest/openapi/schema.js";
import { Changes } from "./changes.js";
import { resolve, type Route, routesOf } from "./read-openapi.js";
import { SchemaComparison } from "./schema-comparison.js";

export function restChanges(older: OpenApiDocument, newer: OpenApiDocument): Changes {
  const changes = new Changes();
  const comparison = new RouteComparison(older, newer, changes);
  /** These changes usually affect every route at once, so each is reported once with its routes. */
  const routesByChange = new Map<string, string[]>();

  const [oldBase, newBase] = [older.servers[0]?.url, newer.servers[0]?.url];
  if (oldBase !== newBase) changes.breaking.add(`Every route moved from ${oldBase} to ${newBase}.`);
  const newRoutes = routesOf(newer);
  for (const [route, old] of routesOf(older)) {
    const updated = newRoutes.get(route);
    if (!updated) changes.breaking.add(`${route} was removed.`);
    for (const change of updated ? comparison.compare(route, old, updated) : [])
      routesByChange.set(change, [...(routesByChange.get(change) ?? []), route]);
  }
  for (const [change, [first, ...others]] of routesByChange) {
    const more = others.length === 0 ? "" : ` and ${others.length} more`;
    changes.breaking.add(`${change} (${first}${more}).`);
  }
  return changes;
}

/** Adds what changes within bodies to `changes`, and yields the other changes of a route. */
class RouteComparison {
  readonly #requests: SchemaComparison;
  readonly #responses: SchemaComparison;

  constructor(
    private readonly older: OpenApiDocument,
    private readonly newer: OpenApiDocument,
    changes: Changes,
  ) {
    this.#requests = new SchemaComparison(older, newer, "request", changes);
    this.#responses = new SchemaComparison(older, newer, "response", changes);
  }

  *compare(route: string, old: Route, updated: Route): Iterable<string> {
    yield* this.#compareParameters(old.operation, updated.operation);
    yield* this.#compareRequests(route, old, updated);
    yield* this.#compareResponses(route, old, updated);
    yield* this.#compareStatuses(old.operation, updated.operation);
  }

  *#compareParameters(before: OperationObject, after: OperationObject): Iterable<string> {
    const [olds, news] = [parametersOf(this.older, before), parametersOf(this.newer, after)];
    for (const [key, { name, schema }] of olds) {
      const kept = news.get(key)?.schema;
      if (!kept) {
        yield `The parameter ${name} was removed`;
        continue;
      }
      const found = new Changes();
      this.#requests.compare(schema, kept, `The parameter ${name}`, found);
      for (const change of found.breaking) yield change.replace(/\.$/, "");
      const [was, is] = [JSON.stringify(schema.default), JSON.stringify(kept.default)];
      if (was && is && was !== is) yield `The default of the parameter ${name} changed from ${was} to ${is}`;
    }
    for (const [key, { name, required }] of news)
      if (required && !olds.get(key)?.required) yield `The parameter ${name} is now required`;
  }

  *#compareRequests(route: string, old: Route, updated: Route): Iterable<string> {
    const [before, after] = [old.operation.requestBody, updated.operation.requestBody];
    if (after?.required && !before?.required) yield "A body is now required";
    for (const [adapter, { schema, mediaType }] of old.requests) {
      // A mutation's `route` has no body once it has no arguments for one.
      const kept = after ? updated.requests.get(adapter)?.schema : objectOf([]);
      if (kept) this.#requests.compare(schema, kept, `The ${adapter} body of ${route}`);
      else if (adapter === mediaType) yield `A body can no longer be sent as ${mediaType}`;
      // An adapter that is gone is reported with the responses.
      else if (updated.responses.has(adapter))
        yield `The body no longer has the shape of the adapter ${adapter}`;
    }
  }

  *#compareResponses(route: string, old: Route, updated: Route): Iterable<string> {
    const [oldDefault, newDefault] = [old, updated].map(({ operation }) => operation["x-default-adapter"]);
    if (oldDefault !== undefined && oldDefault !== newDefault)
      yield `The default adapter changed from ${oldDefault} to ${newDefault}`;
    if (old.responses.size > 0 && updated.responses.size === 0) {
      yield "The response no longer has a body";
      return;
    }
    for (const [adapter, { schema, mediaType }] of old.responses) {
      const kept = updated.responses.get(adapter);
      if (!kept) yield `The adapter ${adapter} is no longer served`;
      else if (kept.mediaType !== mediaType) yield `The adapter ${adapter} no longer answers as ${mediaType}`;
      else {
        this.#responses.compare(schema, kept.schema, `The ${adapter} response of ${route}`);
        for (const name of schema["x-default-include"] ?? []) {
          if (!kept.schema["x-default-include"]?.includes(name))
            yield `The adapter ${adapter} no longer includes ${name} by default`;
        }
      }
    }
  }

  *#compareStatuses(before: OperationObject, after: OperationObject): Iterable<string> {
    const [oldStatus, old] = usualResponse(this.older, before);
    const [newStatus, updated] = usualResponse(this.newer, after);
    if (oldStatus !== newStatus) yield `The status changed from ${oldStatus} to ${newStatus}`;
    const sent = Object.keys(updated.headers ?? {}).map((name) => name.toLowerCase());
    for (const name of Object.keys(old.headers ?? {}))
      if (!sent.includes(name.toLowerCase())) yield `The header ${name} is no longer sent`;
    const [wasFormatted, isFormatted] = [formatsErrors(this.older, before), formatsErrors(this.newer, after)];
    if (wasFormatted !== isFormatted)
      yield `Errors ${isFormatted ? "now" : "no longer"} have the format of \`formatError\``;
  }
}

function parametersOf(document: OpenApiDocument, { parameters }: OperationObject): Map<string, Parameter> {
  return new Map(
    parameters
      .map((each) => resolve(document, "parameters", each))
      .map((parameter) => [`${parameter.in} ${parameter.name}`, parameter]),
  );
}

/** That of the lowest status. A write may also answer 204, if it has nothing to show. */
function usualResponse(document: OpenApiDocument, { responses }: OperationObject): [string, ResponseObject] {
  const [status, response] = Object.entries(responses)[0]!;
  return [status, resolve(document, "responses", response)];
}

function formatsErrors(document: OpenApiDocument, { responses }: OperationObject): boolean {
  return resolve(document, "responses", responses.default!).content?.["application/json"] !== undefined;
}
