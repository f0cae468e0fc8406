import { compareDecimals, decimalText } from "../../types/decimal.js";
import {
  MIN_LIKELY_JULIAN_DAY,
  MIN_LIKELY_UNIX_SECONDS,
  instantOf,
  timeFromNumber,
} from "../../types/time.js";
import { type AnyType, kindOfType } from "../../types/type.js";
import { canonicalKey } from "../contract/key.js";

/**
 * Orders two values that are not null, as a database would order a column of the declared type.
 * It returns NaN for values that have no order, such as a number and a word.
 */
export function compareValues(left: unknown, right: unknown, type: AnyType | undefined): number {
  if (typeof left === "number" && typeof right === "number") return left - right;
  const kind = type && kindOfType(type);
  if (kind === "timestamp" || kind === "date" || left instanceof Date || right instanceof Date) {
    return instantOf(left) - instantOf(right);
  }
  if (typeof left === "string" && typeof right === "string" && kind !== "decimal" && kind !== "bigint") {
    return kind === "uuid" ? compareText(left.toLowerCase(), right.toLowerCase()) : compareText(left, right);
  }
  if (left instanceof Uint8Array && right instanceof Uint8Array) return compareBytes(left, right);
  const leftNumber = numericText(left, kind === "id");
  const rightNumber = numericText(right, kind === "id");
  if (leftNumber !== undefined && rightNumber !== undefined) return compareDecimals(leftNumber, rightNumber);
  return canonicalKey(left) === canonicalKey(right) ? 0 : NaN;
}

/** Orders a record's value against a filter's operand, which in a row rule may be of any type. */
export function compareWithOperand(value: unknown, operand: unknown, type: AnyType | undefined): number {
  if (typeof value === "string" && typeof operand !== "string" && !(operand instanceof Date)) {
    // The code "007" is not the number 7, and "0e1" is not 0.
    const isNumber = holdsNumbers(type) || decimalText(value) === value;
    if (!isNumber && !(operand instanceof Uint8Array)) return NaN;
  }
  if (operand === Infinity || operand === -Infinity) {
    if (numericText(value, false) !== undefined) return -operand;
  }
  if (operand instanceof Date && (typeof value === "number" || typeof value === "bigint")) {
    const min = Number.isInteger(Number(value)) ? MIN_LIKELY_UNIX_SECONDS : MIN_LIKELY_JULIAN_DAY;
    return value >= min ? timeFromNumber(Number(value)).getTime() - operand.getTime() : NaN;
  }
  return compareValues(value, operand, type);
}

/** Whether a text in a column of this type represents a number. */
export function holdsNumbers(type: AnyType | undefined): boolean {
  return type !== undefined && ["integer", "float", "number", "decimal", "bigint"].includes(kindOfType(type));
}

/** A hash key that is the same for values that compare as equal, for fast lookups in a long list. */
export function hashKeyOf(value: unknown, type: AnyType | undefined): string | number {
  const kind = type && kindOfType(type);
  if (kind === "timestamp" || kind === "date") return instantOf(value);
  const key = canonicalKey(value);
  if (typeof key === "number") return key;
  return decimalText(key) === undefined ? key.toLowerCase() : Number(key);
}

/** An id such as "01" is text, and never the number 1. */
export function numericText(value: unknown, isId: boolean): string | undefined {
  const text = decimalText(typeof value === "boolean" ? Number(value) : value);
  return isId && typeof value === "string" && text !== value ? undefined : text;
}

/** By code point, which is the order of UTF-8 bytes. JavaScript's own order differs above U+FFFF. */
function compareText(left: string, right: string): number {
  const shared = Math.min(left.length, right.length);
  for (let at = 0; at < shared; at++) {
    if (left.charCodeAt(at) !== right.charCodeAt(at)) return left.codePointAt(at)! - right.codePointAt(at)!;
  }
  return left.length - right.length;
}

function compareBytes(left: Uint8Array, right: Uint8Array): number {
  const at = left.findIndex((byte, index) => byte !== right[index]);
  return at < 0 || at >= right.length ? left.length - right.length : left[at]! - right[at]!;
}
