import { Problems } from "../../errors/problems.js";
import type { Internals } from "../../gateway/internals.js";
import { offers } from "../../model/actions.js";
import { parametersOf } from "../../model/route-pattern.js";
import { resolveFallbackRoutes } from "../../rest/check-routes.js";
import { replacedRoutes } from "../../rest/openapi/templates.js";

// Paths here are those of the default version, without the base path or a leading slash.

/** A path that the gateway itself answers with records, and for which nothing has to be filled in. */
export function samplePath({ options, defaultApi: { catalog } }: Internals): string | undefined {
  const isReplaced = replacedRoutes(catalog, options.fallbackRoutes);
  const listed = catalog.resources.find(
    (resource) => offers(resource, "index") && !isReplaced("GET", `/${encodeURI(resource.path)}`),
  );
  const routes = catalog.queries
    .filter(({ args }) => Object.values(args).every(({ definition }) => definition.nullable))
    .flatMap((query) => query.routes);
  return (listed ?? routes.find((route) => parametersOf(route).length === 0))?.path;
}

/** The paths that the config names for GET, be it for the gateway or for its fallback. */
export function namedPaths({ options, defaultApi: { catalog } }: Internals): string[] {
  return [
    ...catalog.resources.filter(({ options: { actions } }) => actions?.includes("index") !== false),
    ...catalog.queries.flatMap(({ routes }) => routes),
    ...resolveFallbackRoutes(options, catalog, new Problems()).filter(({ method }) => method === "GET"),
  ].map(({ path }) => path);
}
