import { Problems } from "../../errors/problems.js";
import type { Catalog } from "../../model/catalog.js";
import { hasOwnRoute } from "../../model/operations.js";
import type { RoutePattern } from "../../model/route-pattern.js";
import { resolveFallbackRoutes } from "../check-routes.js";
import type { Endpoint } from "./objects.js";

// https://spec.openapis.org/oas/v3.1.0#path-templating

/** `accounts/:id/statuses` gives `/accounts/{id}/statuses`. */
export function templateOf({ segments }: RoutePattern): string {
  const parts = segments.map(
    ({ prefix, parameter, suffix }) =>
      encodeURI(prefix) + (parameter === undefined ? "" : `{${parameter}}`) + encodeURI(suffix),
  );
  return `/${parts.join("/")}`;
}

/** Fixed text has its braces escaped. */
const PARAMETER = /(?<=\{)[^}]*(?=\})/g;

function withoutNames(template: string): string {
  return template.replace(PARAMETER, "");
}

/** Gives the function that tells whether a `route` or the fallback gets every request for a resource's route. */
export function replacedRoutes(
  catalog: Catalog,
  fallbackRoutes: readonly string[] = [],
): (method: string, template: string) => boolean {
  const keyOf = (method: string, template: string): string =>
    `${method.toUpperCase()} ${withoutNames(template)}`;
  const routes = [
    ...[...catalog.queries, ...catalog.mutations].filter(hasOwnRoute).flatMap((each) => each.routes),
    ...resolveFallbackRoutes({ fallbackRoutes }, catalog, new Problems()),
  ];
  // A route of any other shape either misses some of those requests, or is less specific.
  const taken = new Set(routes.map((each) => keyOf(each.method, templateOf(each))));
  return (method, template) => taken.has(keyOf(method, template));
}

/**
 * OpenAPI forbids two paths that differ only in the names of their parameters. Such endpoints get the names of a
 * resource's route if there is one, so that replacing one method does not rename the others.
 */
export function shareTemplates(endpoints: readonly Endpoint[]): Endpoint[] {
  const ofResources = endpoints.filter(({ entry }) => entry?.kind === "resource");
  const templates = new Map(
    [...ofResources, ...endpoints].reverse().map(({ path }) => [withoutNames(path), path]),
  );
  return endpoints.map((endpoint) => withTemplate(endpoint, templates.get(withoutNames(endpoint.path))!));
}

function withTemplate(endpoint: Endpoint, path: string): Endpoint {
  if (path === endpoint.path) return endpoint;
  const [own, shared]: string[][] = [endpoint.path, path].map((each) => each.match(PARAMETER) ?? []);
  const parameters = endpoint.operation.parameters.map((parameter) => {
    if ("$ref" in parameter || parameter.in !== "path") return parameter;
    const name = shared![own!.indexOf(parameter.name)]!;
    const description = `The argument \`${parameter.name}\`.`;
    return name === parameter.name ? parameter : { ...parameter, name, description };
  });
  return { ...endpoint, path, operation: { ...endpoint.operation, parameters } };
}
