import { decimalText } from "../../../../types/decimal.js";
import { DAY, dayOf, parseTime, timeFromNumber } from "../../../../types/time.js";
import { type AnyType, kindOfType } from "../../../../types/type.js";
import { isList } from "../../../../util/objects.js";
import type { Dialect } from "../dialect.js";
import type { TimeZone } from "../../query/time-zone.js";

/** Turns what a driver gave into a value of the declared type. What it cannot, it leaves for the type to refuse. */
export type Decode = (value: unknown, companion?: unknown) => unknown;

const BOOLEANS = new Map<unknown, boolean>([
  ...[1, 1n, "t"].map((stored) => [stored, true] as const),
  ...[0, 0n, "f"].map((stored) => [stored, false] as const),
]);

export function decoderFor(type: AnyType, dialect: Dialect, zone: TimeZone): Decode | undefined {
  const { structure } = type.definition;
  switch (structure.kind) {
    case "boolean":
      return (value) =>
        BOOLEANS.get(value instanceof Uint8Array && value.length === 1 ? value[0] : value) ?? value;
    case "integer":
    case "number":
      return dialect.name === "sqlite" ? undefined : decodeNumber;
    case "float":
      return decodeNumber;
    case "enum":
      return structure.values.every(([, value]) => typeof value === "number") ? decodeNumber : undefined;
    case "id":
      return dialect.name === "postgres"
        ? (value, isWide) => (isWide === true ? safeNumber(value) : value)
        : undefined;
    case "timestamp":
      return (value, text) => decodeTimestamp(text ?? value, zone);
    case "date":
      return (value, text) => decodeDate(text ?? value);
    case "json":
    case "object":
    case "nested":
      return (value, text) => (typeof value === "string" ? parseJson(text ?? value) : value);
    case "array":
      return arrayDecoder(structure.element, dialect, zone);
    default:
      return undefined;
  }
}

/** BIGINT and NUMERIC arrive as text, and SQLite's integers may be bigints. */
function decodeNumber(value: unknown): unknown {
  if (typeof value === "bigint") return Number(value);
  return typeof value === "string" && decimalText(value) !== undefined ? Number(value) : value;
}

function safeNumber(value: unknown): unknown {
  return typeof value === "string" && Number.isSafeInteger(Number(value)) ? Number(value) : value;
}

function decodeTimestamp(value: unknown, zone: TimeZone): unknown {
  if (typeof value === "number" || typeof value === "bigint") return timeFromNumber(Number(value));
  const written = typeof value === "string" ? parseTime(value) : undefined;
  if (!written) return value;
  return new Date(
    written.offset === undefined ? zone.instantOf(written.clock) : written.clock - written.offset,
  );
}

/** In rows that the user fetched, a DATE is midnight in the process's zone. */
function decodeDate(value: unknown): unknown {
  if (typeof value === "number") return timeFromNumber(value);
  if (!(value instanceof Date) || Number.isNaN(value.getTime())) return value;
  const isUtc = value.getTime() % DAY === 0;
  return dayOf(isUtc ? value.getTime() : Date.UTC(value.getFullYear(), value.getMonth(), value.getDate()));
}

function parseJson(text: unknown): unknown {
  try {
    return JSON.parse(text as string);
  } catch {
    return text;
  }
}

function arrayDecoder(element: AnyType, dialect: Dialect, zone: TimeZone): Decode {
  const decodeElement = kindOfType(element) === "id" ? undefined : decoderFor(element, dialect, zone);
  return (value, text) => {
    // PostgreSQL's own spelling is exact where the driver's reading of dates and decimals is not.
    const isLiteral = typeof text === "string" && text.startsWith("{") && kindOfType(element) !== "id";
    const list = isLiteral ? parseArrayLiteral(text) : typeof value === "string" ? parseJson(value) : value;
    const isParsed = !isLiteral && ["json", "object"].includes(kindOfType(element));
    return isList(list) && decodeElement && !isParsed ? list.map((each) => decodeElement(each)) : list;
  };
}

/** https://www.postgresql.org/docs/current/arrays.html#ARRAYS-IO */
function parseArrayLiteral(literal: string): unknown {
  const open: unknown[][] = [[]];
  for (const [token, quoted] of literal.matchAll(/"((?:[^"\\]|\\.)*)"|[{}]|[^{},"]+/gs)) {
    if (token === "{") open.push([]);
    else if (token === "}") open.at(-2)!.push(open.pop());
    else open.at(-1)!.push(quoted?.replace(/\\(.)/gs, "$1") ?? (token === "NULL" ? null : token));
  }
  return open[0]![0];
}
