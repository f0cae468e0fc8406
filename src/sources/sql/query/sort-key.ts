import { kindOfType } from "../../../types/type.js";
import type { Column } from "../../contract/source.js";
import { isSpelledAs } from "./time-format.js";
import { columnRef, type OrderKey, type TableRef } from "./tree.js";

/** The order key for a column. `bounds` are the values that cursors hold for it. */
export function sortKey(
  at: TableRef,
  column: Column,
  descending: boolean,
  bounds: readonly unknown[] = [],
): OrderKey {
  const { key, planner, timeFormat } = at.table;
  const stored = columnRef(at, column);
  const { type, facts } = stored;
  const isKey = key.includes(column.name);
  // A cursor from before the promise has another spelling, and goes on in the order that it was made for.
  const isTime = type !== undefined && kindOfType(type) === "timestamp";
  const hasTimeFormat =
    timeFormat !== undefined &&
    (!isTime || bounds.every((value) => value === null || isSpelledAs(timeFormat, value)));
  return {
    expression: planner.sortsAsStored({ type, facts, isKey, hasTimeFormat })
      ? stored
      : { kind: "comparable", of: stored, type },
    type,
    descending,
    isNullable: !isKey && facts?.isNullable !== false,
  };
}
