import type { SqlFilter } from "./row-filter.js";
import type { Column, Relation } from "./source.js";

export const EQUALITY_OPERATORS = ["eq", "ne", "in", "notIn", "isNull"] as const;
export const RANGE_OPERATORS = ["gt", "gte", "lt", "lte"] as const;
export const TEXT_OPERATORS = ["contains", "startsWith", "endsWith"] as const;
export const SCALAR_OPERATORS = [...EQUALITY_OPERATORS, ...RANGE_OPERATORS, ...TEXT_OPERATORS] as const;
export const OPERATORS = [...SCALAR_OPERATORS, "has"] as const;

export type Operator = (typeof OPERATORS)[number];

export type TextOperator = (typeof TEXT_OPERATORS)[number];

export interface Comparison {
  readonly kind: "compare";
  readonly column: Column;
  readonly operator: Operator;
  readonly operand: unknown;
  /** Whose row rule it belongs to, if to any. A record that lacks the column is then an error rather than a null. */
  readonly ruleOf?: string;
  /** The operand is a client's text for a bare `t.id`. Only the source knows whether it can be one, and else throws this. */
  readonly notAnId?: () => Error;
}

/**
 * A checked filter. It follows SQL everywhere: a comparison with null is unknown, the opposite of
 * unknown is unknown, and only records for which the whole is true pass.
 */
export type Condition =
  | Comparison
  | { readonly kind: "and" | "or"; readonly conditions: readonly Condition[]; readonly shortCircuits?: true }
  | { readonly kind: "not"; readonly condition: Condition }
  | { readonly kind: "some"; readonly relation: Relation; readonly condition: Condition }
  | { readonly kind: "sql"; readonly filter: SqlFilter };

/** A condition that is not made of others over the same record. */
export type Leaf = Extract<Condition, { kind: "compare" | "some" | "sql" }>;

export const ALWAYS: Condition = { kind: "and", conditions: [] };
export const NEVER: Condition = { kind: "or", conditions: [] };

export function isIntegerText(operand: unknown): operand is string {
  return typeof operand === "string" && /^(0|-?[1-9]\d{0,30})$/.test(operand);
}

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

/** Makes the comparisons of one column that the engine adds to the row rule of `ruleOf`. */
export function comparisonsOf(
  column: Column,
  ruleOf: string,
): (operator: Operator, operand: unknown) => Condition {
  return (operator, operand) => ({ kind: "compare", column, operator, operand, ruleOf });
}

/** The rows that have not been soft-deleted, where there is such a column. */
export function notDeleted(column: Column | undefined, ruleOf?: string): Condition {
  return column ? { kind: "compare", column, operator: "isNull", operand: true, ruleOf } : ALWAYS;
}

/** Like `anyOf`, but a record that passes `exempt` need not have the columns that `condition` reads. */
export function unless(exempt: Condition, condition: Condition): Condition {
  return condition === ALWAYS ? ALWAYS : { kind: "or", conditions: [exempt, condition], shortCircuits: true };
}

/** The conditions that must each hold for this one to. */
export function conjunctsOf(condition: Condition): readonly Condition[] {
  return condition.kind === "and" ? condition.conditions.flatMap(conjunctsOf) : [condition];
}

export function leavesOf(condition: Condition): Leaf[] {
  if ("conditions" in condition) return condition.conditions.flatMap(leavesOf);
  return condition.kind === "not" ? leavesOf(condition.condition) : [condition];
}

/** The relation that a leaf passes through, and what it asks of the records on the other side. */
export function relationIn(leaf: Leaf): { relation: Relation; condition: Condition } | undefined {
  if (leaf.kind !== "compare") return leaf.kind === "some" ? leaf : undefined;
  const { aggregate } = leaf.column;
  return aggregate && { relation: aggregate.relation, condition: aggregate.measure.where };
}

/** The leaves of a condition, and those of every condition that it applies to related records. */
export function deepLeavesOf(condition: Condition): Leaf[] {
  return leavesOf(condition).flatMap((leaf) => {
    const related = relationIn(leaf);
    return related ? [leaf, ...[related.relation.where, related.condition].flatMap(deepLeavesOf)] : leaf;
  });
}

/** Whether a record's own stored columns are enough to decide a condition. */
export function isLocal(condition: Condition): boolean {
  return (
    condition === ALWAYS ||
    leavesOf(condition).every(
      (leaf) => leaf.kind === "compare" && !leaf.column.aggregate && !leaf.column.isComputed,
    )
  );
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
