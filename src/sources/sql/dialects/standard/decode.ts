import { decimalText } from "../../../../types/decimal.js";
import { parseExactly } from "../../../../types/long-numbers.js";
import { DAY } from "../../../../types/calendar.js";
import { dayOf, parseTime, timeFromNumber } from "../../../../types/time.js";
import { type AnyType, kindOfType } from "../../../../types/type.js";
import { timeOf } from "../../../../util/fine-time.js";
import { isList } from "../../../../util/objects.js";
import type { TimeZone } from "../../../../types/time-zone.js";
import type { Codec, Decode, Shadow } from "../codec.js";
import { type Sql, sql } from "../sql.js";

const BOOLEANS = new Map<unknown, boolean>([
  ...[1, 1n, "t"].map((stored) => [stored, true] as const),
  ...[0, 0n, "f"].map((stored) => [stored, false] as const),
]);

/** The decoder that most drivers need. `decoder` is the dialect's own, for the elements of a list. */
export function standardDecoder(
  type: AnyType,
  zone: TimeZone,
  decoder: Codec["decoder"],
): Decode | undefined {
  const { structure } = type.definition;
  switch (structure.kind) {
    case "boolean":
      return (value) =>
        BOOLEANS.get(value instanceof Uint8Array && value.length === 1 ? value[0] : value) ?? value;
    case "integer":
    case "number":
    case "float":
      return decodeNumber;
    case "enum":
      return structure.values.every(([, value]) => typeof value === "number") ? decodeNumber : undefined;
    case "timestamp":
      return (value, text) => decodeTimestamp(preferText(value, text), zone);
    case "date":
      return (value, text) => decodeDate(preferText(value, text));
    case "json":
    case "object":
    case "nested":
      return (value, text) => decodeJson(type, value, text);
    case "array":
      return arrayDecoder(type, structure.element, zone, decoder);
    default:
      return undefined;
  }
}

/** A row may have only the text, and a record from elsewhere only the value. */
function preferText(value: unknown, text: unknown): unknown {
  return value === undefined ? text : (text ?? value);
}

/** BIGINT and NUMERIC arrive as text, and integers may arrive as bigints. */
function decodeNumber(value: unknown): unknown {
  if (typeof value === "bigint") return Number(value);
  return typeof value === "string" && decimalText(value) !== undefined ? Number(value) : value;
}

function decodeTimestamp(value: unknown, zone: TimeZone): unknown {
  if (typeof value === "number" || typeof value === "bigint") return timeFromNumber(Number(value));
  const written = typeof value === "string" ? parseTime(value) : undefined;
  if (!written) return value;
  const { clock, offset, finerDigits } = written;
  return timeOf(offset === undefined ? zone.instantOf(clock) : clock - offset, finerDigits);
}

/** In rows that the user fetched, a DATE is midnight in the process's zone. */
function decodeDate(value: unknown): unknown {
  if (typeof value === "number") return timeFromNumber(value);
  if (!(value instanceof Date) || Number.isNaN(value.getTime())) return value;
  const isUtc = value.getTime() % DAY === 0;
  return dayOf(isUtc ? value.getTime() : Date.UTC(value.getFullYear(), value.getMonth(), value.getDate()));
}

/** `text` is given where the driver may have parsed the value, and lost something. */
function decodeJson(type: AnyType, value: unknown, text: unknown): unknown {
  const json = text ?? value;
  if (typeof json !== "string") return value;
  try {
    return parseExactly(json, type);
  } catch {
    return value;
  }
}

function arrayDecoder(type: AnyType, element: AnyType, zone: TimeZone, decoder: Codec["decoder"]): Decode {
  // Ids stay as they are, and parsing the list has parsed any JSON within it.
  const decodeElement = ["id", "json", "object"].includes(kindOfType(element))
    ? undefined
    : decoder(element, zone);
  return (value, text) => {
    const list = decodeJson(type, value, text);
    return isList(list) && decodeElement ? list.map((each) => decodeElement(each)) : list;
  };
}

/** For a time in a key that no field declares. The driver would read it in the process's zone, to the millisecond. */
export function timeKeyShadow(asText: (column: Sql) => Sql, zone: TimeZone): Shadow {
  return { kind: "value", sql: asText, decode: (text) => decodeTimestamp(text, zone) };
}

/** Numbers of up to 15 digits are exact as they are. */
export function digitsShadow(asText: (column: Sql) => Sql): Shadow {
  return {
    kind: "digits",
    sql: (column) => sql`case when length(${column}) > 15 then ${asText(column)} end`,
  };
}
