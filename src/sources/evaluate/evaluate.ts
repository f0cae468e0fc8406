import { SerigraphError } from "../../errors/errors.js";
import { foldCase } from "../../util/letter-case.js";
import { ALWAYS, type Comparison, type Condition, isTextOperator } from "../contract/condition.js";
import type { Order, Position, Relation, Rows, Window } from "../contract/source.js";
import { compareValues, compareWithOperand, hashKeyOf } from "./compare.js";

// Filters, orders and windows over records in memory, with the results that SQL gives.

/** The records on the other side of a relation, already loaded, in order and within their row rules. */
export type Related = (relation: Relation, record: object) => readonly object[];

/** To take "nothing is related" for granted would let `not some` pass every record. */
const NOT_LOADED: Related = () => {
  throw new SerigraphError("A condition or order passes through an association that was not loaded.");
};

/** `null` is SQL's unknown. */
type Truth = boolean | null;

export function filterRecords(records: Rows, where: Condition, related = NOT_LOADED): Rows {
  return where === ALWAYS ? records : records.filter((record) => matches(record, where, related));
}

export function matches(record: object, where: Condition, related = NOT_LOADED): boolean {
  return truthOf(where, record, related) === true;
}

function truthOf(condition: Condition, record: object, related: Related): Truth {
  switch (condition.kind) {
    case "compare":
      return compare(condition, record);
    case "not":
      return opposite(truthOf(condition.condition, record, related));
    case "some":
      return related(condition.relation, record)
        .slice(0, condition.relation.takesFirst ? 1 : undefined)
        .some((other) => truthOf(condition.condition, other, related));
    default: {
      // No short-circuiting: a rule that names a missing column fails whatever the other parts say.
      const truths = condition.conditions.map((part) => truthOf(part, record, related));
      return combine(truths, condition.kind === "or");
    }
  }
}

const opposite = (truth: Truth): Truth => (truth === null ? null : !truth);

function combine(truths: readonly Truth[], deciding: boolean): Truth {
  if (truths.includes(deciding)) return deciding;
  return truths.includes(null) ? null : !deciding;
}

const HOLDS = {
  eq: (order: number) => order === 0,
  ne: (order: number) => order !== 0,
  gt: (order: number) => order > 0,
  gte: (order: number) => order >= 0,
  lt: (order: number) => order < 0,
  lte: (order: number) => order <= 0,
};

function compare(comparison: Comparison, record: object): Truth {
  const { column, operator, operand, ruleOf } = comparison;
  const read = column.read(record);
  if (read === undefined && ruleOf !== undefined) {
    throw new SerigraphError(
      `The row rule of ${ruleOf} names the column "${column.name}", which the record lacks.`,
    );
  }
  const value = read ?? null;
  const holds = (test: keyof typeof HOLDS, other: unknown): Truth =>
    value === null || other === null ? null : HOLDS[test](compareWithOperand(value, other, column.type));
  if (operator === "isNull") return (value === null) === operand;
  if (operator === "in" || operator === "notIn") {
    const isAmong = combine(
      candidates(comparison, value).map((other) => holds("eq", other)),
      true,
    );
    return operator === "in" ? isAmong : opposite(isAmong);
  }
  if (!isTextOperator(operator)) return holds(operator, operand);
  if (typeof value !== "string") return null;
  return foldCase(value)[operator === "contains" ? "includes" : operator](foldCase(operand as string));
}

const LONG_LIST = 16;
const indexes = new WeakMap<Comparison, ReadonlyMap<unknown, readonly unknown[]>>();

/** The members of a list that decide whether it holds a value: those that may equal it, and a null. */
function candidates(comparison: Comparison, value: unknown): readonly unknown[] {
  const list = comparison.operand as readonly unknown[];
  const { type } = comparison.column;
  if (list.length <= LONG_LIST) return list;
  if (value === null) return [null];
  // A Date is compared with text as a time, whatever the declared type.
  const isLoose = (each: unknown): boolean =>
    each instanceof Date && typeof hashKeyOf(each, type) === "string";
  if (isLoose(value)) return list;
  let index = indexes.get(comparison);
  if (!index) {
    const groups = new Map<unknown, unknown[]>();
    for (const other of new Set(list)) {
      const hashKey = other === null || isLoose(other) ? null : hashKeyOf(other, type);
      if (!groups.get(hashKey)?.push(other)) groups.set(hashKey, [other]);
    }
    indexes.set(comparison, (index = groups));
  }
  return [...(index.get(hashKeyOf(value, type)) ?? []), ...(index.get(null) ?? [])];
}

/** Puts records in order, and takes the window's part of them. */
export function takeWindow(records: Rows, window: Window, related = NOT_LOADED): Rows {
  const { order, after, before, offset = 0, limit } = window;
  const end = limit === undefined ? undefined : offset + limit;
  if (order.length === 0) return offset === 0 && end === undefined ? records : records.slice(offset, end);
  const taken = records
    .map((record) => ({ record, position: order.map((key) => valueAt(key, record, related)) }))
    .filter(({ position }) => !after || comparePositions(order, position, after) > 0)
    .filter(({ position }) => !before || comparePositions(order, position, before) < 0)
    .sort((left, right) => comparePositions(order, left.position, right.position))
    .slice(offset, end);
  const rows = taken.map(({ record }) => record);
  return window.positions ? Object.assign(rows, { positions: taken.map(({ position }) => position) }) : rows;
}

function valueAt({ path, column }: Order, record: object, related: Related): unknown {
  let current: object | undefined = record;
  for (const relation of path) current &&= related(relation, current)[0];
  return (current && column.read(current)) ?? null;
}

function comparePositions(order: readonly Order[], left: Position, right: Position): number {
  for (let index = 0; index < order.length; index++) {
    const { column, descending } = order[index]!;
    const difference = compareNullsLast(left[index], right[index], column);
    if (difference !== 0) return descending ? -difference : difference;
  }
  return 0;
}

function compareNullsLast(left: unknown, right: unknown, column: Order["column"]): number {
  if (left === null || right === null) return Number(left === null) - Number(right === null);
  const difference = compareValues(left, right, column.type);
  // As in SQLite, numbers come before text.
  return Number.isNaN(difference)
    ? Number(typeof left === "string") - Number(typeof right === "string")
    : difference;
}
