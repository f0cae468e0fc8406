import { kindOfType } from "../../../../types/type.js";
import type { ColumnKind } from "../../query/table-facts.js";
import { sql } from "../sql.js";
import { candidatesFor, comparedKind, isUuid, textCandidates } from "../standard/rule-operands.js";
import {
  type Candidates,
  type ComparedColumn,
  isNull,
  isTextEnum,
  numberedRows,
  quotedIdentifier,
  type Syntax,
  type Test,
} from "../standard/syntax.js";
import { postgresAggregates } from "./aggregates.js";
import { postgresArrays } from "./arrays.js";
import { postgresCodec, timeWithOffset, withBytesAsText } from "./codec.js";
import { asText } from "./conversions.js";
import { matchText } from "./text-match.js";

function ruleCandidates(column: ComparedColumn, kind: ColumnKind, test: Test, operand: unknown): Candidates {
  // PostgreSQL would read more forms of a UUID, such as one without hyphens.
  if (kind === "uuid" && typeof operand === "string" && !isUuid(operand)) return undefined;
  // It would compare with "true" or "false", and memory does so with "1" or "0".
  if ((kind === "text" || kind === "enum") && typeof operand === "boolean") return undefined;
  if (kind !== "other") return candidatesFor(column, kind, test, operand);
  // It refuses text that the column's type cannot read.
  return typeof operand === "string" || typeof operand === "number"
    ? textCandidates(column, test, String(operand))
    : undefined;
}

export const postgresSyntax: Syntax = {
  identifier: quotedIdentifier,
  codec: postgresCodec,
  // An enum would sort in the order of its declaration.
  comparable: (column, type) => (isTextEnum(type) ? asText(column) : column),
  isoTime: (column) => sql`to_json(${column}) #>> '{}'`,
  hasMicroseconds: true,
  time: timeWithOffset,
  operand: (value, _, bindValue) => bindValue(withBytesAsText(value)),
  castOperand(bound, value, type) {
    if (!["integer", "bigint", "decimal", "number"].includes(kindOfType(type))) return bound;
    return Array.isArray(value) ? sql`${bound}::numeric[]` : sql`${bound}::numeric`;
  },
  isNull,
  isIn: (column, values, _, bindValue) =>
    values.length === 1
      ? sql`${column} = ${bindValue(withBytesAsText(values[0]))}`
      : sql`${column} = any(${bindValue(values.map(withBytesAsText))})`,
  // A plain list becomes one `or` after another, and `values` alone would take every parameter for text.
  rowList: (rows, typed) => sql`values ${typed}, ${rows}`,
  matchText,
  asText,
  isNumeric: (text) => sql`${text}::text collate "C" ~ '^-?(0|[1-9][0-9]*)([.][0-9]+)?$'`,
  asDecimal: (text) => sql`${text}::numeric`,
  specialTimes: /^-?infinity$/,
  orderNullable: (column, descending) => (descending ? sql`${column} desc` : column),
  comparesRows: true,
  infersParameterTypes: true,
  label: asText,
  position: asText,
  collatedTexts: (column, from, texts) =>
    sql`(values (0, (select ${column} from ${from} limit 0)), ${numberedRows(texts)}) texts (n, v)`,
  rules: { kindOf: comparedKind, candidates: ruleCandidates },
  arrays: postgresArrays,
  aggregates: postgresAggregates,
};
