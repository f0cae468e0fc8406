import { decimalText } from "../../../../types/decimal.js";
import { type AnyType, kindOfType } from "../../../../types/type.js";
import { NodeBuffer } from "../../../../util/node-buffer.js";
import { toUtf8 } from "../../../../util/utf8.js";
import { canonicalKey } from "../../../contract/key.js";
import { mysqlCatalog } from "./catalog.js";
import { type Bind, type Companion, type Dialect, isTextEnum, longDigits } from "../dialect.js";

const asText = (column: string): string => `concat(${column})`;
const TEXT: Companion = { kind: "text", sql: asText };
const DIGITS = longDigits(asText);

/** The driver reads dates in the process's zone, rounds a BIGINT, and may unwrap a JSON string. */
const COMPANIONS: Readonly<Record<string, Companion>> = {
  timestamp: TEXT,
  date: TEXT,
  json: {
    kind: "text",
    // The driver gives a geometry as JSON too, and MariaDB refuses to cast one before it is text.
    sql: (column) => `case when left(${column}, 1) = '"' then cast(${asText(column)} as char) end`,
  },
  id: DIGITS,
  bigint: DIGITS,
  decimal: DIGITS,
};

const BAD_OPERANDS = [
  ...["ER_WRONG_VALUE", "ER_INVALID_CHARACTER_STRING", "ER_REGEXP_ERROR"],
  ...["ER_CANT_AGGREGATE_2COLLATIONS", "ER_CANT_AGGREGATE_3COLLATIONS", "ER_CANT_AGGREGATE_NCOLLATIONS"],
  // MySQL 8 has codes of its own for patterns and character sets.
  ...["ER_REGEXP_PATTERN_TOO_BIG", "ER_IMPOSSIBLE_STRING_CONVERSION", "ER_CANNOT_CONVERT_STRING"],
  // An older driver has no names for those three.
  ...["3700", "3988", "3854"],
];

const UNAVAILABLE = [
  ...["PROTOCOL_CONNECTION_LOST", "POOL_CONNLIMIT", "POOL_ENQUEUELIMIT"],
  ...["ER_SERVER_SHUTDOWN", "ER_CON_COUNT_ERROR", "ER_TOO_MANY_USER_CONNECTIONS", "ER_USER_LIMIT_REACHED"],
  // The server closed the connection. The driver has no name for MariaDB's number.
  ...["ER_SESSION_WAS_KILLED", "ER_CLIENT_INTERACTION_TIMEOUT", "1927"],
  ...["ER_BAD_DB_ERROR", "ER_DBACCESS_DENIED_ERROR", "ER_HOST_NOT_PRIVILEGED", "ER_HOST_IS_BLOCKED"],
  ...["ER_ACCESS_DENIED_ERROR", "ER_ACCESS_DENIED_NO_PASSWORD_ERROR", "ER_ACCOUNT_HAS_BEEN_LOCKED"],
  ...["ER_MUST_CHANGE_PASSWORD", "ER_MUST_CHANGE_PASSWORD_LOGIN", "ER_SECURE_TRANSPORT_REQUIRED"],
  // An older driver has no names for a locked account and for the need of TLS.
  ...["3118", "3159"],
  // The two sides found no way to log in. MySQL offers an unknown user any of its ways.
  ...["ER_PLUGIN_IS_NOT_LOADED", "ER_NOT_SUPPORTED_AUTH_MODE", "AUTH_SWITCH_PLUGIN_ERROR"],
  ...["PUBLIC_KEY_RETRIEVAL_NOT_ALLOWED", "MYSQL_CLEAR_PASSWORD_NOT_ENABLED"],
  ...["HANDSHAKE_NO_SSL_SUPPORT", "HANDSHAKE_SSL_ERROR"],
];

const SORTED_CHARACTERS = 2048;

/** Each server takes the other's settings for a comment. A sort needs room for 15 rows of the longest keys. */
function allowLongSort(statement: string, keys: number): string {
  const settings = [`max_sort_length=${SORTED_CHARACTERS * 4}`, `sort_buffer_size=${(keys + 1) * 2 ** 20}`];
  const hints = settings.map((setting) => `set_var(${setting})`).join(" ");
  return `/*M! set statement ${settings.join(", ")} for */ select /*+ ${hints} */${statement.slice("select".length)}`;
}

/**
 * MySQL refuses the text of a date whose month or day is zero, though a column may hold one.
 * It takes the digits, but compares them as a double, which is exact only to the second.
 */
function zeroDateDigits(value: unknown): string | undefined {
  const isZero = typeof value === "string" && /^\d{4}-(00-\d\d|\d\d-00)( [\d:]{8}(\.0+)?)?$/.test(value);
  return isZero ? value.replace(/[- :]/g, "") : undefined;
}

const EXACT_DIGITS: Readonly<Record<string, (value: unknown) => string | undefined>> = {
  decimal: decimalText,
  bigint: decimalText,
  timestamp: zeroDateDigits,
  date: zeroDateDigits,
};

