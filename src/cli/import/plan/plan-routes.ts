import { groupBy } from "../../../util/lists.js";
import { listUpTo } from "../../terminal.js";
import { pageSizesOf } from "../rails/paging.js";
import type { App } from "../rails/read-app.js";
import type { Route } from "../rails/routes.js";
import { marksOf, type PlannedSerializer, reachableFrom, targetsOf } from "./plan.js";
import { adapterOf } from "./plan-options.js";
import type { Render } from "./renders.js";

/** Why a route is not ready, in the order in which that is decided. */
export type Obstacle = "path" | "write" | "unknown" | "marks" | "options";

export interface PlannedRoute extends Route {
  readonly serializer: PlannedSerializer | undefined;
  readonly obstacle: Obstacle | undefined;
  /** What else its action responds with, such as `csv`. */
  readonly formats: readonly string[];
  /** "ready", or what is left to do. */
  readonly state: string;
}

export interface PlannedResource {
  readonly serializer: PlannedSerializer;
  readonly path: string;
  /** What its URLs have in place of the id. */
  readonly param: string | undefined;
  readonly routes: readonly PlannedRoute[];
}

export interface RoutePlan {
  readonly all: readonly PlannedRoute[];
  readonly resources: readonly PlannedResource[];
  /** Those that no resource could take. */
  readonly others: readonly PlannedRoute[];
  readonly fallbackRoutes: readonly string[];
}

export type Rendered = Omit<Render, "serializer"> & { readonly serializer: PlannedSerializer };

const ACTIONS = new Map([
  ["GET", "index"],
  ["POST", "create"],
  ["GET :", "show"],
  ["PATCH :", "update"],
  ["PUT :", "update"],
  ["DELETE :", "destroy"],
]);

/** Whether `route:` can say it: no `*rest`, at most one parameter in a segment, and no name twice. */
function isDeclarable(path: string): boolean {
  const names = path.match(/:\w+/g) ?? [];
  return (
    new Set(names).size === names.length &&
    path
      .split("/")
      .every((segment) => /^[\w.~@-]*(:[A-Za-z_]\w*[\w.~@-]*)?$/.test(segment) && !/^\.*$/.test(segment))
  );
}

export function planRoutes(app: App, renders: ReadonlyMap<Route, Rendered | undefined>): RoutePlan {
  const all = Array.from(renders, ([route, render]) => withState(app, route, render));
  const candidates = all.filter((route) => collectionOf(route) !== undefined);
  const resources = [...groupBy(candidates, (route) => collectionOf(route)!)].flatMap(
    ([path, routes]) => resourceOf(path, routes) ?? [],
  );
  const taken = new Set(resources.flatMap(({ routes }) => routes));
  const others = all.filter((route) => !taken.has(route));
  const captured = resources.flatMap((resource) => {
    const last = Math.max(...resource.routes.map((route) => all.indexOf(route)));
    const members = resource.routes.filter(({ path }) => path !== resource.path);
    return [
      ...others.flatMap((route) => capturedBy(resource, route, all.indexOf(route) < last)),
      ...members.flatMap(({ method, path, formats }) =>
        formats.map((format) => `${method} ${path}.${format}`),
      ),
    ];
  });
  // `serigraph serve` answers this itself unless the gateway names it.
  const health = all.some(({ method, path }) => method === "GET" && path === "health") ? ["GET health"] : [];
  return { all, resources, others, fallbackRoutes: [...new Set([...health, ...captured])] };
}

