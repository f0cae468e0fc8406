import { MAY_HAVE_LONG_NUMBER } from "../../../../types/long-numbers.js";
import { kindOfType } from "../../../../types/type.js";
import { holdsNumbers } from "../../../evaluate/compare.js";
import { type Codec, type Shadow, WrittenAs } from "../codec.js";
import { bind, raw, sql } from "../sql.js";
import { digitsShadow, standardDecoder } from "../standard/decode.js";
import { createEncoder } from "../standard/encode.js";
import { concatenated, conversion, mysqlWouldChange, needsFacts } from "./conversions.js";
import { HAS_UNUSUAL_SETTINGS } from "./settings.js";

const TEXT: Shadow = { kind: "text", sql: concatenated };
const DIGITS = digitsShadow(concatenated);

const JSON_TEXT: Shadow = {
  kind: "text",
  sql(column) {
    // The driver gives a geometry as JSON too, and MariaDB refuses to cast one before it is text.
    const text = sql`cast(${concatenated(column)} as char)`;
    const mayLoseDigits = sql`left(${column}, 1) > ' ' and ${text} regexp '${raw(MAY_HAVE_LONG_NUMBER)}'`;
    return sql`case when left(${column}, 1) = '"' or (${mayLoseDigits}) then ${text} end`;
  },
};

/** The driver reads dates in the process's zone, rounds a BIGINT or a JSON number, and may unwrap a JSON string. */
const SHADOWS: Readonly<Record<string, Shadow>> = {
  timestamp: TEXT,
  date: TEXT,
  json: JSON_TEXT,
  object: JSON_TEXT,
  array: JSON_TEXT,
  id: DIGITS,
  bigint: DIGITS,
  decimal: DIGITS,
};

const encode = createEncoder({ time: (clock) => clock });

export const mysqlCodec: Codec = {
  shadow: (type) => SHADOWS[kindOfType(type)],
  conversion,
  needsFacts,
  hasUnusualSettings: HAS_UNUSUAL_SETTINGS,
  decoder: (type, zone) => standardDecoder(type, zone, mysqlCodec.decoder),
  encode(value, type, zone, facts) {
    const encoded = encode(value, type, zone);
    if (!facts || encoded === null) return encoded;
    // Text would be taken for the bytes of a BIT.
    if (facts.baseType === "bit" && typeof encoded === "string" && holdsNumbers(type))
      return new WrittenAs(sql`cast(${bind(encoded)} as decimal(65, 0))`);
    const operand = conversion({ type, facts, zone })?.operand;
    return operand ? new WrittenAs(operand(bind(encoded), encoded)) : encoded;
  },
  wouldChange: mysqlWouldChange,
  decodePosition: (value) => value,
};
