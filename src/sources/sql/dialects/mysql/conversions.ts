import { RequestError } from "../../../../errors/errors.js";
import { decimalText } from "../../../../types/decimal.js";
import { type AnyType, kindOfType } from "../../../../types/type.js";
import { holdsNumbers } from "../../../evaluate/compare.js";
import { holdsTimes } from "../../query/table-facts.js";
import type { Conversion, KnownColumn } from "../codec.js";
import { type Sql, sql } from "../sql.js";
import { wouldChange } from "../standard/changed-values.js";
import { timeKeyShadow } from "../standard/decode.js";

export const concatenated = (column: Sql): Sql => sql`concat(${column})`;

export const TIME_OF_DAY = /^-?\d{1,3}(:[0-5]\d){1,2}(\.\d+)?$/;

const asNumber = (column: Sql): Sql => sql`(${column} + 0)`;

/** A TIMESTAMP is printed in the session's zone. The zero date has no instant. */
function inUtc(column: Sql): Sql {
  const seconds = sql`unix_timestamp(${column})`;
  const clock = sql`timestampadd(microsecond, ${seconds} * 1000000, timestamp '1970-01-01 00:00:00')`;
  return sql`if(${seconds} > 0, ${concatenated(clock)}, ${concatenated(column)})`;
}

/** What the session would take for the same instant. A zero date stays as it is. */
function inSessionZone(bound: Sql, value: unknown): Sql {
  return /^\d{4}-(?!00)\d\d-(?!00)/.test(String(value))
    ? sql`convert_tz(${bound}, '+00:00', @@time_zone)`
    : bound;
}

export function conversion(column: KnownColumn, operands: readonly unknown[] = []): Conversion | undefined {
  const { type, facts, zone } = column;
  const kind = type && kindOfType(type);
  // A table's own zone says what the session's is.
  if (facts.isInSessionZone && !zone.isGiven && kind !== "string") {
    const shadow = kind === "id" ? timeKeyShadow(inUtc, zone) : ({ kind: "text", sql: inUtc } as const);
    return { shadow, operand: inSessionZone };
  }
  if (kind === "id" && holdsTimes(facts)) return { shadow: timeKeyShadow(concatenated, zone) };
  switch (facts.baseType) {
    case "bit":
      if (kind === "bytes") return { compared: (bits) => sql`cast(${bits} as binary)` };
      if (!holdsNumbers(type)) return undefined;
      return { shadow: { kind: "value", sql: (bits) => concatenated(asNumber(bits)) }, compared: asNumber };
    case "year":
      // It would take 24 for 2024.
      return operands.some((value) => Number(value) < 1901) ? { compared: asNumber } : undefined;
    case "time":
      // It would take other text for midnight.
      return operands.every((value) => TIME_OF_DAY.test(String(value))) ? undefined : unsuitable();
    default:
      return undefined;
  }
}

function unsuitable(): never {
  throw new RequestError("A value in the filter or cursor does not suit its field.", { parameter: "filter" });
}

export function needsFacts(type: AnyType, value: unknown): boolean {
  return kindOfType(type) === "id"
    ? value instanceof Date
    : value instanceof Uint8Array && holdsNumbers(type);
}

export function mysqlWouldChange(value: unknown, column: KnownColumn): boolean {
  const { baseType, type, length, kind } = column.facts;
  if (baseType === "year" && Number(value) > 0 && Number(value) < 100) return true;
  // It pads with zero bytes.
  if (baseType === "binary" && value instanceof Uint8Array) return value.length !== length;
  if (baseType === "bit" && value instanceof Uint8Array) return value.length !== Math.ceil(length! / 8);
  // It drops spaces at the end, and reads "12" as twelve seconds.
  if (baseType === "char" && typeof value === "string" && value.endsWith(" ")) return true;
  if (baseType === "time" && typeof value === "string") return !TIME_OF_DAY.test(value);
  // A number stands for the label at that place.
  if (kind === "enum" && typeof value === "string" && decimalText(value) !== undefined)
    return !type.includes(`'${value}'`);
  return wouldChange(value, column);
}
