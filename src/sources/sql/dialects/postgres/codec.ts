import { type AnyType, kindOfType } from "../../../../types/type.js";
import type { TimeZone } from "../../query/time-zone.js";
import type { Codec, Decode, Shadow } from "../codec.js";
import { type Sql, sql } from "../sql.js";
import { standardDecoder } from "../standard/decode.js";
import { createEncoder } from "../standard/encode.js";

export const asText = (column: Sql): Sql => sql`${column}::text`;

const TEXT: Shadow = { kind: "text", sql: asText };

/** The driver reads dates in the process's zone, gives int8 as a string, and unwraps a JSON string. */
const SHADOWS: Readonly<Record<string, Shadow>> = {
  timestamp: TEXT,
  date: TEXT,
  array: TEXT,
  json: {
    kind: "text",
    sql: (column) => sql`case when left(${column}::text, 1) = '"' then ${column}::text end`,
  },
  id: { kind: "wide", sql: (column) => sql`pg_typeof(${column}) = 'int8'::regtype` },
};

/** A column without a zone ignores the offset, and one with a zone applies it. */
export function timeWithOffset(clock: string, offset: string): string {
  return clock + offset;
}

export const postgresCodec: Codec = {
  shadow: (type) => SHADOWS[kindOfType(type)],
  decoder,
  encode: createEncoder({ time: timeWithOffset }),
  decodePosition: (value) => value,
};

function decoder(type: AnyType, zone: TimeZone): Decode | undefined {
  const { structure } = type.definition;
  if (structure.kind === "id") return decodeId;
  const standard = standardDecoder(type, zone, decoder);
  if (structure.kind !== "array" || kindOfType(structure.element) === "id") return standard;
  const decodeElement = decoder(structure.element, zone) ?? ((element) => element);
  // An array's own text is exact where the driver's reading of dates and decimals is not.
  return (value, text) =>
    typeof text === "string" && text.startsWith("{")
      ? parseArrayLiteral(text).map((each) => decodeElement(each))
      : standard!(value);
}

function decodeId(value: unknown, isWide: unknown): unknown {
  return isWide === true && typeof value === "string" && Number.isSafeInteger(Number(value))
    ? Number(value)
    : value;
}

/** https://www.postgresql.org/docs/current/arrays.html#ARRAYS-IO */
function parseArrayLiteral(literal: string): unknown[] {
  const open: unknown[][] = [[]];
  for (const [token, quoted] of literal.matchAll(/"((?:[^"\\]|\\.)*)"|[{}]|[^{},"]+/gs)) {
    if (token === "{") open.push([]);
    else if (token === "}") open.at(-2)!.push(open.pop());
    else open.at(-1)!.push(quoted?.replace(/\\(.)/gs, "$1") ?? (token === "NULL" ? null : token));
  }
  return open[0]![0] as unknown[];
}
