import { sortOrderOf } from "../../../types/enum-storage.js";
import { type AnyType, kindOfType } from "../../../types/type.js";
import { isSpelledAs } from "./time-format.js";
import { type ColumnRef, type Expression, isKeyColumn, type OrderKey } from "./tree.js";

/** The order key for a column. `bounds` are the values that cursors hold for it. */
export function sortKey(stored: ColumnRef, descending: boolean, bounds: readonly unknown[] = []): OrderKey {
  const { planner, timeFormat } = stored.from.table;
  const { type, facts, definition } = stored;
  const isKey = isKeyColumn(stored);
  const isNullable = !isKey && facts?.isNullable !== false;
  if (sortOrderOf(type)) return { expression: inSortOrder(stored, type), type, descending, isNullable };
  // A cursor from before the promise has another spelling, and goes on in the order that it was made for.
  const isTime = type !== undefined && kindOfType(type) === "timestamp";
  const hasTimeFormat =
    timeFormat !== undefined &&
    !definition &&
    (!isTime || bounds.every((value) => value === null || isSpelledAs(timeFormat, value)));
  return {
    expression: planner.sortsAsStored({ type, facts, isKey, hasTimeFormat })
      ? stored
      : { kind: "comparable", of: stored, type },
    type,
    descending,
    isNullable,
  };
}

/** What a value is sorted by: itself, unless it is an enum with an order of its own. */
export function inSortOrder(value: Expression, type: AnyType | undefined): Expression {
  const order = sortOrderOf(type);
  return order ? { kind: "rank", of: value, order } : value;
}
