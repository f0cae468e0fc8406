import { t } from "../../../../types/t.js";
import { instantOf } from "../../../../types/time.js";
import { type AnyType, kindOfType } from "../../../../types/type.js";
import type { ColumnKind } from "../../query/table-facts.js";
import { sql, type Sql } from "../sql.js";
import {
  candidatesFor,
  numberCandidates,
  operandDigits,
  textColumnCandidates,
} from "../standard/rule-operands.js";
import type { Candidate, Candidates, ComparedColumn, RuleSyntax, Test } from "../standard/syntax.js";
import { holdsTime } from "./times.js";

/** SQLite has none of these, so the declaration alone says that a column holds one. */
const DECLARED_KINDS: Readonly<Record<string, ColumnKind>> = {
  boolean: "boolean",
  timestamp: "timestamp",
  date: "date",
  decimal: "number",
};

export function declaredKind(type: AnyType | undefined): ColumnKind | undefined {
  return type && DECLARED_KINDS[kindOfType(type)];
}

const isAffinity = (kind: ColumnKind): boolean => kind.endsWith("Affinity");

export const sqliteRules: RuleSyntax = {
  kindOf: (type, stored) => declaredKind(type) ?? stored!,
  candidates: (column, kind, test, operand) =>
    (isAffinity(kind) ? affinityCandidates : candidatesFor)(column, kind, test, operand),
  matchIfText: (column, kind, matches) =>
    isAffinity(kind) ? sql`case when typeof(${column}) = 'text' then ${matches} end` : undefined,
};

/** Here each value has a type of its own, and the column converts an operand to its affinity if it can. */
function affinityCandidates(
  column: ComparedColumn,
  affinity: ColumnKind,
  test: Test,
  operand: unknown,
): Candidate[] {
  const guarded = (types: Sql, candidates: Candidates): Candidate[] =>
    (candidates ?? []).map((each) => ({ guard: sql`typeof(${column.sql}) in (${types})`, ...each }));
  // Values of different types are never equal, but they do have an order.
  const guardedIfRange = (types: Sql, candidates: Candidates): Candidate[] =>
    test === "in" ? (candidates ?? []) : guarded(types, candidates);
  const asTexts = (): Candidate[] => textColumnCandidates(column, test, operand);
  const instant = operand instanceof Date || affinity === "timeAffinity" ? instantOf(operand) : NaN;
  if (!Number.isNaN(instant))
    return [{ test, type: t.timestamp, value: new Date(instant), guard: holdsTime(column.sql) }];
  if (operand instanceof Uint8Array)
    return guardedIfRange(sql`'blob'`, [{ test, type: t.bytes, value: operand }]);
  if (affinity === "textAffinity") return guardedIfRange(sql`'text'`, asTexts());

  // As a decimal, the column would be cast, and "7-guest" would become 7.
  const isFraction = operandDigits(column, operand)?.includes(".");
  // This type also reads the letters that Rails before version 6 stored.
  const numbers =
    typeof operand === "boolean" && test === "in"
      ? [{ test, type: t.boolean, value: operand }]
      : guardedIfRange(sql`'integer', 'real'`, numberCandidates(column, test, operand, isFraction));
  if (affinity === "noAffinity") return [...numbers, ...guardedIfRange(sql`'text'`, asTexts())];
  // Whatever text a column of numeric affinity holds is no number. A unary plus takes the affinity away.
  if (typeof operand !== "string" || (test === "in" && numbers.length > 0)) return numbers;
  const texts = guarded(sql`'text'`, asTexts());
  return [...numbers, ...texts.map((each) => (test === "in" ? each : { sql: sql`+${column.sql}`, ...each }))];
}
