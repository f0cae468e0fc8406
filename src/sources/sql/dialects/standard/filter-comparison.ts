import { instantOf } from "../../../../types/time.js";
import { elementTypeOf, kindOfType } from "../../../../types/type.js";
import { foldCase } from "../../../../util/letter-case.js";
import { toList } from "../../../../util/objects.js";
import { type Comparison, isTextOperator, type Operator } from "../../../contract/condition.js";
import { isPlainText } from "../../query/table-facts.js";
import { spellTime } from "../../query/time-format.js";
import { combine, FALSE, sql, type Sql } from "../sql.js";
import { boundOperand, operandValue } from "./operand.js";
import { type ComparedColumn, isTextEnum, type JsonElement } from "./syntax.js";

// A filter compares the value that is shown, which may have fewer digits than the one that is stored.
// The bare column is kept in the condition, so that an index can serve it.

const RANGES = { gt: sql`>`, gte: sql`>=`, lt: sql`<`, lte: sql`<=` };
/** A number that is shown with six digits is within this share of the stored one. */
const ROUNDING = 1e-5;
/** Between these, a year has four digits in every zone, so the texts of times are in their order. */
const FIRST_TIME = Date.parse("0001-01-02");
const LAST_TIME = Date.parse("9999-12-30");

/** The operands suit the column. */
export function filterComparison(
  column: ComparedColumn,
  operator: Exclude<Operator, "has">,
  operand: unknown,
): Sql {
  const { syntax } = column;
  if (operator === "isNull") return operand ? syntax.isNull(column.sql) : sql`${column.sql} is not null`;
  if (isTextOperator(operator)) return syntax.matchText(column, operator, foldCase(operand as string));
  if (operator === "eq" || operator === "in") return listComparison(column, toList(operand));
  if (operator === "ne" || operator === "notIn") return sql`not (${listComparison(column, toList(operand))})`;
  return rangeComparison(column, operator, operand);
}

/** The forms in which JSON may hold the operand of `has`. An integer may be a number or text. */
export function elementForms({ column, operand }: Comparison): JsonElement[] {
  const element = column.type && elementTypeOf(column.type);
  const text = String(operand);
  const isText = element && (["string", "uuid"].includes(kindOfType(element)) || isTextEnum(element));
  if (!isText && /^(0|-?[1-9]\d*)$/.test(text)) return [text, BigInt(text)];
  return [typeof operand === "number" && !isText ? operand : text];
}

function listComparison(column: ComparedColumn, values: readonly unknown[]): Sql {
  if (values.length === 0) return FALSE;
  const { syntax, type } = column;
  if (hasMicroseconds(column)) {
    const inMillisecond = (value: unknown): Sql =>
      sql`(${column.sql} between ${boundOperand(column, value, "")} and ${boundOperand(column, value, "999")})`;
    return combine("or", values.map(inMillisecond));
  }
  const rounded = type && syntax.rounded?.(column.sql, type);
  const operands = values.map((value) => operandValue(column, value, ""));
  const exact = syntax.isIn(rounded ?? equatable(column, values), operands, type, column.bind);
  return rounded ? withIndexableBounds(column, exact, values, ["gte", "lte"]) : exact;
}

function rangeComparison(column: ComparedColumn, operator: keyof typeof RANGES, value: unknown): Sql {
  const { syntax, type } = column;
  const rounded = type && syntax.rounded?.(column.sql, type);
  const isFromEnd = hasMicroseconds(column) && (operator === "gt" || operator === "lte");
  const bound = boundOperand(column, value, isFromEnd ? "999" : "");
  const exact = sql`${rounded ?? comparable(column)} ${RANGES[operator]} ${bound}`;
  return rounded
    ? withIndexableBounds(column, exact, [value], [operator.startsWith("g") ? "gte" : "lte"])
    : exact;
}

/** The form in which a column is tested for these values. An enum needs no cast to text for the values that it has. */
export function equatable(column: ComparedColumn, values: readonly unknown[]): Sql {
  const { facts, type } = column;
  const isKnown = (value: unknown): boolean => facts?.labels?.includes(value as string) === true;
  return isTextEnum(type) && (isPlainText(facts) || values.every(isKnown)) ? column.sql : comparable(column);
}

function comparable({ syntax, sql: column, type, timeFormat }: ComparedColumn): Sql {
  return timeFormat && kindOfType(type!) === "date" ? column : syntax.comparable(column, type);
}

function hasMicroseconds({ syntax, type }: ComparedColumn): boolean {
  return syntax.hasMicroseconds && type !== undefined && kindOfType(type) === "timestamp";
}

/** Adds bounds on the bare column, wide enough for every stored value that is shown as one of `values`. */
function withIndexableBounds(
  column: ComparedColumn,
  exact: Sql,
  values: readonly unknown[],
  sides: readonly ("gte" | "lte")[],
): Sql {
  const isTime = kindOfType(column.type!) === "timestamp";
  const numbers = values.map((value) => (isTime ? instantOf(value) : value));
  const isUsable = (value: unknown): value is number =>
    typeof value === "number" && (!isTime || (value > FIRST_TIME && value < LAST_TIME));
  if ((isTime && !column.timeFormat) || !numbers.every(isUsable)) return exact;
  const bounds = sides.map((side) => {
    const outermost = side === "gte" ? Math.min : Math.max;
    const value = numbers.reduce((left, right) => outermost(left, right));
    const bound = isTime
      ? timeBound(column, side === "gte" ? value : value + 1)
      : boundOperand(column, outermost(value * (1 - ROUNDING), value * (1 + ROUNDING)));
    return sql`${column.sql} ${RANGES[side]} ${bound}`;
  });
  return combine("and", [...bounds, exact]);
}

function timeBound({ syntax, timeFormat, zone, bind }: ComparedColumn, instant: number): Sql {
  return syntax.operand(spellTime(timeFormat!, instant, zone), undefined, bind);
}
