import { kindOf } from "../../../../errors/describe.js";
import { SerigraphError } from "../../../../errors/errors.js";
import {
  type Comparison,
  isTextOperator,
  lowerAscii,
  RANGE_OPERATORS,
  takesList,
} from "../../../contract/condition.js";
import type { ColumnKind } from "../../catalog/catalog-queries.js";
import { combine } from "../../logic.js";
import { type Candidate, candidatesFor, comparedKind } from "./rule-operands.js";
import { type Compared, compareShown } from "./filter-comparison.js";

// A rule's operands come from the application, with no type. Databases convert what does not suit a column, each
// in its own way: to MySQL, 0 equals most text. So a rule's comparison is written to give the answer that it has
// in memory, or else refused.

/** The column, and the means to compare it as any type. */
export type CompareAs = (type: Compared["type"]) => Compared;

/** Beyond this, a list is not worth a range for each of its values. */
const MAX_RANGES = 100;

/** `held` is what the database says of the column. */
export function ruleComparison(comparison: Comparison, held: ColumnKind | undefined, as: CompareAs): string {
  const { column, operator, operand } = comparison;
  const kind = comparedKind(column.type, held);
  const { dialect, sql, bind } = as(undefined);
  if (isTextOperator(operator)) {
    const matches = dialect.matchText(sql, operator, lowerAscii(operand as string), bind);
    if (kind.endsWith("Affinity")) return `case when typeof(${sql}) = 'text' then ${matches} end`;
    const isText =
      ["text", "enum", "uuid", "other"].includes(kind) || column.type?.definition.name === "string";
    return isText ? matches : refuse(comparison, kind, operand);
  }

  const isNegated = operator === "ne" || operator === "notIn";
  const test = RANGE_OPERATORS.find((each) => each === operator) ?? "in";
  const operands = takesList(operator) ? (operand as readonly unknown[]) : [operand];
  const candidates = operands
    .filter((each) => each !== null)
    .flatMap(
      (each) =>
        candidatesFor({ dialect, sql, bind, type: column.type }, kind, test, each) ??
        refuse(comparison, kind, each),
    );
  const parts = groupAlike(candidates).map((alike) => compareAlike(alike, as));
  // A comparison that holds for no value is still unknown for null.
  if (parts.length === 0 && operands.length > 0) parts.push(`(${dialect.isNull(sql)} and null)`);
  if (operands.includes(null)) parts.push("null");
  return isNegated ? `not (${combine("or", parts)})` : combine("or", parts);
}

/** Those that differ only in their value make one list. */
function groupAlike(candidates: readonly Candidate[]): Candidate[][] {
  const groups = new Map<string, Candidate[]>();
  for (const candidate of candidates) {
    const key = [candidate.type.definition.name, candidate.sql, candidate.guard].join("\n");
    if (!groups.get(key)?.push(candidate)) groups.set(key, [candidate]);
  }
  return [...groups.values()];
}

function compareAlike(alike: readonly Candidate[], as: CompareAs): string {
  const { type, sql, guard, operator, value } = alike[0]!;
  const column = as(type);
  const operand = operator === "in" ? alike.map((each) => each.value) : value;
  const parts = [compareShown({ ...column, sql: sql ?? column.sql }, operator, operand)];
  if (guard) parts.unshift(`(${column.dialect.isNull(column.sql)} or ${guard})`);
  if (alike.length <= MAX_RANGES && alike.every(({ range }) => range))
    parts.unshift(
      combine(
        "or",
        alike.map(({ range }) => range!),
      ),
    );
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

function refuse({ ruleOf, column, operator }: Comparison, kind: ColumnKind, operand: unknown): never {
  throw new SerigraphError(
    `The row rule of ${ruleOf} cannot compare "${column.name}" by ${operator} with this operand, ${kindOf(operand)}. ` +
      `The column holds ${EXPECTED[kind] ?? "values that are compared with text"}. To match nothing, give false.`,
  );
}
