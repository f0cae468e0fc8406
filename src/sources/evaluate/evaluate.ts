import { SerigraphError } from "../../errors/errors.js";
import { rankIn, sortOrderOf } from "../../types/enum-storage.js";
import { type AnyType, elementTypeOf } from "../../types/type.js";
import { foldCase } from "../../util/letter-case.js";
import { isList } from "../../util/objects.js";
import {
  ALWAYS,
  type Comparison,
  type Condition,
  isIntegerText,
  isTextOperator,
  type Leaf,
} from "../contract/condition.js";
import type { Order, Position, Rows, Window } from "../contract/source.js";
import { compareValues, compareWithOperand, hashKeyOf } from "./compare.js";

// Filters, orders and windows over records in memory, with the results that SQL gives.

/** `null` is SQL's unknown. */
export type Truth = boolean | null;

/** Gives the truth of a leaf that takes more than the record to decide, and `undefined` for any other. */
export type LoadedTruth = (leaf: Leaf, record: object) => Truth | undefined;

/** Gives a record's value for a key of an order or a grouping. */
export type ValueAt = (key: Pick<Order, "path" | "column">, record: object) => unknown;

/** To take "nothing is related" for granted would let `not some` pass every record. */
function notLoaded(): never {
  throw new SerigraphError("A condition or order passes through an association that was not loaded.");
}

const ownValueAt: ValueAt = ({ path, column }, record) =>
  path.length > 0 || column.aggregate ? notLoaded() : column.read(record);

export function filterRecords(records: Rows, where: Condition, loaded?: LoadedTruth): Rows {
  return where === ALWAYS ? records : records.filter((record) => matches(record, where, loaded));
}

export function matches(record: object, where: Condition, loaded?: LoadedTruth): boolean {
  return truthOf(where, record, loaded) === true;
}

export function truthOf(condition: Condition, record: object, loaded?: LoadedTruth): Truth {
  switch (condition.kind) {
    case "compare":
    case "some":
    case "sql": {
      const truth = loaded?.(condition, record);
      if (truth !== undefined) return truth;
      return condition.kind === "compare" ? compare(condition, record) : notLoaded();
    }
    case "not":
      return opposite(truthOf(condition.condition, record, loaded));
    default: {
      if (condition.shortCircuits && matches(record, condition.conditions[0]!, loaded)) return true;
      // Otherwise a rule that names a missing column fails whatever the other parts say.
      const truths = condition.conditions.map((part) => truthOf(part, record, loaded));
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
  if (read === undefined && ruleOf !== undefined) throw lacksColumn(ruleOf, column.name);
  const value = read ?? null;
  if (comparison.notAnId && ["number", "bigint"].includes(typeof value) && !isIntegerText(operand))
    throw comparison.notAnId();
  const holds = (test: keyof typeof HOLDS, other: unknown): Truth =>
    value === null || other === null ? null : HOLDS[test](compareWithOperand(value, other, column.type));
  if (operator === "isNull") return (value === null) === operand;
  if (operator === "has") return value === null ? null : hasElement(value, operand, column.type);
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

export function lacksColumn(ruleOf: string, column: string): SerigraphError {
  return new SerigraphError(
    `The row rule of ${ruleOf} names the column "${column}", which the record lacks.`,
  );
}

function hasElement(list: unknown, operand: unknown, type: AnyType | undefined): boolean {
  const element = type && elementTypeOf(type);
  const isOperand = (each: unknown): boolean =>
    typeof each !== "object" && typeof each !== "boolean" && compareWithOperand(each, operand, element) === 0;
  return isList(list) && list.some(isOperand);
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
export function takeWindow(records: Rows, window: Window, valueAt = ownValueAt): Rows {
  const { order, after, before, offset = 0, limit } = window;
  const end = limit === undefined ? undefined : offset + limit;
  if (order.length === 0) return offset === 0 && end === undefined ? records : records.slice(offset, end);
  const taken = records
    .map((record) => ({ record, position: order.map((key) => valueAt(key, record) ?? null) }))
    .filter(({ position }) => !after || comparePositions(order, position, after) > 0)
    .filter(({ position }) => !before || comparePositions(order, position, before) < 0)
    .sort((left, right) => comparePositions(order, left.position, right.position))
    .slice(offset, end);
  const rows = taken.map(({ record }) => record);
  return window.positions ? Object.assign(rows, { positions: taken.map(({ position }) => position) }) : rows;
}

export function comparePositions(
  order: readonly Pick<Order, "column" | "descending">[],
  left: Position,
  right: Position,
): number {
  for (let index = 0; index < order.length; index++) {
    const { column, descending } = order[index]!;
    const difference = compareNullsLast(left[index], right[index], column);
    if (difference !== 0) return descending ? -difference : difference;
  }
  return 0;
}

function compareNullsLast(left: unknown, right: unknown, column: Order["column"]): number {
  if (left === null || right === null) return Number(left === null) - Number(right === null);
  const sortOrder = sortOrderOf(column.type);
  if (sortOrder) return rankIn(sortOrder, left) - rankIn(sortOrder, right);
  const difference = compareValues(left, right, column.type);
  // As in SQLite, numbers come before text.
  return Number.isNaN(difference)
    ? Number(typeof left === "string") - Number(typeof right === "string")
    : difference;
}
