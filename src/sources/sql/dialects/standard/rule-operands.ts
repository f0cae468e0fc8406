import { t } from "../../../../types/t.js";
import { dayOf, instantOf } from "../../../../types/time.js";
import { type AnyType, kindOfType, Mismatch } from "../../../../types/type.js";
import type { RANGE_OPERATORS } from "../../../contract/condition.js";
import { holdsNumbers, numericText } from "../../../evaluate/compare.js";
import type { ColumnKind } from "../../catalog/catalog-queries.js";
import { holdsTime } from "../sqlite/syntax.js";
import type { Compared } from "./filter-comparison.js";

type Test = "in" | (typeof RANGE_OPERATORS)[number];

/** One way in which a column's value can pass a comparison. It needs no conversion by the database. */
export interface Candidate {
  readonly operator: Test;
  readonly type: AnyType;
  readonly value: unknown;
  /** What is compared, if not the column itself. */
  readonly sql?: string | undefined;
  /** What the column's value must be for this to apply. */
  readonly guard?: string;
  /** A wider condition, which an index can serve. */
  readonly range?: string | undefined;
}

/** The column with its declared type, if it has one. */
type Column = Omit<Compared, "zone">;

/** None where the column cannot hold the operand, and `undefined` where the two cannot be compared. */
type Candidates = Candidate[] | undefined;

/** SQLite has none of these, so the declaration alone says that a column holds one. */
const DECLARED_IN_SQLITE: Readonly<Record<string, ColumnKind>> = {
  boolean: "boolean",
  timestamp: "timestamp",
  date: "date",
  decimal: "number",
};

export function needsCatalog({ dialect, type }: Pick<Column, "dialect" | "type">): boolean {
  return dialect.name !== "sqlite" || !type || !DECLARED_IN_SQLITE[kindOfType(type)];
}

/** What the column holds, unless the declared type says how that is to be read. */
export function comparedKind(type: AnyType | undefined, held: ColumnKind | undefined): ColumnKind {
  const declared = type && DECLARED_IN_SQLITE[kindOfType(type)];
  if (!held || held.endsWith("Affinity")) return declared ?? held!;
  if (held === "bytes" && type && kindOfType(type) === "string") return "text";
  const isTime = declared === "timestamp" || declared === "date";
  return (isTime && held === "text") || (declared === "date" && held === "timestamp") ? declared : held;
}

export function candidatesFor(
  column: Column,
  kind: ColumnKind,
  operator: Test,
  operand: unknown,
): Candidates {
  const none = operator === "in" ? [] : undefined;
  const isText = typeof operand === "string";
  const isPlain = typeof operand !== "object";
  switch (kind) {
    case "number":
    case "float":
      return isPlain ? (asNumber(column, operator, operand, kind === "float") ?? none) : undefined;
    case "boolean": {
      const number = Number(numericText(operand, false));
      if (number === 0 || number === 1) return [{ operator, type: t.boolean, value: number === 1 }];
      // PostgreSQL would read "yes" as true, so the author may mean it.
      return isText ? undefined : none;
    }
    case "timestamp":
    case "date":
      return asTime(column, kind, operator, operand);
    case "uuid":
      if (t.uuid.definition.parse(operand, {}) instanceof Mismatch)
        // PostgreSQL would read more spellings, such as one without hyphens.
        return isText && column.dialect.name === "postgres" ? undefined : none;
      return [{ operator, type: t.uuid, value: operand }];
    case "bytes":
      if (operand instanceof Uint8Array) return [{ operator, type: t.bytes, value: operand }];
      return isText ? undefined : none;
    case "text":
    case "enum":
      // PostgreSQL would compare with "true" or "false", and memory does so with "1" or "0".
      if (typeof operand === "boolean" && column.dialect.name === "postgres") return undefined;
      return isPlain ? inText(column, operator, operand, kind === "enum") : undefined;
    case "other":
      return asOther(column, operator, operand);
    case "structured":
      return undefined;
    default:
      return inSqlite(column, kind, operator, operand);
  }
}

function digitsOf({ type }: Column, operand: unknown): string | undefined {
  return numericText(operand, type !== undefined && kindOfType(type) === "id");
}

function asNumber(column: Column, operator: Test, operand: unknown, isFloat = false): Candidates {
  if (operand === Infinity || operand === -Infinity) return [{ operator, type: t.number, value: operand }];
  const digits = digitsOf(column, operand);
  if (digits === undefined) return undefined;
  if (isFloat) return [{ operator, type: t.float, value: Number(digits) }];
  // SQLite keeps a decimal as text, and this type reads it.
  const isDecimal = column.type && kindOfType(column.type) === "decimal";
  if (isDecimal || digits.includes(".")) return [{ operator, type: t.decimal, value: digits }];
  return Number.isSafeInteger(Number(digits))
    ? [{ operator, type: t.integer, value: Number(digits) }]
    : [{ operator, type: t.bigint, value: BigInt(digits) }];
}

