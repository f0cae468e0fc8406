import { kindOf } from "../../../../errors/describe.js";
import { SerigraphError } from "../../../../errors/errors.js";
import { type AnyType, kindOfType } from "../../../../types/type.js";
import { toList } from "../../../../util/objects.js";
import {
  type Comparison,
  isIntegerText,
  isNegated,
  isTextOperator,
  type Operator,
  takesList,
  type TextOperator,
} from "../../../contract/condition.js";
import { canonicalKey } from "../../../contract/key.js";
import type { ColumnKind } from "../../query/table-facts.js";
import { combine, type Sql, sql, textWithoutValues } from "../sql.js";
import { filterComparison } from "./filter-comparison.js";
import type { Candidate, ComparedColumn, Test } from "./syntax.js";

// A rule's operands come from the application, with no type. Databases convert what does not suit a column, each
// in its own way: to MySQL, 0 equals most text. So a rule's comparison is written to give the answer that it has
// in memory, or else refused.

/** The column, and the means to compare it as any type. */
export type CompareAs = (type: AnyType | undefined) => ComparedColumn;

/** Beyond this, a list is not worth a range for each of its values. */
const MAX_RANGES = 100;

/** What each operator tests, before any negation. */
const TESTS: Readonly<Record<Exclude<Operator, "isNull" | "has" | TextOperator>, Test>> = {
  eq: "in",
  ne: "in",
  in: "in",
  notIn: "in",
  gt: "gt",
  gte: "gte",
  lt: "lt",
  lte: "lte",
};

/** `stored` is what the catalog says of the column. */
export function ruleComparison(comparison: Comparison, stored: ColumnKind | undefined, as: CompareAs): Sql {
  const { operand } = comparison;
  const { type } = comparison.column;
  const operator = comparison.operator as Exclude<Operator, "has">;
  const column = { ...as(undefined), type };
  const { syntax } = column;
  if (operator === "isNull") return filterComparison(column, operator, operand);
  const kind = syntax.rules.kindOf(type, stored);
  if (isTextOperator(operator)) {
    const matches = filterComparison(column, operator, operand);
    const isText = ["text", "enum", "uuid", "other"].includes(kind) || type?.definition.name === "string";
    return (
      syntax.rules.matchIfText?.(column.sql, kind, matches) ??
      (isText ? matches : refuse(comparison, kind, operand))
    );
  }

  const test = TESTS[operator];
  const operands = takesList(operator) ? (operand as readonly unknown[]) : [operandFor(comparison, kind)];
  const candidates = operands
    .filter((each) => each !== null)
    .flatMap((each) => syntax.rules.candidates(column, kind, test, each) ?? refuse(comparison, kind, each));
  const parts = groupCandidates(candidates).map((group) => compareGroup(group, as));
  // A comparison that holds for no value is still unknown for null.
  if (parts.length === 0 && operands.length > 0) parts.push(sql`(${syntax.isNull(column.sql)} and null)`);
  if (operands.includes(null)) parts.push(sql`null`);
  return isNegated(operator) ? sql`not (${combine("or", parts)})` : combine("or", parts);
}

/** A client's id becomes a number for a column of numbers, so that one range of the index serves it. */
function operandFor({ operand, notAnId }: Comparison, kind: ColumnKind): unknown {
  if (!notAnId || (kind !== "number" && kind !== "numericAffinity")) return operand;
  if (isIntegerText(operand)) return BigInt(operand);
  throw notAnId();
}

const DECLARED_KINDS: Readonly<Record<string, ColumnKind>> = {
  ...{ integer: "number", decimal: "number", bigint: "number", float: "float", number: "float" },
  ...{
    string: "text",
    uuid: "uuid",
    boolean: "boolean",
    timestamp: "timestamp",
    date: "date",
    bytes: "bytes",
  },
};

/** What a computed column holds, of which the catalog knows nothing. Its declared type says, or else the operand. */
export function impliedKind({ column: { type }, operand }: Comparison): ColumnKind {
  const declared = type && DECLARED_KINDS[kindOfType(type)];
  if (declared) return declared;
  const first = toList(operand).find((each) => each !== null);
  const sample = type && kindOfType(type) === "id" ? canonicalKey(first) : first;
  if (sample instanceof Date) return "timestamp";
  if (sample instanceof Uint8Array) return "bytes";
  if (typeof sample === "boolean") return "boolean";
  return typeof sample === "string" ? "text" : "number";
}

/** Those that differ only in their value make one list. */
function groupCandidates(candidates: readonly Candidate[]): Candidate[][] {
  const groups = new Map<string, Candidate[]>();
  for (const candidate of candidates) {
    const { type, sql: compared, guard } = candidate;
    const key = [
      type.definition.name,
      compared && textWithoutValues(compared),
      guard && textWithoutValues(guard),
    ].join("\n");
    if (!groups.get(key)?.push(candidate)) groups.set(key, [candidate]);
  }
  return [...groups.values()];
}

function compareGroup(group: readonly Candidate[], as: CompareAs): Sql {
  const { type, sql: compared, guard, test, value } = group[0]!;
  const column = as(type);
  const operand = test === "in" ? group.map((each) => each.value) : value;
  const left = compared ? { ...column, sql: compared, facts: undefined, timeFormat: undefined } : column;
  const parts = [filterComparison(left, test, operand)];
  if (guard) parts.unshift(sql`(${column.syntax.isNull(column.sql)} or ${guard})`);
  const ranges = group.map(({ range }) => range);
  if (group.length <= MAX_RANGES && ranges.every((range) => range !== undefined))
    parts.unshift(combine("or", ranges));
  return combine("and", parts);
}

const EXPECTED: Partial<Record<ColumnKind, string>> = {
  number: "numbers",
  float: "numbers",
  boolean: "booleans",
  text: "text",
  uuid: "uuid values, which are written with hyphens",
  timestamp: "times, which are compared with a Date or ISO 8601 text",
  date: "dates, which are compared with a Date or ISO 8601 text",
  bytes: "bytes, which are compared with a Uint8Array",
  structured: "values with parts, to which only isNull applies",
};

function refuse(
  { ruleOf, column, operator, notAnId }: Comparison,
  kind: ColumnKind,
  operand: unknown,
): never {
  if (notAnId) throw notAnId();
  throw new SerigraphError(
    `The row rule of ${ruleOf} cannot compare "${column.name}" by ${operator} with this operand, ${kindOf(operand)}. ` +
      `The column holds ${EXPECTED[kind] ?? "values that are compared with text"}. To match nothing, give false.`,
  );
}
