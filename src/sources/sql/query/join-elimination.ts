import { toList } from "../../../util/objects.js";
import { allOf, type Condition, notDeleted } from "../../contract/condition.js";
import { sameColumns } from "../../contract/key.js";
import type { Column, Relation } from "../../contract/source.js";
import { alwaysRefersTo, areInterchangeable } from "./constraints.js";
import type { SqlTable } from "./sql-table.js";
import { columnRef } from "./tree.js";

/**
 * A rule such as "the organization has my membership" reads nothing of the organization but its key. Where a
 * constraint proves that the organization exists, the foreign key serves as well, and its table is left out.
 * Gives nothing where that does not apply.
 */
export function eliminateJoin(
  table: SqlTable,
  relation: Relation,
  condition: Condition,
): Condition | undefined {
  const { source, columns, through, isByElements } = relation.join!;
  if (relation.ruleOf === undefined || relation.takesFirst || isByElements || columns.length > 1)
    return undefined;
  const foreignKey = (through?.targetKey ?? relation.parentKey)[0]!;
  const own = columnRef({ table: through ? table.tableOf(through.source) : table }, foreignKey);
  const key = columnRef({ table: table.tableOf(source) }, columns[0]!);
  if (!alwaysRefersTo([own], [key]) || !areInterchangeable(own, key)) return undefined;
  const moved = onColumn(allOf([relation.where, condition]), columns[0]!, foreignKey);
  if (!moved || !through) return moved;
  const join = { source: through.source, columns: through.parentKey };
  return {
    kind: "some",
    relation: { ...relation, join, where: notDeleted(through.softDelete), order: [] },
    condition: moved,
  };
}

/** The same condition on the column `to`, if it reads no other than `from`. */
function onColumn(condition: Condition, from: Column, to: Column): Condition | undefined {
  switch (condition.kind) {
    case "compare":
      // A comparison with null is unknown, where the subquery would make it false.
      return sameColumns([condition.column], [from]) && !toList(condition.operand).includes(null)
        ? { ...condition, column: { ...condition.column, name: to.name } }
        : undefined;
    case "some":
      return sameColumns(condition.relation.parentKey, [from])
        ? { ...condition, relation: { ...condition.relation, parentKey: [to] } }
        : undefined;
    case "sql":
      return undefined;
    case "not": {
      const inner = onColumn(condition.condition, from, to);
      return inner && { kind: "not", condition: inner };
    }
    default: {
      const conditions = condition.conditions.map((part) => onColumn(part, from, to));
      return conditions.every((part) => part !== undefined)
        ? { kind: condition.kind, conditions }
        : undefined;
    }
  }
}