function asText({ type }: Column, operator: Test, text: string, sql?: string): Candidate[] {
  const kind = type && kindOfType(type);
  const spellings = kind === "uuid" && operator === "in" ? [text, text.toLowerCase()] : [text];
  return [...new Set(spellings)].map((value) => ({
    operator,
    type: kind === "enum" ? type! : t.string,
    value,
    sql,
  }));
}

/** Text is compared with text as it is, and with a number if it spells one. */
function inText(column: Column, operator: Test, operand: unknown, isEnum = false): Candidate[] {
  if (typeof operand === "string" && !holdsNumbers(column.type)) return asText(column, operator, operand);
  const { dialect, bind } = column;
  const text = isEnum ? dialect.asText(column.sql) : column.sql;
  const guard = dialect.spellsNumber(text);
  return (asNumber({ ...column, type: t.decimal }, operator, operand) ?? []).map((candidate) => {
    // The spellings of a number differ only in the zeros at their end.
    const least = String(candidate.value).replace(/\.0*$|(\.\d*[1-9])0+$/, "$1");
    const range = `${text} between ${bind(least)} and ${bind(least + (least.includes(".") ? "1" : ".1"))}`;
    const sql = `(case when ${guard} then ${dialect.asDecimal(text)} end)`;
    return { ...candidate, sql, guard, range: operator === "in" ? range : undefined };
  });
}

/** PostgreSQL refuses text that the type cannot read. MySQL would read it as zero, so there it stays text. */
function asOther(column: Column, operator: Test, operand: unknown): Candidates {
  const { dialect, sql } = column;
  if (dialect.name === "postgres")
    return typeof operand === "string" || typeof operand === "number"
      ? asText(column, operator, String(operand))
      : undefined;
  if (typeof operand !== "string") return undefined;
  const isTimeOfDay = /^-?\d{1,3}(:[0-5]\d){1,2}(\.\d+)?$/.test(operand);
  return asText(column, operator, operand, isTimeOfDay ? undefined : dialect.asText(sql));
}

function asTime(
  { dialect }: Column,
  kind: "timestamp" | "date",
  operator: Test,
  operand: unknown,
): Candidates {
  if (typeof operand === "string" && dialect.specialTimes?.test(operand))
    return [{ operator, type: t.date, value: operand }];
  const instant = instantOf(operand);
  // Databases read more texts as times than memory does, such as "now".
  if (Number.isNaN(instant)) return operator === "in" && typeof operand !== "string" ? [] : undefined;
  const value = new Date(instant);
  if (kind === "timestamp" || instantOf(dayOf(instant)) === instant)
    return [{ operator, type: t[kind], value }];
  // A date stands for its midnight, which is before the rest of its day.
  return operator === "in"
    ? []
    : [{ operator: operator.startsWith("g") ? "gt" : "lte", type: t.date, value }];
}

/** Here each value has a type of its own, and the column converts an operand to its affinity if it can. */
function inSqlite(column: Column, affinity: ColumnKind, operator: Test, operand: unknown): Candidate[] {
  const { sql } = column;
  const guarded = (types: string, candidates: Candidates): Candidate[] =>
    (candidates ?? []).map((each) => ({ guard: `typeof(${sql}) in (${types})`, ...each }));
  // Values of different types are never equal, but they do have an order.
  const guardedIfRange = (types: string, candidates: Candidates): Candidate[] =>
    operator === "in" ? (candidates ?? []) : guarded(types, candidates);
  const instant = operand instanceof Date || affinity === "timeAffinity" ? instantOf(operand) : NaN;
  if (!Number.isNaN(instant))
    return [{ operator, type: t.timestamp, value: new Date(instant), guard: holdsTime(sql) }];
  if (operand instanceof Uint8Array)
    return guardedIfRange("'blob'", [{ operator, type: t.bytes, value: operand }]);
  if (affinity === "textAffinity") return guardedIfRange("'text'", inText(column, operator, operand));

  // As a decimal, the column would be cast, and "7-guest" would become 7.
  const isFraction = digitsOf(column, operand)?.includes(".");
  // This type also reads the letters that Rails before version 6 stored.
  const numbers =
    typeof operand === "boolean" && operator === "in"
      ? [{ operator, type: t.boolean, value: operand }]
      : guardedIfRange("'integer', 'real'", asNumber(column, operator, operand, isFraction));
  if (affinity === "noAffinity")
    return [...numbers, ...guardedIfRange("'text'", inText(column, operator, operand))];
  // Whatever text a column of numeric affinity holds spells no number. A unary plus takes the affinity away.
  if (typeof operand !== "string" || (operator === "in" && numbers.length > 0)) return numbers;
  const texts = guarded("'text'", inText(column, operator, operand));
  return [...numbers, ...texts.map((each) => (operator === "in" ? each : { sql: `+${sql}`, ...each }))];
}
