import { decimalText } from "../../../../types/decimal.js";
import { type AnyType, kindOfType, typesWithin } from "../../../../types/type.js";
import { isList, isObject } from "../../../../util/objects.js";
import { toUtf8 } from "../../../../util/utf8.js";
import { holdsNumbers } from "../../../evaluate/compare.js";
import { type ColumnFacts, holdsTimes } from "../../query/table-facts.js";
import type { Conversion, KnownColumn } from "../codec.js";
import { raw, type Sql, sql } from "../sql.js";
import { fitsScale, wouldChange } from "../standard/changed-values.js";
import { timeKeyShadow } from "../standard/decode.js";
import { isArrayLiteral, parseArrayLiteral } from "./array-literal.js";

export const asText = (column: Sql): Sql => sql`${column}::text`;

const asNumeric = (column: Sql): Sql => sql`${column}::numeric`;
const asMoney = (bound: Sql): Sql => sql`${bound}::numeric::money`;

/** The driver gives these as objects. */
const PARSED_TYPES = ["interval", "point", "circle"];
/** They cut text off at so many bytes. */
const MAX_BYTES = new Map(Object.entries({ name: 63, char: 1 }));

export function conversion(column: KnownColumn, operands: readonly unknown[] = []): Conversion | undefined {
  const { type, facts, zone } = column;
  const { baseType, isArray } = facts;
  const kind = type && kindOfType(type);
  if (kind === "array") return isArray ? arrayConversion(column) : undefined;
  if (kind === "id" && holdsTimes(facts)) return { shadow: timeKeyShadow(asText, zone) };
  if (baseType === "money" && !isArray && holdsNumbers(type)) return moneyConversion(column, operands);
  if (kind === "boolean" && facts.kind !== "boolean" && facts.kind !== "text")
    return {
      operand: castTo("bool", "int"),
      compared: baseType === "bit" ? (bit) => sql`${bit}::int` : undefined,
    };
  // As a date, an operand would lose its time of day.
  if (kind === "timestamp" && facts.kind === "date") return { operand: castTo("timestamp") };
  // An oid cannot be compared with a number that is not one.
  if (baseType === "oid" && !operands.every((value) => Number(value) >>> 0 === Number(value)))
    return { compared: (oid) => sql`${oid}::int8` };
  return kind === "string" || kind === "id" || kind === "any" ? textConversion(column, operands) : undefined;
}

/** Casts a value, or a list of them, to each of these types in turn. */
function castTo(...types: readonly string[]): NonNullable<Conversion["operand"]> {
  return (bound, value) =>
    sql`${bound}${raw(types.map((type) => `::${type}${isList(value) ? "[]" : ""}`).join(""))}`;
}

/** A type without comparisons of its own is compared as the text that it prints. */
function textConversion({ type, facts }: KnownColumn, operands: readonly unknown[]): Conversion | undefined {
  const { baseType, isArray, isOrdered, castName } = facts;
  const isParsed = kindOfType(type!) === "string" && (isArray === true || PARSED_TYPES.includes(baseType!));
  const shadow = isParsed ? ({ kind: "value", sql: asText } as const) : undefined;
  if (isArray || operands.some((value) => isTooLong(value, facts))) return { shadow, compared: asText };
  if (baseType === "json" || baseType === "jsonb") return { compared: (json) => sql`(${json} #>> '{}')` };
  if (isOrdered) return shadow && { shadow };
  return { shadow, compared: asText, operand: castTo(castName!, "text") };
}

function isTooLong(value: unknown, { baseType }: ColumnFacts): boolean {
  const maxBytes = MAX_BYTES.get(baseType!);
  return typeof value === "string" && maxBytes !== undefined && toUtf8(value).length > maxBytes;
}

/** The text of an amount depends on `lc_monetary`. An operand that money cannot hold would be rounded, or refused. */
function moneyConversion({ facts }: KnownColumn, operands: readonly unknown[]): Conversion {
  const shadow = { kind: "value", sql: (column: Sql) => asText(asNumeric(column)) } as const;
  const isAmount = (value: unknown): boolean =>
    fitsScale(value, facts.scale!) && Math.abs(Number(value)) < 9e15;
  if (!operands.every(isAmount)) return { shadow, compared: asNumeric, operand: castTo("numeric") };
  return {
    shadow,
    operand: castTo("numeric", "money"),
    position: { read: asNumeric, bind: asMoney },
  };
}

function arrayConversion({ type, facts }: KnownColumn): Conversion | undefined {
  // The boxes in an array are separated by semicolons.
  if (facts.baseType === "box") {
    return {
      shadow: { kind: "text", sql: (column) => sql`${column}::text[]::text` },
      operand: castTo("text", "box"),
    };
  }
  if (facts.baseType !== "money" || !holdsNumbers(innermost(type!))) return undefined;
  return {
    shadow: { kind: "text", sql: (column) => sql`${column}::numeric[]::text` },
    operand: castTo("numeric", "money"),
  };
}

export function needsFacts(type: AnyType, value: unknown, text: unknown): boolean {
  const kind = kindOfType(type);
  if (kind === "timestamp" || kind === "date") return typeof text === "string" && isInOtherDateStyle(text);
  if (kind === "id") return value instanceof Date;
  if (kind === "string") return isList(value) || (isObject(value) && !(value instanceof Date));
  if (kind !== "array") return holdsNumbers(type) && isLikeMoney(value);
  if (!isArrayLiteral(text)) return false;
  if (/^[^"]*\),\([^"]*$/.test(text)) return true;
  return holdsNumbers(innermost(type)) && parseArrayLiteral(text).flat(6).some(isLikeMoney);
}

function isInOtherDateStyle(text: string): boolean {
  return /^(\d\d[-./]\d\d[-./]\d{4}|[A-Z][a-z]{2} (\d\d [A-Z][a-z]{2}|[A-Z][a-z]{2} \d\d) \d\d:)/.test(text);
}

function isLikeMoney(value: unknown): boolean {
  return typeof value === "string" && decimalText(value) === undefined && /\d/.test(value);
}

function innermost(type: AnyType): AnyType {
  return typesWithin(type).find((each) => kindOfType(each) !== "array")!;
}

/** PostgreSQL refuses such a number without naming its column. */
function overflows(value: unknown, type: string): boolean {
  const [, precision, scale] = /^numeric\((\d+),(-?\d+)\)/.exec(type) ?? [];
  const whole =
    precision === undefined ? undefined : /[1-9]\d*/.exec(decimalText(value)?.split(".")[0] ?? "")?.[0];
  return whole !== undefined && whole.length > Number(precision) - Number(scale);
}

export function postgresWouldChange(value: unknown, column: KnownColumn): boolean {
  const { type, facts } = column;
  if (facts.isArray && isList(value)) {
    const element = {
      ...column,
      type: type && innermost(type),
      facts: { ...facts, kind: facts.elementKind! },
    };
    return value.some((each) => postgresWouldChange(each, element));
  }
  if (overflows(value, facts.type)) return true;
  // Some types find numbers in the text of any JSON.
  if (type && ["json", "object"].includes(kindOfType(type)) && value !== null)
    return PARSED_TYPES.includes(facts.baseType!);
  // An oid would wrap around.
  return (
    isTooLong(value, facts) || (facts.baseType === "oid" && Number(value) < 0) || wouldChange(value, column)
  );
}
