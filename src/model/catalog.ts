import type { Mutation } from "../declare/mutation.js";
import type { Query, QueryOptions } from "../declare/query.js";
import { type ResourceOptions, ROUTE_OPTIONS, type RouteOptions } from "../declare/route.js";
import { Serializer } from "../declare/serializer.js";
import type { Place, Problems } from "../errors/problems.js";
import { camelLower, dash, underscore } from "../naming/case.js";
import { type Inflections, Inflector } from "../naming/inflector.js";
import type { MemberTypes } from "../types/object.js";
import { kindOfType, Type, typesWithin } from "../types/type.js";
import { isList } from "../util/objects.js";
import { checkFunctions } from "./field-common.js";
import { type Model, reachableFrom } from "./model.js";
import { checkRenderOptions, type ModelRegistry } from "./models.js";

/** What one version of an API offers. */
export interface CatalogOptions {
  /**
   * The serializers that get REST routes and GraphQL root fields. Clients can reach other serializers only
   * through their associations.
   */
  readonly resources?: readonly (Serializer | ResourceOptions)[];
  /** Your own reads by name, each made with `query()`. */
  readonly queries?: Readonly<Record<string, Query>>;
  /** Your own writes by name, each made with `mutation()`. */
  readonly mutations?: Readonly<Record<string, Mutation>>;
  /** Additional serializers to check at start-up, to find by class, and to give a GraphQL type. */
  readonly serializers?: readonly Serializer[];
}

interface Entry {
  readonly model: Model;
  /** The REST path, without its leading slash. */
  readonly path: string;
}

export interface Resource extends Entry {
  readonly kind: "resource";
  readonly options: ResourceOptions;
  /** The names of its GraphQL root fields. */
  readonly singular: string;
  readonly plural: string;
}

/** A `query` or a `mutation`. */
export interface Operation extends Entry {
  readonly kind: "query";
  readonly isMutation: boolean;
  readonly name: string;
  readonly options: QueryOptions;
  readonly args: MemberTypes;
  readonly many: boolean;
}

export interface Catalog {
  readonly resources: readonly Resource[];
  readonly queries: readonly Operation[];
  readonly mutations: readonly Operation[];
  readonly additional: readonly Model[];
  /** Every model that a request can reach, plus those of the `serializers` option. */
  readonly models: readonly Model[];
}

export function resolveCatalog(
  declared: CatalogOptions,
  inflections: Inflections | undefined,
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
          problems.add(
            locationOfOperation(named),
            `It is a ${operation.kind}.`,
            `Move it out of \`${group}\`.`,
          );
        }
        return [named, operation.declared!] as const;
      }),
    )
    .filter(([named, options]) =>
      isSerializer(returnedBy(options), { ...locationOfOperation(named), field: "returns" }),
    );
  const additional = (declared.serializers ?? []).filter((each, index) =>
    isSerializer(each, { serializer: `serializers[${index}]` }),
  );

  const roots = [
    ...resources.map(({ serializer }) => serializer),
    ...operations.map(([, options]) => returnedBy(options)!),
    ...additional,
  ];
  models.resolveAll(roots, problems);
  const resolved = operations.map(([named, options]) =>
    resolveOperation(named, options, models.of(returnedBy(options)!), problems),
  );
  const catalog = {
    resources: resources.map((options) =>
      resolveResource(options, models.of(options.serializer), inflections, problems),
    ),
    queries: resolved.filter(({ isMutation }) => !isMutation),
    mutations: resolved.filter(({ isMutation }) => isMutation),
    additional: additional.map((serializer) => models.of(serializer)),
    models: reachableFrom(roots.map((serializer) => models.of(serializer))),
  };
  checkPaths([...catalog.resources, ...resolved], problems);
  return catalog;
}

function returnedBy(options: QueryOptions | undefined): Serializer | undefined {
  return isList(options?.returns) ? (options.returns as readonly Serializer[])[0] : options?.returns;
}

function resolveResource(
  options: ResourceOptions,
  model: Model,
  inflections: Inflections | undefined,
  problems: Problems,
): Resource {
  const place = { serializer: model.name };
  checkRoute(place, options, ["serializer", "export"], problems);
  if (!model.source) {
    problems.add(place, "A resource needs a source.", "Give it a `source`, or serve it from a `query`.");
  } else if (!canList(model) && !canLookUp(model)) {
    problems.add(
      place,
      "Its source can neither list records nor find one by id.",
      `Give it ${model.source.lacks?.([])}.`,
    );
  }
  const inflector = new Inflector(inflections, model.options.inflections, options.inflections);
  const plural = inflector.plural(underscore(model.name));
  const names = [model.name, plural].map((name) =>
    camelLower(name.replaceAll("/", "_").replaceAll("::", "_")),
  );
  return {
    kind: "resource",
    model,
    options,
    path: trimSlashes(options.path ?? dash(plural)),
    singular: names[0]!,
    plural: names[1] === names[0] ? `${names[0]}List` : names[1]!,
  };
}

type OperationName = Pick<Operation, "name" | "isMutation">;

function resolveOperation(
  named: OperationName,
  options: QueryOptions,
  model: Model,
  problems: Problems,
): Operation {
  const place = locationOfOperation(named);
  checkRoute(place, options, ["returns", "args", "resolve", "allow", "description", "deprecated"], problems);
  checkFunctions(place, { resolve: null, ...(options as object) }, ["resolve", "allow"], problems);
  const args = Object.entries(options.args ?? {}).filter(([field, type]) => {
    const isInput =
      type instanceof Type && typesWithin(type).every((within) => kindOfType(within) !== "nested");
    if (!isInput)
      problems.add({ ...place, field }, "An argument needs an input type.", "Use one such as `t.integer`.");
    return isInput;
  });
  const path = trimSlashes(options.path ?? dash(named.name));
  return {
    kind: "query",
    ...named,
    options,
    model,
    path,
    args: Object.fromEntries(args),
    many: isList(options.returns),
  };
}

function checkRoute(place: Place, options: RouteOptions, own: readonly string[], problems: Problems): void {
  problems.checkOptions(place, options, [...ROUTE_OPTIONS, ...own]);
  checkFunctions(place, options, ["scope"], problems);
  checkRenderOptions(place, options, problems);
}

export function placeOf(entry: Resource | Operation): Place {
  return entry.kind === "query" ? locationOfOperation(entry) : { serializer: entry.model.name };
}

function locationOfOperation({ name, isMutation }: OperationName): Place {
  return { serializer: `${isMutation ? "mutations" : "queries"}.${name}` };
}

function checkPaths(entries: readonly (Resource | Operation)[], problems: Problems): void {
  const taken = new Set(["", "graphql"]);
  for (const entry of entries) {
    if (taken.has(entry.path))
      problems.add(placeOf(entry), `The path /${entry.path} is taken.`, "Give it another `path`.");
    taken.add(entry.path);
  }
}

export function trimSlashes(path: string): string {
  return path.split("/").filter(Boolean).join("/");
}

/** A resource whose source can only look records up has no list. */
export function canList({ source }: Model): boolean {
  return source !== undefined && source.lacks?.([]) === undefined;
}

export function canLookUp({ source, idColumns }: Model): boolean {
  return (
    idColumns.length > 0 &&
    source !== undefined &&
    source.lacks?.(idColumns.map(({ name }) => name)) === undefined
  );
}
