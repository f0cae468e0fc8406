import { kindOf } from "../../errors/describe.js";
import { SerigraphError } from "../../errors/errors.js";
import { addDecimals, decimalText, divideDecimal } from "../../types/decimal.js";
import { type AnyType, kindOfType } from "../../types/type.js";
import {
  type AggregateRequest,
  AVERAGE_SCALE,
  type Group,
  type GroupKey,
  isExact,
  type Measure,
  sourceOfKey,
  typeOfKey,
} from "../contract/aggregate.js";
import type { Column, Position, Rows, Source } from "../contract/source.js";
import { compareValues, holdsNumbers } from "./compare.js";
import { comparePositions, type ValueAt } from "./evaluate.js";

// Aggregates in memory. A table finishes its own here too, so that every source gives the same digits.

/**
 * The result of a measure. `count` is the number of records, or of those with a value if it reads a column.
 * `values` are that column's, or partial results over them.
 */
export function resultOf(measure: Measure, count: number, values: readonly unknown[]): unknown {
  const { function: name, column, type } = measure;
  if (name === "count" || name === "exists") return name === "count" ? count : count > 0;
  if (values.length === 0) return null;
  if (name === "min" || name === "max") {
    const sign = name === "min" ? -1 : 1;
    const extreme = values.reduce((best, value) =>
      sign * compareValues(value, best, column!.type) > 0 ? value : best,
    );
    return holdsNumbers(type) ? asNumberOf(type, digitsOf(extreme, column!)) : extreme;
  }
  const sum = isExact(column!.type!)
    ? addDecimals(values.map((value) => digitsOf(value, column!)))
    : digitsOf(
        values.reduce<number>((total, value) => total + Number(value), 0),
        column!,
      );
  if (name === "sum") return asNumberOf(type, sum);
  return isExact(type) ? divideDecimal(sum, count, AVERAGE_SCALE) : Number(sum) / count;
}

function digitsOf(value: unknown, { name }: Column): string {
  const digits = decimalText(value);
  if (digits !== undefined) return digits;
  throw new SerigraphError(`An aggregate over "${name}" expected a number, but found ${kindOf(value)}.`);
}

function asNumberOf(type: AnyType, digits: string): string | number {
  if (kindOfType(type) === "decimal") return digits;
  return kindOfType(type) === "bigint" ? digits.replace(/\.0+$/, "") : Number(digits);
}

/** A measure over records that have passed its `where`. */
export function measureRecords(measure: Measure, records: Rows): unknown {
  const { column } = measure;
  if (!column) return resultOf(measure, records.length, []);
  const values = records.map(column.read).filter((value) => value !== null && value !== undefined);
  return resultOf(measure, values.length, values);
}

/** Groups records that have passed the request's `where`. Its measures have no conditions of their own. */
export function groupRecords(
  records: Rows,
  request: AggregateRequest,
  valueAt: ValueAt,
  source: Source,
): Group[] {
  const { groupBy, measures, offset = 0, limit = Infinity } = request;
  const order = groupBy.map((key) => ({
    column: { ...key.column, type: typeOfKey(key) },
    descending: false,
  }));
  const keyed = records
    .map((record) => ({
      record,
      key: groupBy.map((key) => keyValue(key, valueAt(key, record) ?? null, source)),
    }))
    .sort((left, right) => comparePositions(order, left.key, right.key));
  const groups: { key: Position; members: object[] }[] = groupBy.length > 0 ? [] : [{ key: [], members: [] }];
  for (const { record, key } of keyed) {
    const last = groups.at(-1);
    if (last && comparePositions(order, last.key, key) === 0) last.members.push(record);
    else groups.push({ key, members: [record] });
  }
  return groups.slice(offset, offset + limit).map(({ key, members }) => ({
    key,
    values: measures.map((measure) => measureRecords(measure, members)),
  }));
}

function keyValue(key: GroupKey, value: unknown, source: Source): unknown {
  const { period, column } = key;
  const shown = period && value !== null ? column.type!.definition.encode(value, {}) : undefined;
  if (typeof shown !== "string") return value;
  const isTime = kindOfType(column.type!) === "timestamp";
  const day = (isTime && sourceOfKey(key, source).dayOf?.(Date.parse(shown))) || shown.slice(0, 10);
  return period === "day" ? day : `${day.slice(0, 8)}01`;
}
