import { storageOf } from "../../types/enum-storage.js";
import { elementTypeOf, type EnumValue } from "../../types/type.js";
import { isList, toList } from "../../util/objects.js";
import {
  allOf,
  type Comparison,
  type Condition,
  isTextOperator,
  type Operator,
  RANGE_OPERATORS,
} from "../contract/condition.js";
import { columnOf } from "../contract/source.js";
import { matches } from "./evaluate.js";

/**
 * Rewrites a comparison with the shown values of a `stored` or `ordered` enum as one with the stored values.
 * It gives nothing if the operand is no value of the enum, and so has no stored form and no place in its order.
 */
export function toStoredComparison(comparison: Comparison): Condition | undefined {
  const { column, operator, operand } = comparison;
  const type = column.type && (operator === "has" ? elementTypeOf(column.type) : column.type);
  const storage = storageOf(type);
  if (!storage || operator === "isNull") return comparison;
  const shown = [...storage.keys()];
  const among = (
    test: Omit<Comparison, "kind" | "column">,
    valueOf: (value: EnumValue) => unknown,
  ): Condition => {
    const passes = (value: EnumValue): boolean =>
      matches({ value: valueOf(value) }, { kind: "compare", column: columnOf(undefined, "value"), ...test });
    const passing = shown.filter(passes).map((value) => storage.get(value));
    if (passing.length > 0) return { ...comparison, operator: "in", operand: passing };
    // An empty list would be false for null, where every comparison is unknown.
    const [any] = storage.values();
    return allOf((["eq", "ne"] as const).map((each) => ({ ...comparison, operator: each, operand: any })));
  };
  if (isTextOperator(operator)) return among({ operator, operand }, String);
  if (toList(operand).some((each) => each !== null && !storage.has(each as EnumValue))) return undefined;
  if (operand !== null && (RANGE_OPERATORS as readonly Operator[]).includes(operator))
    return among({ operator, operand: shown.indexOf(operand as EnumValue) }, (value) => shown.indexOf(value));
  const stored = (value: unknown): unknown => storage.get(value as EnumValue) ?? null;
  return { ...comparison, operand: isList(operand) ? operand.map(stored) : stored(operand) };
}
