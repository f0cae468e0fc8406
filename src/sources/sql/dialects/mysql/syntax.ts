import { decimalText } from "../../../../types/decimal.js";
import { type AnyType, kindOfType } from "../../../../types/type.js";
import { canonicalKey } from "../../../contract/key.js";
import type { ColumnKind } from "../../query/table-facts.js";
import { bind, combine, joinSql, raw, type Sql, sql } from "../sql.js";
import { candidatesFor, comparedKind, textCandidates } from "../standard/rule-operands.js";
import {
  type Bind,
  type Candidates,
  type ComparedColumn,
  isTextEnum,
  jsonArrayOf,
  type Syntax,
  type Test,
} from "../standard/syntax.js";
import { mysqlAggregates } from "./aggregates.js";
import { mysqlCodec } from "./codec.js";
import { concatenated, TIME_OF_DAY } from "./conversions.js";
import { mysqlIdentifier, NEEDS_ESCAPES, verbatim } from "./quoting.js";
import { matchText } from "./text-match.js";

export const SORTED_CHARACTERS = 2048;

const asText = concatenated;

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
function operand(value: unknown, type: AnyType | undefined, bindValue: Bind): Sql {
  const kind = type && kindOfType(type);
  const digits = kind && EXACT_DIGITS[kind]?.(value);
  if (digits !== undefined)
    return sql`cast(${bindValue(digits)} as decimal(65, ${raw(digits.includes(".") ? 30 : 0)}))`;
  // The driver would write an infinity as a bare word.
  if (value === Infinity || value === -Infinity) return bindValue(Math.sign(value) * Number.MAX_VALUE);
  const isNumber = typeof value === "number" || typeof value === "bigint";
  const mayBeText = kind === undefined || kind === "id" || kind === "string";
  return bindValue(typeof value === "bigint" || (isNumber && mayBeText) ? String(value) : value);
}

function ruleCandidates(column: ComparedColumn, kind: ColumnKind, test: Test, value: unknown): Candidates {
  if (kind !== "other") return candidatesFor(column, kind, test, value);
  if (typeof value !== "string") return undefined;
  // MySQL would take text that the column's type cannot read for zero, so the column is compared as text.
  return textCandidates(column, test, value, TIME_OF_DAY.test(value) ? undefined : asText(column.sql));
}

export const mysqlSyntax: Syntax = {
  identifier: mysqlIdentifier,
  codec: mysqlCodec,
  // An ENUM sorts by its index, but compares as text.
  comparable: (column, type) => (isTextEnum(type) ? asText(column) : column),
  // A FLOAT is shown with six digits, and compared with all that it has as a double.
  rounded: (column, type) =>
    ["float", "number"].includes(kindOfType(type)) ? sql`(${asText(column)} + 0e0)` : undefined,
  hasMicroseconds: true,
  time: (clock) => clock,
  operand,
  // A column in latin1 or utf8mb3 cannot be compared with a literal that it could not hold,
  // nor the text of a number with a literal that names its character set.
  castOperand: (bound, value) =>
    typeof value === "string" && (/\P{ASCII}/u.test(value) || NEEDS_ESCAPES.test(value))
      ? sql`convert(${bound} using utf8mb4)`
      : bound,
  // In a condition, `is null` also holds for a zero date.
  isNull: (column) => sql`${column} <=> null`,
  isIn(column, values, type, bindValue) {
    const list = joinSql(values.map((value) => operand(value, type, bindValue)));
    // Against an integer column "1x" would mean 1, and "x" 0, so such ids must also match as text.
    const isWord = (value: unknown): boolean =>
      typeof value === "string" && typeof canonicalKey(value) === "string";
    const needsText = (!type || kindOfType(type) === "id") && values.some(isWord);
    return needsText
      ? sql`(${column} in (${list}) and ${asText(column)} in (${list}))`
      : sql`${column} in (${list})`;
  },
  rowList: (rows) => rows,
  matchText,
  asText,
  // The second test is for a line break at the end, which `$` lets through.
  isNumeric: (text) =>
    sql`(${text} regexp '^-{0,1}(0|[1-9][0-9]*)([.][0-9]+){0,1}$' and ${text} not regexp '[^0-9.-]')`,
  asDecimal: (text) => sql`cast(${text} as decimal(65, 30))`,
  specialTimes: /^0000-00-00( 00:00:00)?$/,
  sortPrefix: (text) => sql`left(${text}, ${raw(SORTED_CHARACTERS)})`,
  orderNullable: (column, descending) =>
    descending ? sql`${column} is null desc, ${column} desc` : sql`${column} is null, ${column}`,
  label: (bound, { collation }) =>
    sql`convert(${bound} using ${mysqlIdentifier(collation!.split("_")[0]!)}) collate ${mysqlIdentifier(collation!)}`,
  // The text of a FLOAT has only six digits, and that of a BIT is bytes.
  position: (column, type) =>
    type && ["float", "number", "boolean"].includes(kindOfType(type)) ? sql`${column} + 0e0` : asText(column),
  collatedTexts(column, from, texts) {
    const rows = texts.map((text, index) => sql` union all select ${raw(index + 1)}, ${text}`);
    return sql`(select 0 as n, ${column} as v from ${from} where false${joinSql(rows, "")}) texts`;
  },
  // Two placeholders in a row would be the one for a name.
  verbatim: (text) => (text.includes("?") ? sql` ${verbatim(text)} ` : raw(text)),
  rules: { kindOf: comparedKind, candidates: ruleCandidates },
  arrays: {
    has: (array, _, elements) =>
      combine(
        "or",
        elements.map((element) => sql`json_contains(${array}, ${bind(jsonArrayOf(element))})`),
      ),
    hasKey: (array, _, key) =>
      sql`(json_contains(${array}, json_array(${key})) or json_contains(${array}, json_array(${asText(key)})))`,
  },
  aggregates: mysqlAggregates,
};
