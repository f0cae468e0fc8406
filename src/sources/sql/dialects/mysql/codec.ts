import { kindOfType } from "../../../../types/type.js";
import type { Codec, Shadow } from "../codec.js";
import { type Sql, sql } from "../sql.js";
import { digitsShadow, standardDecoder } from "../standard/decode.js";
import { createEncoder } from "../standard/encode.js";

export const concatenated = (column: Sql): Sql => sql`concat(${column})`;

const TEXT: Shadow = { kind: "text", sql: concatenated };
const DIGITS = digitsShadow(concatenated);

/** The driver reads dates in the process's zone, rounds a BIGINT, and may unwrap a JSON string. */
const SHADOWS: Readonly<Record<string, Shadow>> = {
  timestamp: TEXT,
  date: TEXT,
  json: {
    kind: "text",
    // The driver gives a geometry as JSON too, and MariaDB refuses to cast one before it is text.
    sql: (column) => sql`case when left(${column}, 1) = '"' then cast(${concatenated(column)} as char) end`,
  },
  id: DIGITS,
  bigint: DIGITS,
  decimal: DIGITS,
};

export const mysqlCodec: Codec = {
  shadow: (type) => SHADOWS[kindOfType(type)],
  decoder: (type, zone) => standardDecoder(type, zone, mysqlCodec.decoder),
  encode: createEncoder({ time: (clock) => clock }),
  decodePosition: (value) => value,
};