function withState(app: App, route: Route, render: Rendered | undefined): PlannedRoute {
  const state = (obstacle: PlannedRoute["obstacle"], text: string): PlannedRoute => ({
    ...route,
    serializer: render?.serializer,
    formats: render?.formats ?? [],
    obstacle,
    state: text,
  });
  if (!isDeclarable(route.path)) return state("path", "its path cannot be declared");
  if (route.isConstrained) return state("path", "has a constraint");
  const marked = render
    ? [...reachableFrom(render.serializer, targetsOf)].filter((each) => marksOf(each).length > 0)
    : [];
  const marks = `marks in ${listUpTo(
    marked.map(({ name }) => name),
    2,
  )}`;
  if (route.method !== "GET") return state("write", marked.length > 0 ? `a write, and ${marks}` : "a write");
  if (!render) return state("unknown", "no serializer found");
  if (marked.length > 0) return state("marks", marks);
  const isInflected = adapterOf(app, render.serializer.ruby!) !== "attributes";
  if (app.settings.marks.length > 0 || (isInflected && app.inflector.unread.length > 0))
    return state("marks", "marks in this file");
  if (render.options.length > 0) return state("options", `renders with ${render.options.join(", ")}`);
  if (render.formats.includes("html")) return state("options", "serves HTML too");
  const { model } = render.serializer;
  if (model && route.action === "index" && pageSizesOf(app, model).length > 0)
    return state("options", "its model sets a page size");
  const hasSlug =
    model &&
    (app.definitions.findMethod(model.definition, "to_param") ??
      app.definitions
        .inheritedStatementsOf(model.definition)
        .find((node) => node.kind === "call" && node.name === "friendly_id"));
  return hasSlug && route.path.endsWith("/:id")
    ? state("options", "its :id may be a slug")
    : state(undefined, "ready");
}

/** The path of the resource that could serve a route. */
function collectionOf({ method, path, action }: Route): string | undefined {
  const [, collection, param] = /^([\w-]+(?:\/[\w-]+)*)(\/:\w+)?$/.exec(path) ?? [];
  return ACTIONS.get(param ? `${method} :` : method) === action ? collection : undefined;
}

function resourceOf(path: string, routes: readonly PlannedRoute[]): PlannedResource | undefined {
  const main = ["show", "index", "create", "update"]
    .map((action) => routes.find((route) => route.action === action && route.serializer))
    .find(Boolean);
  const serializer = main?.serializer;
  if (!serializer?.model || serializer.model.key.length === 0) return undefined;
  const paramOf = (route: Route): string | undefined => /:(\w+)$/.exec(route.path)?.[1];
  const name = routes.map(paramOf).find(Boolean);
  const param = name !== "id" && canFindBy(serializer, name) ? name : undefined;
  const fits = (route: PlannedRoute): boolean =>
    route.controller === main!.controller &&
    [undefined, param ?? "id"].includes(paramOf(route)) &&
    (route.serializer === serializer || (!route.serializer && route.method !== "GET"));
  // A singular resource has `create` at such a path too.
  const isPlural = routes.some((route) => route.action !== "create");
  const own = routes.filter(fits);
  return isPlural && own.length > 0 ? { serializer, path, param, routes: own } : undefined;
}

function canFindBy({ fields, hidingMarks }: PlannedSerializer, name: string | undefined): boolean {
  const { shape, marks = [], condition } = fields.find((field) => field.name === name) ?? {};
  const isColumn =
    shape?.kind === "column" && !shape.through && shape.column.isIdCompatible && shape.column.name === name;
  return isColumn && !condition && marks.length + hidingMarks.length === 0;
}

/** The patterns of a Rails route that `/path/:id` would match. `isEarlier` says that Rails tries it first. */
function capturedBy({ path }: PlannedResource, route: Route, isEarlier: boolean): string[] {
  const [own, other] = [path.split("/"), route.path.split("/")];
  const last = other.at(-1)!;
  if (
    route.method === "POST" ||
    other.length !== own.length + 1 ||
    /^:\w+$/.test(last) ||
    !isDeclarable(route.path)
  )
    return [];
  const matches = own.every(
    (segment, index) => other[index] === segment || (isEarlier && /^:\w+$/.test(other[index]!)),
  );
  return matches ? [`${route.method} ${path}/${last}`] : [];
}
