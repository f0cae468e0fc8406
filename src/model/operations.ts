import { ValueSerializer } from "../declare/composite.js";
import type { QueryOptions } from "../declare/query.js";
import type { Place, Problems } from "../errors/problems.js";
import { dash } from "../naming/case.js";
import type { Order } from "../sources/contract/source.js";
import type { MemberTypes } from "../types/object.js";
import { Type } from "../types/type.js";
import { isList } from "../util/objects.js";
import { checkFunctions, resolveArguments } from "./field-common.js";
import { type Attribute, type Model, valueAttributeOf } from "./model.js";
import { resolveOrder } from "./order.js";
import { canList, checkRoute, trimSlashes } from "./routes.js";

/** A `query` or a `mutation`. */
export interface Operation {
  readonly kind: "query";
  readonly isMutation: boolean;
  readonly name: string;
  /** The REST path, without its leading slash. */
  readonly path: string;
  /** For a plain value, the model of a record that has only that. */
  readonly model: Model;
  /** The attribute that holds a plain value. */
  readonly value: Attribute | undefined;
  readonly options: QueryOptions;
  readonly args: MemberTypes;
  readonly many: boolean;
  /** The declared order of a query that has `rows`. */
  readonly order: readonly Order[];
}

export type OperationName = Pick<Operation, "name" | "isMutation">;

const OPERATION_OPTIONS = ["returns", "args", "resolve", "allow", "description", "deprecated"];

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
  problems: Problems,
): Operation {
  const place = placeOfOperation(named);
  const { rows, resolve } = options;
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
  if (options.order && !rows)
    problems.add(place, "`order` has no effect without `rows`.", "Sort in `resolve`.");
  if (rows && !canList(model)) {
    const fix = "Return a serializer whose source can list its records, or use `resolve`.";
    problems.add(place, `\`rows\` chooses among the records of ${model.name}, which cannot be listed.`, fix);
  }
  return {
    kind: "query",
    ...named,
    options,
    model,
    value: valueAttributeOf(model),
    path: trimSlashes(options.path ?? dash(named.name)),
    args: resolveArguments(place, options.args ?? {}, problems),
    many: isList(options.returns),
    order: resolveOrder(options.order, model, place, problems),
  };
}

/** Whether clients can filter, sort and page what it returns. */
export function isListQuery({ many, options }: Operation): boolean {
  return many && options.rows !== undefined;
}

export function placeOfOperation({ name, isMutation }: OperationName): Place {
  return { serializer: `${isMutation ? "mutations" : "queries"}.${name}` };
}
