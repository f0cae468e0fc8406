import type { JsonObject } from "../json/json-value.js";
import { fromBase64, toBase64 } from "../util/base64.js";
import { decimalText, trimDecimal } from "./decimal.js";
import { dayOf, instantOf, parseTime } from "./time.js";
import { type Encoding, Mismatch, type Parsing, type ScalarKind, Type } from "./type.js";

/** Each function returns `undefined` for what it does not accept, or a `Mismatch` that says more. */
interface Scalar {
  readonly schema: JsonObject;
  /** What error messages tell a client to send, if the type's name is not enough. */
  readonly expects?: string;
  readonly encode: (value: unknown, encoding: Encoding) => unknown;
  readonly parse: (input: unknown, parsing: Parsing) => unknown;
}

function scalar<Value, Json, Input = Json>(kind: ScalarKind, scalar: Scalar): Type<Value, Json, Input> {
  const { schema, expects = kind, encode, parse } = scalar;
  return new Type({
    name: kind,
    structure: { kind },
    schema,
    encode: (value, encoding) => encode(value, encoding) ?? Mismatch.of(kind, value),
    parse: (input, parsing) => parse(input, parsing) ?? Mismatch.of(expects, input),
  });
}

const INTEGER = /^[+-]?\d+$/;
const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i;
/** No database holds more digits, and the time to parse a bigint grows with their square. */
const MAX_INPUT_DIGITS = 1000;
const BOOLEAN_TEXTS = new Map(Object.entries({ true: true, false: false, 1: true, 0: false }));

const trimmed = (input: unknown): unknown => (typeof input === "string" ? input.trim() : input);
const asString = (value: unknown): string | undefined => (typeof value === "string" ? value : undefined);
const asFinite = (value: unknown): unknown => (Number.isFinite(value) ? value : undefined);

function asSafeInteger(value: unknown): number | undefined {
  const number = typeof value === "bigint" ? Number(value) : value;
  return Number.isSafeInteger(number) ? (number as number) : undefined;
}

function numberFrom(input: unknown, { text }: Parsing): unknown {
  return text === true && decimalText(trimmed(input)) !== undefined ? Number(input) : input;
}

function asBigint(value: unknown): bigint | undefined {
  if (typeof value === "bigint") return value;
  const isExact = typeof value === "string" ? INTEGER.test(value) : Number.isSafeInteger(value);
  return isExact ? BigInt(value as string | number) : undefined;
}

function digitsFrom(input: unknown): unknown {
  return typeof input === "string" && input.length > MAX_INPUT_DIGITS ? undefined : trimmed(input);
}

function asUuid(value: unknown): string | undefined {
  return typeof value === "string" && UUID.test(value) ? value.toLowerCase() : undefined;
}

/**
 * An id, held as a string, an integer or a bigint. Integers stay numbers in plain JSON, and become strings in
 * JSON:API and beyond 2^53. In GraphQL it is `ID`.
 */
export const id: Type<string | number | bigint, string | number> = scalar("id", {
  schema: { type: ["string", "integer"] },
  encode(value, { graphql }) {
    if (typeof value === "string") return value;
    const number = asSafeInteger(value);
    if (number !== undefined) return graphql ? String(number) : number;
    return typeof value === "bigint" ? String(value) : undefined;
  },
  parse: (input) => asString(input) ?? asSafeInteger(input),
});

/** A UUID, held as text and shown in lower case. In GraphQL it is `UUID`. */
export const uuid: Type<string, string> = scalar("uuid", {
  schema: { type: "string", format: "uuid" },
  encode: asUuid,
  parse: asUuid,
});

/** A string. In GraphQL it is `String`. */
export const string: Type<string, string> = scalar("string", {
  schema: { type: "string" },
  encode: asString,
  parse: asString,
});

/**
 * A whole number within 2^53, held as a number or a bigint. In GraphQL it is `Int`, which has only 32 bits.
 */
export const integer: Type<number | bigint, number> = scalar("integer", {
  schema: { type: "integer" },
  encode(value, { graphql }) {
    const number = asSafeInteger(value);
    if (number === undefined && (typeof value === "bigint" || Number.isInteger(value))) {
      return Mismatch.of("integer (declare t.bigint for larger ones)", value, "an integer beyond 2^53");
    }
    if (number === undefined || !graphql || (number | 0) === number) return number;
    return Mismatch.of("GraphQL's 32-bit Int (declare t.bigint for larger ones)", value, "a larger integer");
  },
  parse: (input, parsing) => asSafeInteger(numberFrom(input, parsing)),
});

const finite: Scalar = {
  schema: { type: "number" },
  encode: asFinite,
  parse: (input, parsing) => asFinite(numberFrom(input, parsing)),
};

/** A finite number. In GraphQL it is `Float`. */
export const float: Type<number, number> = scalar("float", finite);

/** A finite number, or a bigint within 2^53. In GraphQL it is `Float`. */
export const number: Type<number | bigint, number> = scalar("number", {
  ...finite,
  encode: (value) => asFinite(value) ?? asSafeInteger(value),
});

