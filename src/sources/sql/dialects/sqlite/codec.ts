import { decimalText } from "../../../../types/decimal.js";
import { kindOfType } from "../../../../types/type.js";
import type { Codec } from "../codec.js";
import { sql } from "../sql.js";
import { fitsDigits, isExactNumber } from "../standard/changed-values.js";
import { digitsShadow, standardDecoder } from "../standard/decode.js";
import { createEncoder } from "../standard/encode.js";

const DIGITS = digitsShadow((column) => sql`cast(${column} as text)`);

export const sqliteCodec: Codec = {
  // The driver rounds an integer beyond 2^53.
  shadow: (type) => (["id", "bigint", "decimal"].includes(kindOfType(type)) ? DIGITS : undefined),
  conversion: () => undefined,
  needsFacts: () => false,
  // Any column may hold text, which must not pass for a number.
  decoder: (type, zone) =>
    ["integer", "number"].includes(kindOfType(type))
      ? undefined
      : standardDecoder(type, zone, sqliteCodec.decoder),
  encode: createEncoder({
    // The text is kept as it is, and SQLite's own `current_timestamp` has no fraction.
    time: (clock) => clock.replace(/\.000$/, ""),
    // The driver refuses booleans, and binds every number as a real.
    primitive(value) {
      if (typeof value === "boolean" || Number.isSafeInteger(value)) return BigInt(value as number);
      return typeof value === "bigint" && BigInt.asIntN(64, value) !== value ? String(value) : value;
    },
  }),
  wouldChange(value, column) {
    const { kind, type } = column.facts;
    if (!isExactNumber(column) || (kind !== "numericAffinity" && kind !== "timeAffinity")) return false;
    // What is no integer of 64 bits is stored as a double, and in a REAL column so is any other number.
    const digits = decimalText(value) ?? "";
    const isInteger = /^-?\d+$/.test(digits) && BigInt.asIntN(64, BigInt(digits)) === BigInt(digits);
    return (!isInteger || /^(?!.*int).*(real|floa|doub)/i.test(type)) && !fitsDigits(value, 15);
  },
  // Each value is an SQL literal. Only a real may be rounded, as the driver would.
  decodeList: (text) =>
    text
      .match(/'(?:[^']|'')*'|[^,]+/g)!
      .filter((literal) => literal !== "NULL")
      .map((literal) => (/^('|-?\d+$)/.test(literal) ? literal.replace(/^'|'$/g, "") : Number(literal))),
  // A position has a letter before it for its type.
  decodePosition(value) {
    if (typeof value !== "string") return value;
    if (value.startsWith("t")) return value.slice(1);
    return Number.isSafeInteger(Number(value.slice(1))) ? Number(value.slice(1)) : BigInt(value.slice(1));
  },
};
