import type { Mutation } from "../declare/mutation.js";
import type { Query } from "../declare/query.js";
import type { ResourceOptions } from "../declare/route.js";
import { Serializer, type Without } from "../declare/serializer.js";
import type { Place, Problems } from "../errors/problems.js";
import { Type } from "../types/type.js";
import { isList } from "../util/objects.js";
import type { Model } from "./model.js";
import type { ModelRegistry } from "./models.js";
import {
  hasOwnRoute,
  type Operation,
  placeOfOperation,
  resolveOperation,
  returnedSerializer,
} from "./operations.js";
import { withUpdateTwins } from "./put-routes.js";
import { reachableFrom } from "./reachable.js";
import { resolveResource, type Resource } from "./resources.js";
import { shapeOf } from "./route-pattern.js";
import type { RouteSettings } from "./route-settings.js";
import type { RouteDefaults } from "./routes.js";

/** What one version of an API offers. */
export interface CatalogOptions {
  /**
   * The serializers that get REST routes and GraphQL root fields. Clients can reach other serializers only
   * through their associations.
   */
  readonly resources?: readonly (Without<"pathMistake"> | ResourceOptions)[];
  /** Your own reads by name, each made with `query()`. */
  readonly queries?: Readonly<Record<string, Query>>;
  /** Your own writes by name, each made with `mutation()`. */
  readonly mutations?: Readonly<Record<string, Mutation>>;
  /** Additional serializers to check at start-up, to find by class, and to give a GraphQL type. */
  readonly serializers?: readonly Serializer[];
}

export interface Catalog {
  readonly resources: readonly Resource[];
  readonly queries: readonly Operation[];
  readonly mutations: readonly Operation[];
  readonly additional: readonly Model[];
  /** What holds for a request that belongs to no entry. */
  readonly rest: RouteSettings;
  /** Every model that a request can reach, plus those of the `serializers` option. */
  readonly models: readonly Model[];
}

/** The serializers that it names. Whatever else stands in their place is reported by `resolveCatalog`. */
export function serializersIn({
  resources = [],
  queries,
  mutations,
  serializers = [],
}: CatalogOptions): Serializer[] {
  const operations = Object.values<Partial<Query | Mutation>>({ ...queries }).concat(
    Object.values({ ...mutations }),
  );
  const named: unknown[] = [
    ...resources.map((entry) =>
      entry instanceof Serializer ? entry : (entry as ResourceOptions | undefined)?.serializer,
    ),
    ...operations.flatMap(({ declared }): unknown => declared?.returns),
    ...serializers,
  ];
  return named.filter((each) => each instanceof Serializer);
}

export function resolveCatalog(
  declared: CatalogOptions,
  defaults: RouteDefaults,
  models: ModelRegistry,
  problems: Problems,
): Catalog {
  const isSerializer = (value: unknown, place: Place): value is Serializer => {
    if (!(value instanceof Serializer))
      problems.add(place, "It is not a serializer.", "Pass what `serializer()` returns.");
    return value instanceof Serializer;
  };
  const resources = (declared.resources ?? [])
    .map((entry) => (entry instanceof Serializer ? { serializer: entry } : entry))
    .filter((entry: ResourceOptions | undefined, index) =>
      isSerializer(entry?.serializer, { serializer: `resources[${index}]` }),
    );
  const operations = (["queries", "mutations"] as const)
    .flatMap((group) =>
      Object.entries<Partial<Query | Mutation>>(declared[group] ?? {}).map(([name, operation]) => {
        const named = { name, isMutation: group === "mutations" };
        if (operation.kind === (named.isMutation ? "query" : "mutation")) {
          problems.add(placeOfOperation(named), `It is a ${operation.kind}.`, `Move it out of \`${group}\`.`);
        }
        const options = operation.declared!;
        if (isList(options?.returns) && (options.returns[0] as unknown) instanceof Type) {
          const place = { ...placeOfOperation(named), field: "returns" };
          problems.add(
            place,
            "Brackets make a list of records.",
            "For a list of values, write `t.array(t.integer)`.",
          );
        }
        return { named, options, returned: returnedSerializer(name, options) as Serializer };
      }),
    )
    .filter(({ named, returned }) =>
      isSerializer(returned, { ...placeOfOperation(named), field: "returns" }),
    );
  const additional = (declared.serializers ?? []).filter((each, index) =>
    isSerializer(each, { serializer: `serializers[${index}]` }),
  );

  const roots = [
    ...resources.map(({ serializer }) => serializer),
    ...operations.map(({ returned }) => returned),
    ...additional,
  ];
  models.resolveAll(roots, problems);
  const resolved = operations.map(({ named, options, returned }) =>
    resolveOperation(named, options, models.of(returned), defaults, problems),
  );
  const served = resources.map((options) => resolveResource(options, models, defaults, problems));
  checkPaths([...served, ...resolved.filter((each) => !hasOwnRoute(each))], problems);
  checkOwnRoutes(resolved, problems);
  return {
    resources: served,
    queries: resolved.filter(({ isMutation }) => !isMutation),
    mutations: withUpdateTwins(
      resolved.filter(({ isMutation }) => isMutation),
      served,
    ),
    additional: additional.map((serializer) => models.of(serializer)),
    rest: defaults.rest,
    models: reachableFrom([
      ...roots.map((serializer) => models.of(serializer)),
      ...served.flatMap(({ aggregation }) => aggregation?.result.owner ?? []),
    ]),
  };
}

export function placeOf(entry: Resource | Operation): Place {
  return entry.kind === "query" ? placeOfOperation(entry) : { serializer: entry.model.name };
}

export function entriesOf({ resources, queries, mutations }: Catalog): (Resource | Operation)[] {
  return [...resources, ...queries, ...mutations];
}

export function operationsOf({ queries, mutations }: Catalog): Operation[] {
  return [...queries, ...mutations];
}

/** A `route` may replace a resource's route, but not that of another query or mutation. */
function checkOwnRoutes(operations: readonly Operation[], problems: Problems): void {
  const shapesOf = ({ routes }: Operation): string[] => routes.map(shapeOf);
  const taken = new Set(operations.filter((each) => !hasOwnRoute(each)).flatMap(shapesOf));
  for (const operation of operations.filter(hasOwnRoute)) {
    for (const route of operation.routes) {
      if (taken.has(shapeOf(route)) || route.path === "graphql")
        problems.add(
          placeOf(operation),
          `${route.method} /${route.path} is taken.`,
          "Give it another `route`.",
        );
      taken.add(shapeOf(route));
    }
  }
}

function checkPaths(entries: readonly (Resource | Operation)[], problems: Problems): void {
  const taken = new Set(["", "graphql"]);
  for (const entry of entries) {
    const isAggregated = entry.kind === "resource" && entry.aggregation;
    for (const path of isAggregated ? [entry.path, `${entry.path}/aggregate`] : [entry.path]) {
      if (taken.has(path))
        problems.add(placeOf(entry), `The path /${path} is taken.`, "Give it another `path`.");
      taken.add(path);
    }
  }
}
