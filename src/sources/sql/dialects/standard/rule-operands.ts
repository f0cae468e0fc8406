import { t } from "../../../../types/t.js";
import { dayOf, instantOf } from "../../../../types/time.js";
import { type AnyType, kindOfType, Mismatch } from "../../../../types/type.js";
import { holdsNumbers, numericText } from "../../../evaluate/compare.js";
import type { ColumnKind } from "../../query/table-facts.js";
import { type Sql, sql } from "../sql.js";
import type { Candidate, Candidates, ComparedColumn, Test } from "./syntax.js";

// The ways in which a column of each kind can match a row rule's operand. A dialect adds the kinds that are its own.

/** What the column holds, unless the declared type says how that is to be read. */
export function comparedKind(type: AnyType | undefined, stored: ColumnKind | undefined): ColumnKind {
  const declared = type && kindOfType(type);
  if (stored === "bytes" && declared === "string") return "text";
  if (declared === "timestamp" && stored === "text") return "timestamp";
  return declared === "date" && (stored === "text" || stored === "timestamp") ? "date" : stored!;
}

export function candidatesFor(
  column: ComparedColumn,
  kind: ColumnKind,
  test: Test,
  operand: unknown,
): Candidates {
  const none = test === "in" ? [] : undefined;
  const isText = typeof operand === "string";
  const isPrimitive = typeof operand !== "object";
  switch (kind) {
    case "number":
    case "float":
      return isPrimitive ? (numberCandidates(column, test, operand, kind === "float") ?? none) : undefined;
    case "boolean": {
      const number = Number(numericText(operand, false));
      if (number === 0 || number === 1) return [{ test, type: t.boolean, value: number === 1 }];
      // A database may read "yes" as true, so the author may mean it.
      return isText ? undefined : none;
    }
    case "timestamp":
    case "date":
      return timeCandidates(column, kind, test, operand);
    case "uuid":
      return isUuid(operand) ? [{ test, type: t.uuid, value: operand }] : none;
    case "bytes":
      if (operand instanceof Uint8Array) return [{ test, type: t.bytes, value: operand }];
      return isText ? undefined : none;
    case "text":
    case "enum":
      return isPrimitive ? textColumnCandidates(column, test, operand, kind === "enum") : undefined;
    default:
      return undefined;
  }
}

export function isUuid(operand: unknown): boolean {
  return !(t.uuid.definition.parse(operand, {}) instanceof Mismatch);
}

export function operandDigits({ type }: ComparedColumn, operand: unknown): string | undefined {
  return numericText(operand, type !== undefined && kindOfType(type) === "id");
}

export function numberCandidates(
  column: ComparedColumn,
  test: Test,
  operand: unknown,
  isFloat = false,
): Candidates {
  if (operand === Infinity || operand === -Infinity) return [{ test, type: t.number, value: operand }];
  const digits = operandDigits(column, operand);
  if (digits === undefined) return undefined;
  if (isFloat) return [{ test, type: t.float, value: Number(digits) }];
  // A decimal may be stored as text, and this type reads it.
  const isDecimal = column.type && kindOfType(column.type) === "decimal";
  if (isDecimal || digits.includes(".")) return [{ test, type: t.decimal, value: digits }];
  return Number.isSafeInteger(Number(digits))
    ? [{ test, type: t.integer, value: Number(digits) }]
    : [{ test, type: t.bigint, value: BigInt(digits) }];
}

/** `compared` stands in for the column. */
export function textCandidates(
  { type }: ComparedColumn,
  test: Test,
  text: string,
  compared?: Sql,
): Candidate[] {
  const kind = type && kindOfType(type);
  const variants = kind === "uuid" && test === "in" ? [text, text.toLowerCase()] : [text];
  return [...new Set(variants)].map((value) => ({
    test,
    type: kind === "enum" ? type! : t.string,
    value,
    sql: compared,
  }));
}

/** Stored text is compared with text as it is, and with a number if it is one in digits. */
export function textColumnCandidates(
  column: ComparedColumn,
  test: Test,
  operand: unknown,
  isEnum = false,
): Candidate[] {
  if (typeof operand === "string" && !holdsNumbers(column.type)) return textCandidates(column, test, operand);
  const { syntax, bind } = column;
  const text = isEnum ? syntax.asText(column.sql) : column.sql;
  const guard = syntax.isNumeric(text);
  const asNumber = sql`(case when ${guard} then ${syntax.asDecimal(text)} end)`;
  return (numberCandidates({ ...column, type: t.decimal }, test, operand) ?? []).map((candidate) => {
    // The texts of one number differ only in the zeros at their end.
    const min = String(candidate.value).replace(/\.0*$|(\.\d*[1-9])0+$/, "$1");
    const range = sql`${text} between ${bind(min)} and ${bind(min + (min.includes(".") ? "1" : ".1"))}`;
    return { ...candidate, sql: asNumber, guard, range: test === "in" ? range : undefined };
  });
}

function timeCandidates(
  { syntax }: ComparedColumn,
  kind: "timestamp" | "date",
  test: Test,
  operand: unknown,
): Candidates {
  if (typeof operand === "string" && syntax.specialTimes?.test(operand))
    return [{ test, type: t.date, value: operand }];
  const instant = instantOf(operand);
  // Databases read more texts as times than memory does, such as "now".
  if (Number.isNaN(instant)) return test === "in" && typeof operand !== "string" ? [] : undefined;
  const value = new Date(instant);
  if (kind === "timestamp" || instantOf(dayOf(instant)) === instant) return [{ test, type: t[kind], value }];
  // A date stands for its midnight, which is before the rest of its day.
  return test === "in" ? [] : [{ test: test.startsWith("g") ? "gt" : "lte", type: t.date, value }];
}
