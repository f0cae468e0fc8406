import { ValueSerializer } from "../declare/composite.js";
import type { QueryOptions } from "../declare/query.js";
import { kindOf } from "../errors/describe.js";
import { type Place, Problems } from "../errors/problems.js";
import type { Context } from "../sources/contract/context.js";
import type { Order } from "../sources/contract/source.js";
import type { MemberTypes } from "../types/object.js";
import { Type } from "../types/type.js";
import { isList, isPlainObject, type Members, toList } from "../util/objects.js";
import { abandon } from "../util/promises.js";
import { checkFunctions, resolveArguments } from "./field-common.js";
import { omitUndefined } from "./inheritance.js";
import { type Attribute, type Model, valueAttributeOf } from "./model.js";
import { resolveOrder } from "./order.js";
import { fixedRoute, parametersOf, parseRoute, type RoutePattern, WRITE_METHODS } from "./route-pattern.js";
import { type RouteSettings, settingsOf } from "./route-settings.js";
import { canList, checkRoute, checkStatus, type RouteDefaults, trimSlashes } from "./routes.js";

/** A `query` or a `mutation`. */
export interface Operation {
  readonly kind: "query";
  readonly isMutation: boolean;
  readonly name: string;
  /** The path of its first route, without the leading slash. */
  readonly path: string;
  /** Those of its `route`, or else the one that its `path` or name gives. */
  readonly routes: readonly RoutePattern[];
  readonly rest: RouteSettings;
  /** For a plain value, the model of a record that has only that. */
  readonly model: Model;
  /** The attribute that holds a plain value. */
  readonly value: Attribute | undefined;
  readonly options: QueryOptions;
  readonly args: MemberTypes;
  readonly many: boolean;
  /** The declared order of a query that has `rows`. See `orderedFor` for one that is a function. */
  readonly order: readonly Order[];
}

export type OperationName = Pick<Operation, "name" | "isMutation">;

const OPERATION_OPTIONS = [
  "returns",
  "args",
  "resolve",
  "allow",
  "description",
  "deprecated",
  "route",
  "status",
];

/** The serializer of what an operation returns, unless the declaration is wrong. */
export function returnedSerializer(name: string, options: QueryOptions | undefined): unknown {
  const returns: unknown = options?.returns;
  if (returns instanceof Type) return new ValueSerializer(name, returns);
  return isList(returns) ? returns[0] : returns;
}

export function resolveOperation(
  named: OperationName,
  options: QueryOptions,
  model: Model,
  defaults: RouteDefaults,
  problems: Problems,
): Operation {
  const place = placeOfOperation(named);
  const { rows, resolve, order } = options;
  checkRoute(
    place,
    options,
    named.isMutation ? OPERATION_OPTIONS : [...OPERATION_OPTIONS, "rows", "order"],
    problems,
  );
  checkFunctions(
    place,
    { ...options, resolve: rows ? resolve : (resolve ?? null) },
    ["resolve", "rows", "allow"],
    problems,
  );
  if (rows && resolve) problems.add(place, "It has both `resolve` and `rows`.", "Keep one.");
  if (order && !rows) problems.add(place, "`order` has no effect without `rows`.", "Sort in `resolve`.");
  if (rows && !canList(model)) {
    const fix = "Return a serializer whose source can list its records, or use `resolve`.";
    problems.add(place, `\`rows\` chooses among the records of ${model.name}, which cannot be listed.`, fix);
  }
  checkStatus(place, options.status, problems);
  if (options.status === 204 && !named.isMutation)
    problems.add(place, "A query's response has a body, so its `status` cannot be 204.", "Leave it out.");
  const path = trimSlashes(options.path ?? defaults.pathOf(named.name));
  const routes =
    options.route === undefined
      ? [fixedRoute(named.isMutation ? "POST" : "GET", path)]
      : resolveRoutes(named, options, problems);
  return {
    kind: "query",
    ...named,
    options,
    model,
    value: valueAttributeOf(model),
    path: routes[0]?.path ?? path,
    routes,
    rest: settingsOf(options, defaults.rest),
    args: resolveArguments(place, options.args ?? {}, problems),
    many: isList(options.returns),
    order: typeof order === "function" ? [] : resolveOrder(order, model, place, problems),
  };
}

function resolveRoutes(named: OperationName, options: QueryOptions, problems: Problems): RoutePattern[] {
  const place = placeOfOperation(named);
  const texts = toList(options.route!);
  if (options.path !== undefined) problems.add(place, "It has both `route` and `path`.", "Keep one.");
  if (texts.length === 0) problems.add(place, "`route` is empty.", "Add a route, or leave it out.");
  const methods = named.isMutation ? WRITE_METHODS : ["GET"];
  const routes = texts.flatMap((text) => parseRoute(text, methods, place, problems) ?? []);
  for (const name of routes.flatMap(parametersOf).filter((each) => !Object.hasOwn(options.args ?? {}, each)))
    problems.add(place, `The route's :${name} is not an argument.`, `Add \`${name}\` to \`args\`.`);
  return routes;
}

/** The query with the order that its `order` function gives for these arguments, if it has one. */
export function orderedFor(query: Operation, args: Members, context: Context): Operation {
  const { order: choose } = query.options;
  if (typeof choose !== "function") return query;
  const given = choose(args, context);
  abandon(given);
  const problems = new Problems();
  const place = placeOfOperation(query);
  if (!isPlainObject(given))
    problems.add(
      place,
      `\`order\` gave ${kindOf(given)}.`,
      'Return an object such as `{ id: "desc" }`, and at once.',
    );
  const order = resolveOrder(omitUndefined(given), query.model, place, problems);
  problems.throwIfAny();
  return { ...query, order };
}

/** Whether it has a `route`, as opposed to a plain path. */
export function hasOwnRoute(entry: { readonly options: object }): boolean {
  return (entry.options as QueryOptions).route !== undefined;
}

/** Whether clients can filter, sort and page what it returns. */
export function isListQuery({ many, options }: Operation): boolean {
  return many && options.rows !== undefined;
}

export function placeOfOperation({ name, isMutation }: OperationName): Place {
  return { serializer: `${isMutation ? "mutations" : "queries"}.${name}` };
}