/** `true` or `false`. In GraphQL it is `Boolean`. */
export const boolean: Type<boolean, boolean> = scalar("boolean", {
  schema: { type: "boolean" },
  expects: "true or false",
  encode: (value) => (typeof value === "boolean" ? value : undefined),
  parse(input, { text }) {
    if (typeof input === "boolean") return input;
    return text === true && typeof input === "string"
      ? BOOLEAN_TEXTS.get(input.trim().toLowerCase())
      : undefined;
  },
});

const TIMESTAMP_EXAMPLE = "a timestamp such as 2024-03-10T09:00:00Z";

/**
 * A point in time, held as a `Date` or as text. It is shown in UTC, as in `"2024-03-10T09:00:00.000Z"`. In
 * GraphQL it is `DateTime`.
 */
export const timestamp: Type<Date | string, string, Date> = scalar("timestamp", {
  schema: { type: "string", format: "date-time" },
  expects: TIMESTAMP_EXAMPLE,
  encode(value, { timeZone }) {
    const time = instantOf(value);
    return Number.isNaN(time) ? undefined : (timeZone?.isoString(time) ?? new Date(time).toISOString());
  },
  parse(input, { text }) {
    if (input instanceof Date) return Number.isNaN(input.getTime()) ? undefined : input;
    if (typeof input !== "string") return undefined;
    // In a URL, the plus of an offset that was not escaped arrives as a space.
    const normalized =
      text === true ? input.trim().replace(/(?<=:\d\d(?:\.\d+)?) (?=\d\d:?\d\d$)/, "+") : input.trim();
    const parsed = parseTime(normalized);
    if (parsed?.hasTimeOfDay && parsed.offset === undefined) {
      return Mismatch.of(TIMESTAMP_EXAMPLE, input, "a time without a zone");
    }
    const instant = parsed && new Date(parsed.clock - (parsed.offset ?? 0));
    // An offset can move a time outside the four-digit years, and it could then not be parsed back.
    return instant && instant.getUTCFullYear() >= 0 && instant.getUTCFullYear() <= 9999 ? instant : undefined;
  },
});

/**
 * A day, held as text or as a `Date`, whose day in UTC is used. It is shown as `"2024-03-10"`. In GraphQL it
 * is `Date`.
 */
export const date: Type<Date | string, string> = scalar("date", {
  schema: { type: "string", format: "date" },
  expects: "a date such as 2024-03-10",
  encode(value) {
    const time = typeof value === "string" ? (parseTime(value)?.clock ?? NaN) : instantOf(value);
    return Number.isNaN(time) ? undefined : dayOf(time);
  },
  parse(input) {
    const parsed = typeof input === "string" ? parseTime(input.trim()) : undefined;
    return parsed && !parsed.hasTimeOfDay ? dayOf(parsed.clock) : undefined;
  },
});

/**
 * An exact decimal, held as text, a number or a bigint. It is shown as a string, such as `"12.50"`. In
 * GraphQL it is `Decimal`.
 */
export const decimal: Type<string | number | bigint, string> = scalar("decimal", {
  schema: { type: "string", pattern: "^-?\\d+(\\.\\d+)?$" },
  expects: 'a decimal such as "12.50"',
  encode(value, { trimsDecimals }) {
    const text = decimalText(value);
    return trimsDecimals && text !== undefined ? trimDecimal(text) : text;
  },
  parse(input) {
    // JSON.parse has rounded a longer number by now, and the digits that were sent are lost.
    const mayBeRounded =
      typeof input === "number" && Number.isFinite(input) && Number(input.toPrecision(15)) !== input;
    return mayBeRounded && !Number.isSafeInteger(input)
      ? Mismatch.of("a decimal in a string", input, "a number with more than 15 digits")
      : decimalText(digitsFrom(input));
  },
});

/**
 * An integer of any size, held as a bigint, a number or text. It is shown as a string. In GraphQL it is
 * `BigInt`.
 */
export const bigint: Type<bigint | number | string, string, bigint> = scalar("bigint", {
  schema: { type: "string", pattern: "^-?\\d+$" },
  expects: "an integer, as a string if it is beyond 2^53",
  encode: (value) => asBigint(value)?.toString(),
  parse: (input) => asBigint(digitsFrom(input)),
});

/** Binary data, held as a `Uint8Array` and shown in base64. In GraphQL it is `Bytes`. */
export const bytes: Type<Uint8Array, string, Uint8Array> = scalar("bytes", {
  schema: { type: "string", contentEncoding: "base64" },
  expects: "bytes in base64",
  encode: (value) => (value instanceof Uint8Array ? toBase64(value) : undefined),
  parse(input, { text }) {
    if (input instanceof Uint8Array) return input;
    if (typeof input !== "string") return undefined;
    return fromBase64(text === true ? input.replaceAll(" ", "+") : input);
  },
});
