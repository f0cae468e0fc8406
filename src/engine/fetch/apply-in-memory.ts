import type { Association } from "../../model/model.js";
import { ALWAYS, type Condition, relationsIn } from "../../sources/contract/condition.js";
import type { Relation, Rows } from "../../sources/contract/source.js";
import { filterRecords, type Related, takeWindow } from "../../sources/evaluate/evaluate.js";
import type { Awaitable } from "../../util/promises.js";
import { type Criteria, passesThroughAssociations, selectsAll } from "../arguments/criteria.js";
import type { AssociationRelation } from "../arguments/field-path.js";
import { Failure, mapOutcomes, type Outcome, valueOf } from "../request/outcome.js";

/** Loads an association of many parents, whole and in one batch. */
export type LoadRelated = (
  association: Association,
  parents: readonly object[],
) => Awaitable<Outcome<Rows>[]>;

/** Filters, orders and cuts lists in memory, after loading the associations that the criteria pass through. */
export function applyInMemory(
  lists: Outcome<Rows>[],
  criteria: Criteria,
  loadRelated: LoadRelated,
): Awaitable<Outcome<Rows>[]> {
  if (selectsAll(criteria)) return lists;
  const { where, order } = criteria;
  const apply = (related?: Related): Outcome<Rows>[] =>
    mapOutcomes(lists, (rows) => takeWindow(filterRecords(rows, where, related), criteria, related));
  if (!passesThroughAssociations(criteria)) return apply();

  const loaded = new Map<Relation, Map<object, Outcome<Rows>>>();
  const loadPath = async (
    parents: Rows,
    [relation, ...rest]: readonly Relation[],
    inner: Condition,
  ): Promise<void> => {
    if (!relation) return void (await loadFilter(parents, inner));
    const found = await loadRelated((relation as AssociationRelation).association, parents);
    loaded.set(relation, new Map(parents.map((parent, index) => [parent, found[index]!])));
    await loadPath(distinctRecords(found), rest, inner);
  };
  const loadFilter = (records: Rows, filter: Condition): Promise<unknown> =>
    Promise.all(
      relationsIn(filter).map(({ relation, condition }) => loadPath(records, [relation], condition)),
    );

  const records = distinctRecords(lists);
  const loading = [loadFilter(records, where), ...order.map(({ path }) => loadPath(records, path, ALWAYS))];
  return Promise.all(loading).then(() =>
    apply((relation, record) => valueOf(loaded.get(relation)!.get(record)!)),
  );
}

function distinctRecords(lists: readonly Outcome<Rows>[]): Rows {
  return [...new Set(lists.flatMap((rows) => (rows instanceof Failure ? [] : rows)))];
}
