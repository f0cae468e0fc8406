import type { Attribute, Stored } from "../../model/model.js";
import { ALWAYS } from "../../sources/contract/condition.js";
import { type Column, columnOf } from "../../sources/contract/source.js";
import type { Execution } from "../request/execution.js";
import { readRows, visibleRelation } from "./row-rules.js";

/** The column that a filter, a sort or a grouping reads for an attribute. An aggregate's depends on the caller. */
export function attributeColumn(execution: Execution, attribute: Attribute): Column {
  const { owner, name, type, value, fallback } = attribute;
  if (value.by !== "aggregate") return (value as Stored).column;
  return execution.memos.aggregateColumns.get(attribute, () => {
    const relation = visibleRelation(execution, value.association);
    const where = value.rows
      ? readRows(execution, value.rows(execution.context), relation.target, `${owner.name}.${name}`)
      : ALWAYS;
    const measure = { function: value.function, column: value.column, type, where };
    return { ...columnOf(undefined, `aggregate:${name}`, type), aggregate: { relation, measure, fallback } };
  });
}