/** MySQL compares a number with text as two doubles, so each value goes in the form that avoids that. */
function operand(value: unknown, type: AnyType | undefined, bind: Bind): string {
  const kind = type && kindOfType(type);
  const digits = kind && EXACT_DIGITS[kind]?.(value);
  if (digits !== undefined) return `cast(${bind(digits)} as decimal(65, ${digits.includes(".") ? 30 : 0}))`;
  // The driver would write an infinity as a bare word.
  if (value === Infinity || value === -Infinity) return bind(Math.sign(value) * Number.MAX_VALUE);
  const isNumber = typeof value === "number" || typeof value === "bigint";
  const mayBeText = kind === undefined || kind === "id" || kind === "string";
  return bind(typeof value === "bigint" || (isNumber && mayBeText) ? String(value) : value);
}

const NEEDS_ESCAPES = /['"\\\p{Cc}]/u;

/**
 * mysql2 writes values into the statement itself. Older versions escape with backslashes even where the server
 * takes those literally (NO_BACKSLASH_ESCAPES), so a text that would need an escape goes as bytes, which need none.
 */
function parameter(value: unknown): readonly [string, unknown] {
  // Older versions write any other array of bytes as they would an object.
  if (value instanceof Uint8Array) return ["?", NodeBuffer?.from(value) ?? value];
  return typeof value === "string" && NEEDS_ESCAPES.test(value)
    ? ["_utf8mb4 ?", NodeBuffer?.from(value) ?? toUtf8(value)]
    : ["?", value];
}

/** Older versions also take a question mark in a quoted name for a placeholder. They insert `toSqlString` as it is. */
function bindNames(statement: string, bind: Bind): string {
  if (!statement.includes("?")) return statement;
  return statement.replace(/`(?:[^`]|``)*`/g, (name) =>
    name.includes("?") ? bind({ toSqlString: () => name }) : name,
  );
}

export const mysql: Dialect = {
  name: "mysql",
  mostKeys: 10_000,
  quote: (identifier) => `\`${identifier.replaceAll("`", "``")}\``,
  parameter,
  bindNames,
  catalog: mysqlCatalog,
  companion: (type) => COMPANIONS[kindOfType(type)],
  // An ENUM sorts by its index, but compares as text.
  comparable: (column, type) => (isTextEnum(type) ? asText(column) : column),
  // A FLOAT is shown with six digits, and compared with all that it has as a double.
  shown: (column, type) =>
    ["float", "number"].includes(kindOfType(type)) ? `(${asText(column)} + 0e0)` : undefined,
  // In a condition, `is null` also holds for a zero date.
  isNull: (column) => `${column} <=> null`,
  asText,
  // The second test is for a line break at the end, which `$` lets through.
  spellsNumber: (text) =>
    `(${text} regexp '^-{0,1}(0|[1-9][0-9]*)([.][0-9]+){0,1}$' and ${text} not regexp '[^0-9.-]')`,
  asDecimal: (text) => `cast(${text} as decimal(65, 30))`,
  specialTimes: /^0000-00-00( 00:00:00)?$/,
  longText: { start: (sql) => `left(${sql}, ${SORTED_CHARACTERS})`, allow: allowLongSort },
  textsLike(column, from, texts) {
    const rows = texts.map((text, index) => ` union all select ${index + 1}, ${text}`);
    return `(select 0 as n, ${column} as v from ${from} where false${rows.join("")}) texts`;
  },
  time: (clock) => clock,
  operand,
  // A column in latin1 or utf8mb3 cannot be compared with a literal that it could not hold,
  // nor the text of a number with a literal that names its character set.
  widen: (placeholder, value) =>
    typeof value === "string" && (/\P{ASCII}/u.test(value) || NEEDS_ESCAPES.test(value))
      ? `convert(${placeholder} using utf8mb4)`
      : placeholder,
  isAmong(column, values, type, bind) {
    const list = values.map((value) => operand(value, type, bind)).join(", ");
    // Against an integer column "1x" would mean 1, and "x" 0, so such ids must also match as text.
    const isWord = (value: unknown): boolean =>
      typeof value === "string" && typeof canonicalKey(value) === "string";
    const needsText = (!type || kindOfType(type) === "id") && values.some(isWord);
    return needsText
      ? `(${column} in (${list}) and ${asText(column)} in (${list}))`
      : `${column} in (${list})`;
  },
  rowList: (rows) => rows,
  matchText(column, operator, text, bind) {
    // LIKE and LOWER fold accents and other scripts too.
    const literal = text
      .replace(/[\\^$.|?*+()[\]{}]/g, "\\$&")
      .replace(/[a-z]/g, (letter) => `[${letter}${letter.toUpperCase()}]`);
    const pattern = `(?-i)${operator === "startsWith" ? "\\A" : ""}${literal}${operator === "endsWith" ? "\\z" : ""}`;
    return `convert(${column} using utf8mb4) collate utf8mb4_bin regexp ${bind(pattern)}`;
  },
  orderNullable(column, descending, type) {
    // A string may be an ENUM too. No index serves this order in any case.
    const key = type && kindOfType(type) === "string" ? asText(column) : column;
    return descending ? `${column} is null desc, ${key} desc` : `${column} is null, ${key}`;
  },
  // The text of a FLOAT has only six digits, and that of a BIT is bytes.
  position: (column, type) =>
    type && ["float", "number", "boolean"].includes(kindOfType(type)) ? `${column} + 0e0` : asText(column),
  readPosition: (value) => value,
  isBadOperand: (code) => BAD_OPERANDS.includes(code),
  isUnavailable: (code) => UNAVAILABLE.includes(code),
};
