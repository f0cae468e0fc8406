import type { Column, Relation } from "./source.js";

export const EQUALITY_OPERATORS = ["eq", "ne", "in", "notIn", "isNull"] as const;
export const RANGE_OPERATORS = ["gt", "gte", "lt", "lte"] as const;
export const TEXT_OPERATORS = ["contains", "startsWith", "endsWith"] as const;
export const OPERATORS = [...EQUALITY_OPERATORS, ...RANGE_OPERATORS, ...TEXT_OPERATORS] as const;

export type Operator = (typeof OPERATORS)[number];

export type TextOperator = (typeof TEXT_OPERATORS)[number];

export interface Comparison {
  readonly kind: "compare";
  readonly column: Column;
  readonly operator: Operator;
  readonly operand: unknown;
  /** Whose row rule it belongs to, if to any. A record that lacks the column is then an error rather than a null. */
  readonly ruleOf?: string;
}

/**
 * A checked filter. It follows SQL everywhere: a comparison with null is unknown, the opposite of
 * unknown is unknown, and only records for which the whole is true pass.
 */
export type Condition =
  | Comparison
  | { readonly kind: "and" | "or"; readonly conditions: readonly Condition[] }
  | { readonly kind: "not"; readonly condition: Condition }
  | { readonly kind: "some"; readonly relation: Relation; readonly condition: Condition };

export const ALWAYS: Condition = { kind: "and", conditions: [] };
export const NEVER: Condition = { kind: "or", conditions: [] };

export function allOf(conditions: readonly Condition[]): Condition {
  if (conditions.every(isAlways)) return ALWAYS;
  if (conditions.includes(NEVER)) return NEVER;
  const nontrivial = conditions.filter((condition) => condition !== ALWAYS);
  return nontrivial.length > 1 ? { kind: "and", conditions: nontrivial } : (nontrivial[0] ?? ALWAYS);
}

function isAlways(condition: Condition): boolean {
  return condition === ALWAYS;
}

export function anyOf(conditions: readonly Condition[]): Condition {
  if (conditions.includes(ALWAYS)) return ALWAYS;
  const nontrivial = conditions.filter((condition) => condition !== NEVER);
  return nontrivial.length > 1 ? { kind: "or", conditions: nontrivial } : (nontrivial[0] ?? NEVER);
}

/** The conditions that must each hold for this one to. */
export function conjunctsOf(condition: Condition): readonly Condition[] {
  return condition.kind === "and" ? condition.conditions.flatMap(conjunctsOf) : [condition];
}

/** The outermost parts of a condition that pass through an association. */
export function relationsIn(condition: Condition): Extract<Condition, { kind: "some" }>[] {
  if (condition.kind === "compare") return [];
  if (condition.kind === "some") return [condition];
  return condition.kind === "not"
    ? relationsIn(condition.condition)
    : condition.conditions.flatMap(relationsIn);
}

export function isNegated(operator: Operator): boolean {
  return operator === "ne" || operator === "notIn";
}

export function takesList(operator: Operator): boolean {
  return operator === "in" || operator === "notIn";
}

export function isTextOperator(operator: Operator): operator is TextOperator {
  return (TEXT_OPERATORS as readonly Operator[]).includes(operator);
}

/** SQLite and MySQL hold booleans as numbers, and times may be held as text. */
type Operand<Value> = Value extends number | bigint
  ? number | bigint | string | boolean
  : Value extends Date | string
    ? Date | string | number
    : Value;

export interface Operators<Value> {
  readonly eq?: Value;
  readonly ne?: Value;
  readonly gt?: Value;
  readonly gte?: Value;
  readonly lt?: Value;
  readonly lte?: Value;
  readonly in?: readonly Value[];
  readonly notIn?: readonly Value[];
  readonly isNull?: boolean;
  readonly contains?: string;
  readonly startsWith?: string;
  readonly endsWith?: string;
}

/**
 * A filter on the columns of a record, which a `rows` rule returns. Each column takes the operators `eq`,
 * `ne`, `gt`, `gte`, `lt`, `lte`, `in`, `notIn`, `isNull`, `contains`, `startsWith` and `endsWith`. Combine
 * filters with `and`, `or` and `not`. Nulls behave as in SQL, so `ne` does not match a null.
 *
 * @example
 * const published: RowFilter<{ published_at: string | null }> = { published_at: { isNull: false } };
 * serializer("PublicPost", { extends: Post, rows: ({ scope }) => scope.admin || published });
 */
export type RowFilter<Row> = { readonly [Name in keyof Row]?: Operators<Operand<Row[Name]>> } & {
  readonly and?: readonly RowFilter<Row>[];
  readonly or?: readonly RowFilter<Row>[];
  readonly not?: RowFilter<Row>;
};
