import { MAY_HAVE_LONG_NUMBER } from "../../../../types/long-numbers.js";
import { type AnyType, kindOfType } from "../../../../types/type.js";
import { toHex } from "../../../../util/bytes.js";
import { isList, isObject } from "../../../../util/objects.js";
import type { TimeZone } from "../../../../types/time-zone.js";
import { type Codec, type Decode, type Shadow, WrittenAs } from "../codec.js";
import { bind, joinSql, raw, type Sql, sql } from "../sql.js";
import { standardDecoder } from "../standard/decode.js";
import { createEncoder } from "../standard/encode.js";
import { isArrayLiteral, parseArrayLiteral } from "./array-literal.js";
import { asText, conversion, needsFacts, postgresWouldChange } from "./conversions.js";
import { HAS_UNUSUAL_SETTINGS } from "./settings.js";

const TEXT: Shadow = { kind: "text", sql: asText };

const JSON_TEXT: Shadow = {
  kind: "text",
  sql: (column) =>
    sql`case when ${column}::text collate "C" ~ '^"|${raw(MAY_HAVE_LONG_NUMBER)}' then ${column}::text end`,
};

/** The driver reads dates in the process's zone, gives int8 as a string, unwraps a JSON string and rounds a JSON number. */
const SHADOWS: Readonly<Record<string, Shadow>> = {
  timestamp: TEXT,
  date: TEXT,
  array: TEXT,
  json: JSON_TEXT,
  object: JSON_TEXT,
  id: { kind: "wide", sql: (column) => sql`pg_typeof(${column}) = 'int8'::regtype` },
};

/** A column without a zone ignores the offset, and one with a zone applies it. */
export function timeWithOffset(clock: string, offset: string): string {
  return clock + offset;
}

const encode = createEncoder({ time: timeWithOffset });

export const postgresCodec: Codec = {
  shadow: (type) => SHADOWS[kindOfType(type)],
  conversion,
  needsFacts,
  hasUnusualSettings: HAS_UNUSUAL_SETTINGS,
  decoder,
  encode(value, type, zone, facts) {
    if (!facts) return encode(value, type, zone);
    const plain = encode(value, type, zone, facts);
    const encoded =
      facts.elementKind === "boolean" || facts.elementKind === "text" ? plain : booleansAsDigits(plain);
    const { compared, operand } = conversion({ type, facts, zone }) ?? {};
    const cast = compared ? undefined : operand;
    if (facts.readsNullAsText && isList(encoded) && encoded.flat(6).includes(null)) {
      const texts = arrayOf(encoded);
      return new WrittenAs(cast?.(texts, encoded) ?? sql`${texts}::${raw(facts.castName!)}[]`);
    }
    const bound = isList(encoded) ? listWithBytesAsText(encoded) : encoded;
    return cast ? new WrittenAs(cast(bind(bound), bound)) : bound;
  },
  wouldChange: postgresWouldChange,
  decodePosition: (value) => value,
};

/** Bytes as they are would be read as the column's binary form, whatever its type. */
export function withBytesAsText(value: unknown): unknown {
  return value instanceof Uint8Array ? `\\x${toHex(value)}` : value;
}

/** In a list, an old `pg` fails on bytes that are no Buffer. */
function listWithBytesAsText(value: unknown): unknown {
  return isList(value) ? value.map(listWithBytesAsText) : withBytesAsText(value);
}

function booleansAsDigits(value: unknown): unknown {
  return isList(value) ? value.map(booleansAsDigits) : typeof value === "boolean" ? Number(value) : value;
}

/** With `array_nulls` off, the NULL in the text of an array is a word. */
function arrayOf(value: unknown): Sql {
  if (isList(value)) return sql`array[${joinSql(value.map(arrayOf))}]`;
  return value instanceof Uint8Array ? sql`${bind(value)}::bytea::text` : sql`${bind(value)}::text`;
}

function decoder(type: AnyType, zone: TimeZone): Decode | undefined {
  const { structure } = type.definition;
  if (structure.kind === "id") return decodeId;
  const standard = standardDecoder(type, zone, decoder);
  // A bit is given as text.
  if (structure.kind === "boolean")
    return (value) => standard!(value === "0" || value === "1" ? +value : value);
  if (structure.kind !== "array") return standard;
  // Only the driver knows whether ids are numbers. The text of an empty array would pass for JSON.
  if (kindOfType(structure.element) === "id")
    return (value, text) => (text === "{}" && !isObject(value) ? [] : standard!(value, text));
  const decodeElements = elementDecoder(type, zone);
  // An array's own text is exact where the driver's reading of dates and decimals is not.
  return (value, text) =>
    isArrayLiteral(text) ? decodeElements(parseArrayLiteral(text)) : standard!(value, text);
}

/** For the elements of an array's text, which are texts. */
function elementDecoder(type: AnyType, zone: TimeZone): Decode {
  const { structure } = type.definition;
  if (structure.kind === "bytes") return decodeBytes;
  if (structure.kind !== "array") return decoder(type, zone) ?? ((element) => element);
  const decodeElement = elementDecoder(structure.element, zone);
  const decodeJson = standardDecoder(type, zone, decoder)!;
  return (value) => (isList(value) ? value.map((each) => decodeElement(each)) : decodeJson(value));
}

function decodeBytes(value: unknown): unknown {
  if (typeof value !== "string" || !value.startsWith("\\x")) return value;
  return Uint8Array.from(value.slice(2).match(/../g) ?? [], (pair) => parseInt(pair, 16));
}

function decodeId(value: unknown, isWide: unknown): unknown {
  return isWide === true && typeof value === "string" && Number.isSafeInteger(Number(value))
    ? Number(value)
    : value;
}
