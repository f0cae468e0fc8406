import { RequestError, SerigraphError } from "../../../errors/errors.js";
import { sortOrderOf } from "../../../types/enum-storage.js";
import { t } from "../../../types/t.js";
import type { AnyType } from "../../../types/type.js";
import { isList, toList } from "../../../util/objects.js";
import { type Comparison, isTextOperator, takesList } from "../../contract/condition.js";
import { keyParts } from "../../contract/key.js";
import type { Column } from "../../contract/source.js";
import { type SqlTable, SqlValue, type StoredForm } from "./sql-table.js";

// A statement treats a column that its ORM converts as one that no field declares, and compares what is stored.

type Named = Pick<Column, "name" | "type">;

/** The declared type, as far as it says anything of the stored values. An enum's own order does. */
export function storedType(table: SqlTable, { name, type }: Named): AnyType | undefined {
  const form = table.storedForm(name);
  if (!form) return type;
  const order = sortOrderOf(type)?.map((value) => form.toDriver(value, true) as string);
  return order && t.enum(order[0]!, ...order.slice(1)).ordered();
}

export function storedComparison(form: StoredForm, comparison: Comparison): Comparison {
  const { column, operator, operand, ruleOf } = comparison;
  const convert = (value: unknown): unknown => {
    try {
      return value === null ? null : form.toDriver(value, true);
    } catch (cause) {
      if (ruleOf !== undefined) throw cause;
      throw new RequestError("A value in the filter does not suit its field.", {
        parameter: "filter",
        cause,
      });
    }
  };
  const operandOf = (value: unknown): unknown => checked(convert(value), column);
  const stored = (): unknown => {
    if (operator === "isNull" || isTextOperator(operator)) return operand;
    // A list is converted element by element.
    if (operator === "has") return toList(operandOf([operand]))[0];
    return takesList(operator) && isList(operand) ? operand.map(operandOf) : operandOf(operand);
  };
  return {
    kind: "compare",
    column: { ...column, type: undefined },
    operator,
    operand: stored(),
    ruleOf: ruleOf ?? column.name,
    ...(ruleOf === undefined && isTextOperator(operator) && { notAnId: notText }),
  };
}

/** A key that its column cannot hold becomes null, which matches nothing. */
export function storedKeys(
  table: SqlTable,
  columns: readonly Named[],
  keys: readonly unknown[],
): readonly unknown[] {
  if (!columns.some(({ name }) => table.storedForm(name))) return keys;
  const convert = (part: unknown, index: number): unknown => {
    const form = table.storedForm(columns[index]!.name);
    let stored: unknown;
    try {
      stored = form ? form.toDriver(part, true) : part;
    } catch {
      return null;
    }
    return checked(stored, columns[index]!);
  };
  return keys.map((key) =>
    columns.length === 1 ? convert(key, 0) : keyParts(key, columns.length).map(convert),
  );
}

function notText(): Error {
  return new RequestError("This field cannot be searched as text.", { parameter: "filter" });
}

function checked(operand: unknown, { name }: Named): unknown {
  if (!(operand instanceof SqlValue)) return operand;
  throw new SerigraphError(`The type of "${name}" writes its values with SQL, so compare it in a sqlFilter.`);
}
