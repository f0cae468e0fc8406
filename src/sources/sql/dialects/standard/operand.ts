import { t } from "../../../../types/t.js";
import { dayOf, instantOf } from "../../../../types/time.js";
import { type AnyType, kindOfType } from "../../../../types/type.js";
import { finerDigitsOf } from "../../../../util/fine-time.js";
import type { Sql } from "../sql.js";
import type { ComparedColumn } from "./syntax.js";

/** A key or an order may have a column that no attribute declares, and then the value says what it is. */
export function operandType(declared: AnyType | undefined, value: unknown): AnyType | undefined {
  if (value instanceof Date) return declared && kindOfType(declared) === "date" ? declared : t.timestamp;
  return declared ?? (typeof value === "boolean" ? t.boolean : undefined);
}

/** Drivers would print a Date in the process's zone, so times are bound as text. */
export function operandValue(
  { syntax, zone, type }: Pick<ComparedColumn, "syntax" | "zone" | "type">,
  value: unknown,
  microseconds = finerDigitsOf(value),
): unknown {
  const kind = type && kindOfType(type);
  const instant = kind === "timestamp" || kind === "date" ? instantOf(value) : NaN;
  if (Number.isNaN(instant)) return value;
  if (kind === "date") return dayOf(instant);
  const [clock, offset] = zone.format(instant);
  return syntax.time(clock + microseconds, offset);
}

export function boundOperand(column: ComparedColumn, value: unknown, microseconds?: string): Sql {
  return column.syntax.operand(operandValue(column, value, microseconds), column.type, column.bind);
}
