import type { AggregateRequest } from "../../contract/aggregate.js";
import { ALWAYS, type Comparison, type Condition, leavesOf, relationIn } from "../../contract/condition.js";
import type { CountRequest, Join, ReadRequest, Relation, Source } from "../../contract/source.js";

/** Each source that a request's statement reads, with the comparisons that row rules make of its stored columns. */
export function tablesUsed(source: Source, request: TableRequest): Map<Source, Comparison[]> {
  const { match, where, order = [], groupBy = [], measures = [] } = request;
  const used = new Map<Source, Comparison[]>();
  const addJoin = (join: Pick<Join, "source" | "through">): void => {
    for (const each of [join.source, join.through?.source]) if (each && !used.has(each)) used.set(each, []);
  };
  const addRelation = ({ join, tree, where }: Relation, condition = ALWAYS): void => {
    const target = (join ?? tree)!;
    addJoin(target);
    for (const each of [where, condition]) addCondition(target.source, each);
  };
  const addCondition = (at: Source, condition: Condition): void => {
    for (const leaf of leavesOf(condition)) {
      const related = relationIn(leaf);
      if (related) addRelation(related.relation, related.condition);
      else if (leaf.kind === "compare" && leaf.ruleOf !== undefined && !leaf.column.isComputed)
        used.get(at)!.push(leaf);
    }
  };
  const join = match?.join ?? { source };
  addJoin(join);
  addCondition(join.source, where);
  for (const measure of measures) addCondition(join.source, measure.where);
  for (const { path, column } of [...order, ...groupBy]) {
    for (const relation of path) addRelation(relation);
    if (column.aggregate) addRelation(column.aggregate.relation, column.aggregate.measure.where);
  }
  return used;
}

export type TableRequest = CountRequest & Partial<ReadRequest & AggregateRequest>;
