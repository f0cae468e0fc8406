import { offers } from "./actions.js";
import type { Operation } from "./operations.js";
import type { Resource } from "./resources.js";
import { type RoutePattern, shapeOf } from "./route-pattern.js";

// Under `put`, PUT and PATCH are one route. Were only one of them replaced, the other would get round the replacement.

export function withUpdateTwins(
  mutations: readonly Operation[],
  resources: readonly Resource[],
): Operation[] {
  const taken = new Set(mutations.flatMap(({ routes }) => routes.map(shapeOf)));
  return mutations.map((mutation) => {
    const twins = updateTwinsOf(mutation.routes, mutation.rest.put, resources, taken);
    return twins.length === 0 ? mutation : { ...mutation, routes: [...mutation.routes, ...twins] };
  });
}

/**
 * The routes that go with these: with `put`, a PUT for each PATCH, and at a record that takes both methods, the
 * other one. Those whose shapes are `taken` are left out.
 */
export function updateTwinsOf(
  routes: readonly RoutePattern[],
  put: boolean,
  resources: readonly Resource[],
  taken: ReadonlySet<string>,
): RoutePattern[] {
  const takesBoth = ({ segments }: RoutePattern): boolean => {
    const path = segments
      .slice(0, -1)
      .map(({ prefix, parameter }) => (parameter === undefined ? prefix : ":"))
      .join("/");
    return resources.some((each) => each.path === path && each.rest.put && offers(each, "update"));
  };
  return routes
    .filter((route) =>
      route.method === "PATCH" ? put || takesBoth(route) : route.method === "PUT" && takesBoth(route),
    )
    .map((route) => ({ ...route, method: route.method === "PUT" ? "PATCH" : "PUT" }))
    .filter((route) => !taken.has(shapeOf(route)));
}
