import type { Comparison, Condition } from "../../contract/condition.js";
import type { CountRequest, Join, Relation, Source, Window } from "../../contract/source.js";

/** Each source that a request's statement reads, with the comparisons that row rules make of its columns. */
export function tablesUsed(
  source: Source,
  { match, where, order = [] }: CountRequest & Partial<Window>,
): Map<Source, Comparison[]> {
  const used = new Map<Source, Comparison[]>();
  const addJoin = (join: Pick<Join, "source" | "through">): void => {
    for (const each of [join.source, join.through?.source]) if (each && !used.has(each)) used.set(each, []);
  };
  const addRelation = (relation: Relation): void => {
    addJoin(relation.join!);
    addCondition(relation.join!.source, relation.where);
  };
  const addCondition = (at: Source, condition: Condition): void => {
    if (condition.kind === "compare") {
      if (condition.ruleOf !== undefined) used.get(at)!.push(condition);
    } else if (condition.kind === "some") {
      addRelation(condition.relation);
      addCondition(condition.relation.join!.source, condition.condition);
    } else if (condition.kind === "not") addCondition(at, condition.condition);
    else for (const part of condition.conditions) addCondition(at, part);
  };

  const join = match?.join ?? { source };
  addJoin(join);
  addCondition(join.source, where);
  for (const { path } of order) path.forEach(addRelation);
  return used;
}
