import type { OpenApiDocument, OperationObject, Parameter } from "../../rest/openapi/objects.js";
import { Changes } from "./changes.js";
import { resolve, type Route, routesOf } from "./read-openapi.js";
import { SchemaComparison } from "./schema-comparison.js";

export function restChanges(older: OpenApiDocument, newer: OpenApiDocument): Changes {
  const changes = new Changes();
  const requests = new SchemaComparison(older, newer, "request", changes);
  const responses = new SchemaComparison(older, newer, "response", changes);
  /** These changes usually affect every route at once, so each is reported once with its routes. */
  const routesByChange = new Map<string, string[]>();

  const compare = (route: string, old: Route, updated: Route): void => {
    const [before, after] = [old.operation, updated.operation];
    const note = (change: string): unknown =>
      routesByChange.set(change, [...(routesByChange.get(change) ?? []), route]);
    const [oldParameters, newParameters] = [parametersOf(older, before), parametersOf(newer, after)];
    for (const [name, { schema }] of oldParameters) {
      const kept = newParameters.get(name);
      if (!kept) note(`The parameter ${name} was removed`);
      else {
        const found = new Changes();
        requests.compare(schema, kept.schema, `The parameter ${name}`, found);
        for (const change of found.breaking) note(change.replace(/\.$/, ""));
      }
    }
    for (const [name, { required }] of newParameters) {
      if (required && !oldParameters.get(name)?.required) note(`The parameter ${name} is now required`);
    }
    for (const [adapter, { schema }] of old.requests) {
      const kept = updated.requests.get(adapter);
      if (kept) requests.compare(schema, kept.schema, `The ${adapter} body of ${route}`);
    }
    const [oldDefault, newDefault] = [before["x-default-adapter"], after["x-default-adapter"]];
    if (oldDefault !== newDefault) note(`The default adapter changed from ${oldDefault} to ${newDefault}`);
    for (const [adapter, { schema, mediaType }] of old.responses) {
      const kept = updated.responses.get(adapter);
      if (!kept) note(`The adapter ${adapter} is no longer served`);
      else if (kept.mediaType !== mediaType) note(`The adapter ${adapter} no longer answers as ${mediaType}`);
      else {
        responses.compare(schema, kept.schema, `The ${adapter} response of ${route}`);
        for (const name of schema["x-default-include"] ?? []) {
          if (!kept.schema["x-default-include"]?.includes(name))
            note(`The adapter ${adapter} no longer includes ${name} by default`);
        }
      }
    }
  };

  const [oldBase, newBase] = [older.servers[0]?.url, newer.servers[0]?.url];
  if (oldBase !== newBase) changes.breaking.add(`Every route moved from ${oldBase} to ${newBase}.`);
  const newRoutes = routesOf(newer);
  for (const [route, old] of routesOf(older)) {
    const updated = newRoutes.get(route);
    if (updated) compare(route, old, updated);
    else changes.breaking.add(`${route} was removed.`);
  }
  for (const [change, [first, ...others]] of routesByChange) {
    const more = others.length === 0 ? "" : ` and ${others.length} more`;
    changes.breaking.add(`${change} (${first}${more}).`);
  }
  return changes;
}

function parametersOf(document: OpenApiDocument, { parameters }: OperationObject): Map<string, Parameter> {
  return new Map(
    parameters
      .map((each) => resolve(document, "parameters", each))
      .map((parameter) => [parameter.name, parameter]),
  );
}
