import { t } from "../../types/t.js";
import { type AnyType, kindOfType } from "../../types/type.js";
import type { Condition } from "./condition.js";
import type { Column, CountRequest, Order, Source, Window } from "./source.js";

export const AGGREGATE_FUNCTIONS = ["sum", "avg", "min", "max"] as const;

export type AggregateFunction = (typeof AGGREGATE_FUNCTIONS)[number];

/** The digits after the point that an exact average is rounded to. */
export const AVERAGE_SCALE = 16;

/** One value that sums up a set of records. Nulls are ignored, and a function of no values is null. */
export interface Measure {
  readonly function: AggregateFunction | "count" | "exists";
  /** What an `AggregateFunction` reads. It always has a type. */
  readonly column?: Column | undefined;
  /** The type of the result. */
  readonly type: AnyType;
  /** Which of the records count. */
  readonly where: Condition;
}

export const PERIODS = ["day", "month"] as const;

/** A value by which records are grouped. Groups are in its ascending order. */
export interface GroupKey extends Pick<Order, "path" | "column"> {
  /** Takes the first day of the period that a time falls in. */
  readonly period?: (typeof PERIODS)[number] | undefined;
}

export interface AggregateRequest extends CountRequest, Pick<Window, "offset" | "limit"> {
  /** With none, all the records make one group, even if there are no records. */
  readonly groupBy: readonly GroupKey[];
  readonly measures: readonly Measure[];
}

export interface Group {
  /** One value for each of `groupBy`. */
  readonly key: readonly unknown[];
  /** One value for each of `measures`. */
  readonly values: readonly unknown[];
}

/** Whether a type's numbers are added and compared digit by digit. */
export function isExact(type: AnyType): boolean {
  return !["float", "number"].includes(kindOfType(type));
}

export function typeOfKey({ period, column }: GroupKey): AnyType | undefined {
  return period ? t.date : column.type;
}

/** The source whose column a key reads, among records of `source`. */
export function sourceOfKey({ path, column }: GroupKey, source: Source): Source {
  return (column.aggregate?.relation ?? path.at(-1))?.join?.source ?? source;
}
