import { dayOf, instantOf } from "../../../../types/time.js";
import { type AnyType, kindOfType } from "../../../../types/type.js";
import { toList } from "../../../../util/objects.js";
import type { Operator } from "../../../contract/condition.js";
import type { Bind, Dialect } from "../dialect.js";
import { combine, FALSE } from "../../logic.js";
import type { TimeZone } from "../../query/time-zone.js";

// A filter compares the value that is shown, which may have fewer digits than the one that is stored.
// The bare column is kept in the condition, so that an index can serve it.

/** A column, as SQL, and what it takes to compare it. */
export interface Compared {
  readonly dialect: Dialect;
  readonly zone: TimeZone;
  readonly sql: string;
  readonly type: AnyType | undefined;
  readonly bind: Bind;
}

const RANGES = { gt: ">", gte: ">=", lt: "<", lte: "<=" };
/** A number that is shown with six digits is within this share of the stored one. */
const ROUNDING = 1e-5;

/** Drivers would spell a Date in the process's zone, so times are bound as text. */
export function stored(
  { dialect, zone, type }: Omit<Compared, "sql" | "bind">,
  value: unknown,
  microseconds = "",
): unknown {
  const kind = type && kindOfType(type);
  const instant = kind === "timestamp" || kind === "date" ? instantOf(value) : NaN;
  if (Number.isNaN(instant)) return value;
  if (kind === "date") return dayOf(instant);
  const [clock, offset] = zone.format(instant);
  return dialect.time(clock + microseconds, offset);
}

/** Any comparison but `isNull` and the text operators. The operands suit the column. */
export function compareShown(column: Compared, operator: Operator, operand: unknown): string {
  if (operator in RANGES) return isShownBeyond(column, operator as keyof typeof RANGES, operand);
  const isAmong = isShownAmong(column, toList(operand));
  return operator === "ne" || operator === "notIn" ? `not (${isAmong})` : isAmong;
}

function isShownAmong(column: Compared, values: readonly unknown[]): string {
  if (values.length === 0) return FALSE;
  const { dialect, sql, type, bind } = column;
  if (hasMicroseconds(column)) {
    return combine(
      "or",
      values.map(
        (value) => `(${sql} between ${operand(column, value)} and ${operand(column, value, "999")})`,
      ),
    );
  }
  const shown = type && dialect.shown?.(sql, type);
  const operands = values.map((value) => stored(column, value));
  const exact = dialect.isAmong(shown ?? dialect.comparable(sql, type), operands, type, bind);
  if (!shown || !values.every((value) => isRounded(column, value))) return exact;
  const least = values.reduce((left, right) => Math.min(left, right));
  const most = values.reduce((left, right) => Math.max(left, right));
  return combine("and", [roughly(column, ">=", least), roughly(column, "<=", most), exact]);
}

function isShownBeyond(column: Compared, operator: keyof typeof RANGES, value: unknown): string {
  const { dialect, sql, type } = column;
  const shown = type && dialect.shown?.(sql, type);
  const isFromEnd = hasMicroseconds(column) && (operator === "gt" || operator === "lte");
  const bound = operand(column, value, isFromEnd ? "999" : "");
  const exact = `${shown ?? dialect.comparable(sql, type)} ${RANGES[operator]} ${bound}`;
  if (!shown || !isRounded(column, value)) return exact;
  return combine("and", [roughly(column, operator.startsWith("g") ? ">=" : "<=", value), exact]);
}

function operand(column: Compared, value: unknown, microseconds?: string): string {
  return column.dialect.operand(stored(column, value, microseconds), column.type, column.bind);
}

/** SQLite's times are compared as milliseconds already. */
function hasMicroseconds({ dialect, type }: Compared): boolean {
  return dialect.name !== "sqlite" && type !== undefined && kindOfType(type) === "timestamp";
}

function isRounded({ type }: Compared, value: unknown): value is number {
  return typeof value === "number" && kindOfType(type!) !== "timestamp";
}

function roughly(column: Compared, operator: ">=" | "<=", value: number): string {
  const ends = [value * (1 - ROUNDING), value * (1 + ROUNDING)];
  return `${column.sql} ${operator} ${operand(column, operator === ">=" ? Math.min(...ends) : Math.max(...ends))}`;
}
