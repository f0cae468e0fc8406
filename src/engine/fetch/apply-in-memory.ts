import type { Model } from "../../model/model.js";
import { ALWAYS, type Condition, isLocal } from "../../sources/contract/condition.js";
import type { Rows } from "../../sources/contract/source.js";
import {
  filterRecords,
  type LoadedTruth,
  takeWindow,
  type ValueAt,
} from "../../sources/evaluate/evaluate.js";
import type { Awaitable } from "../../util/promises.js";
import { type Criteria, selectsAll } from "../arguments/criteria.js";
import { Failure, mapFlattened, mapOutcomes, type Outcome, valueOf } from "../request/outcome.js";
import { isOwnValue, loadTruths, loadValues, testRecords } from "./load-operands.js";
import type { RelatedLoader } from "./related-loader.js";

/** Filters, orders and cuts lists in memory, after loading whatever else the criteria need. */
export function applyInMemory(
  loader: RelatedLoader,
  model: Model,
  lists: Outcome<Rows>[],
  criteria: Criteria,
): Awaitable<Outcome<Rows>[]> {
  if (selectsAll(criteria)) return lists;
  const { where, order } = criteria;
  const apply = (truths?: LoadedTruth, valueAt?: ValueAt): Outcome<Rows>[] =>
    mapOutcomes(lists, (rows) => takeWindow(filterRecords(rows, where, truths), criteria, valueAt));
  if (isLocal(where) && order.every(isOwnValue)) return apply();
  const records = distinctRecords(lists);
  const loading = [
    loadTruths(loader, model, records, where),
    loadValues(loader, model, records, order),
  ] as const;
  return Promise.all(loading).then((loaded) => apply(...loaded));
}

/** Each list's records that pass a condition, with their positions. */
export async function filterLists(
  loader: RelatedLoader,
  model: Model,
  lists: readonly Outcome<Rows>[],
  condition: Condition,
): Promise<Outcome<Rows>[]> {
  if (condition === ALWAYS) return [...lists];
  const results = await mapFlattened(lists, (records) => testRecords(loader, model, records, condition));
  return mapOutcomes(results, (passes, index) => {
    const rows = lists[index] as Rows;
    const kept = keepPassing(rows, passes);
    return rows.positions ? Object.assign(kept, { positions: keepPassing(rows.positions, passes) }) : kept;
  });
}

export function keepPassing<T>(records: readonly T[], results: readonly Outcome<boolean>[]): T[] {
  return records.filter((_, index) => valueOf(results[index]!));
}

function distinctRecords(lists: readonly Outcome<Rows>[]): Rows {
  return [...new Set(lists.flatMap((rows) => (rows instanceof Failure ? [] : rows)))];
}
