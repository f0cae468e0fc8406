import { kindOfType } from "../../../../types/type.js";
import { toHex } from "../../../../util/bytes.js";
import { postgresCatalog } from "./catalog.js";
import { type Companion, type Dialect, doubleQuote, isNull, isTextEnum, numberedRows } from "../dialect.js";

const TEXT: Companion = { kind: "text", sql: (column) => `${column}::text` };

/** The driver reads dates in the process's zone, gives int8 as a string, and unwraps a JSON string. */
const COMPANIONS: Readonly<Record<string, Companion>> = {
  timestamp: TEXT,
  date: TEXT,
  array: TEXT,
  json: {
    kind: "text",
    sql: (column) => `case when left(${column}::text, 1) = '"' then ${column}::text end`,
  },
  id: { kind: "wide", sql: (column) => `pg_typeof(${column}) = 'int8'::regtype` },
};

/** Bytes as they are would be read as the column's binary form, whatever its type. */
function withBytesAsText(value: unknown): unknown {
  return value instanceof Uint8Array ? `\\x${toHex(value)}` : value;
}

export const postgres: Dialect = {
  name: "postgres",
  mostKeys: 30_000,
  quote: doubleQuote,
  parameter: (value, position) => [`$${position}`, value],
  catalog: postgresCatalog,
  companion: (type) => COMPANIONS[kindOfType(type)],
  // An enum would sort in the order of its declaration.
  comparable: (column, type) => (isTextEnum(type) ? `${column}::text` : column),
  isNull,
  asText: (column) => `${column}::text`,
  spellsNumber: (text) => `${text}::text collate "C" ~ '^-?(0|[1-9][0-9]*)([.][0-9]+)?$'`,
  asDecimal: (text) => `${text}::numeric`,
  specialTimes: /^-?infinity$/,
  textsLike: (column, from, texts) =>
    `(values (0, (select ${column} from ${from} limit 0)), ${numberedRows(texts)}) texts (n, v)`,
  // A column without a zone ignores the offset, and one with a zone applies it.
  time: (clock, offset) => clock + offset,
  operand: (value, _, bind) => bind(withBytesAsText(value)),
  widen: (placeholder, value, type) =>
    ["integer", "bigint", "decimal", "number"].includes(kindOfType(type))
      ? `${placeholder}::numeric${Array.isArray(value) ? "[]" : ""}`
      : placeholder,
  isAmong: (column, values, _, bind) =>
    values.length === 1
      ? `${column} = ${bind(withBytesAsText(values[0]))}`
      : `${column} = any(${bind(values.map(withBytesAsText))})`,
  // A plain list becomes one `or` after another, and `values` alone would take every parameter for text.
  rowList: (rows, typed) => `values ${typed}, ${rows}`,
  matchText(column, operator, text, bind) {
    const escaped = text.replace(/[!%_]/g, "!$&");
    const pattern = (operator === "startsWith" ? "" : "%") + escaped + (operator === "endsWith" ? "" : "%");
    return `lower(${column}::text collate "C") like ${bind(pattern)} escape '!'`;
  },
  // A prepared statement takes a bound limit for a tenth of the rows. Given an order as well, it may walk the
  // whole table in that order, where an index would find the few rows that match.
  sortsAfterBudget: true,
  orderNullable: (column, descending) => (descending ? `${column} desc` : column),
  position: (column) => `${column}::text`,
  readPosition: (value) => value,
  // https://www.postgresql.org/docs/current/errcodes-appendix.html
  isBadOperand: (code) => ["22P02", "22003", "22007", "22008", "22009", "22021"].includes(code),
  isUnavailable: (code) => /^(08|28|3D|53|57P0)/.test(code),
};
