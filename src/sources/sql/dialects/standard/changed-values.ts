import { compareDecimals, decimalText } from "../../../../types/decimal.js";
import { DAY } from "../../../../types/calendar.js";
import { kindOfType } from "../../../../types/type.js";
import type { KnownColumn } from "../codec.js";

// The ways in which every database changes a value to fit its column. A dialect adds its own.

export function wouldChange(value: unknown, column: KnownColumn): boolean {
  const { kind, scale, length } = column.facts;
  if (scale !== undefined) return !fitsScale(withoutFloatError(value), scale);
  if (kind === "float") return isExactNumber(column) && !fitsDigits(value, column.facts.digits ?? 15);
  // Spaces at the end are cut off.
  if (kind === "text" && typeof value === "string" && length !== undefined)
    return value.length > length && [...value].length > length;
  if (kind !== "date" || !(value instanceof Date)) return false;
  return Date.parse(`${column.zone.format(value.getTime())[0].replace(" ", "T")}Z`) % DAY !== 0;
}

/** A client that adds 0.1 and 0.2 means 0.3. */
function withoutFloatError(value: unknown): unknown {
  const isComputed = typeof value === "number" && !Number.isInteger(value);
  return isComputed ? Number(value.toPrecision(15)) : value;
}

/** A negative scale rounds to tens, hundreds and so on. What is no number is left for the database to refuse. */
export function fitsScale(value: unknown, scale: number): boolean {
  const [whole = "", fraction = ""] =
    decimalText(typeof value === "string" ? value.trim() : value)?.split(".") ?? [];
  return !/[1-9]/.test(scale < 0 ? whole.slice(scale) + fraction : fraction.slice(scale));
}

/** Whether a number is the same after rounding to so many significant digits. */
export function fitsDigits(value: unknown, digits: number): boolean {
  const exact = decimalText(value);
  if (exact === undefined) return true;
  const rounded = decimalText(digits < 15 ? Number(exact).toPrecision(digits) : Number(exact));
  return rounded !== undefined && compareDecimals(exact, rounded) === 0;
}

/** A `t.float` promises no more than the nearest value that its column has. */
export function isExactNumber({ type }: KnownColumn): boolean {
  return type !== undefined && ["integer", "bigint", "decimal", "id"].includes(kindOfType(type));
}
