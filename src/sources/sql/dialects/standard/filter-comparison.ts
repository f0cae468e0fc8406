import { kindOfType } from "../../../../types/type.js";
import { toList } from "../../../../util/objects.js";
import { isTextOperator, lowerAscii, type Operator } from "../../../contract/condition.js";
import { combine, FALSE, sql, type Sql } from "../sql.js";
import { boundOperand, operandValue } from "./operand.js";
import type { ComparedColumn } from "./syntax.js";

// A filter compares the value that is shown, which may have fewer digits than the one that is stored.
// The bare column is kept in the condition, so that an index can serve it.

const RANGES = { gt: sql`>`, gte: sql`>=`, lt: sql`<`, lte: sql`<=` };
/** A number that is shown with six digits is within this share of the stored one. */
const ROUNDING = 1e-5;

/** The operands suit the column. */
export function filterComparison(column: ComparedColumn, operator: Operator, operand: unknown): Sql {
  const { syntax } = column;
  if (operator === "isNull") return operand ? syntax.isNull(column.sql) : sql`${column.sql} is not null`;
  if (isTextOperator(operator)) return syntax.matchText(column.sql, operator, lowerAscii(operand as string));
  if (operator === "eq" || operator === "in") return listComparison(column, toList(operand));
  if (operator === "ne" || operator === "notIn") return sql`not (${listComparison(column, toList(operand))})`;
  return rangeComparison(column, operator, operand);
}

function listComparison(column: ComparedColumn, values: readonly unknown[]): Sql {
  if (values.length === 0) return FALSE;
  const { syntax, type } = column;
  if (hasMicroseconds(column)) {
    const inMillisecond = (value: unknown): Sql =>
      sql`(${column.sql} between ${boundOperand(column, value)} and ${boundOperand(column, value, "999")})`;
    return combine("or", values.map(inMillisecond));
  }
  const rounded = type && syntax.rounded?.(column.sql, type);
  const operands = values.map((value) => operandValue(column, value));
  const exact = syntax.isIn(rounded ?? syntax.comparable(column.sql, type), operands, type, column.bind);
  if (!rounded || !values.every((value) => isRounded(column, value))) return exact;
  const min = values.reduce((left, right) => Math.min(left, right));
  const max = values.reduce((left, right) => Math.max(left, right));
  return combine("and", [indexableBound(column, "gte", min), indexableBound(column, "lte", max), exact]);
}

function rangeComparison(column: ComparedColumn, operator: keyof typeof RANGES, value: unknown): Sql {
  const { syntax, type } = column;
  const rounded = type && syntax.rounded?.(column.sql, type);
  const isFromEnd = hasMicroseconds(column) && (operator === "gt" || operator === "lte");
  const bound = boundOperand(column, value, isFromEnd ? "999" : "");
  const exact = sql`${rounded ?? syntax.comparable(column.sql, type)} ${RANGES[operator]} ${bound}`;
  if (!rounded || !isRounded(column, value)) return exact;
  return combine("and", [indexableBound(column, operator.startsWith("g") ? "gte" : "lte", value), exact]);
}

function hasMicroseconds({ syntax, type }: ComparedColumn): boolean {
  return syntax.hasMicroseconds && type !== undefined && kindOfType(type) === "timestamp";
}

function isRounded({ type }: ComparedColumn, value: unknown): value is number {
  return typeof value === "number" && kindOfType(type!) !== "timestamp";
}

/** A bound on the bare column, wide enough for every stored value that is shown as `value`. */
function indexableBound(column: ComparedColumn, operator: "gte" | "lte", value: number): Sql {
  const ends = [value * (1 - ROUNDING), value * (1 + ROUNDING)];
  return sql`${column.sql} ${RANGES[operator]} ${boundOperand(column, operator === "gte" ? Math.min(...ends) : Math.max(...ends))}`;
}
