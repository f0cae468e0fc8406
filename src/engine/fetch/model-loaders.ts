import { NEVER } from "../../sources/contract/condition.js";
import { type Batching, type Join, NO_ROWS, type Rows } from "../../sources/contract/source.js";
import { type Criteria, STORED_RECORDS } from "../arguments/criteria.js";
import { cachedRecords, hasRecordCache } from "../cache/cached-records.js";
import type { BatchOwner, Execution } from "../request/execution.js";
import { createLoader, loadEach, nearestBatching } from "../request/loader.js";
import type { Outcome } from "../request/outcome.js";
import { countModel, type ModelQuery, readModel } from "./model-query.js";

/** How records are found by key, and which reads may share a batch. */
export interface KeyLookup {
  readonly join: Join;
  /** Set for a relation, or an association with settings of its own. Otherwise all that read a model by the same columns share. */
  readonly owner?: BatchOwner | undefined;
  readonly batching?: Batching | undefined;
}

/** The records for each key, in a batch with the other reads of this level. */
export function loadByKey(
  execution: Execution,
  query: ModelQuery,
  lookup: KeyLookup,
  keys: readonly Outcome[],
): Promise<Outcome<Rows>[]> {
  const { model, rule, criteria } = query;
  const { join, owner = model } = lookup;
  const readWhole = (missing: readonly unknown[]): Promise<readonly Outcome<Rows>[]> =>
    readModel(execution, { ...query, criteria: STORED_RECORDS }, { join, keys: missing });
  const loader = execution.memos.recordLoaders.get(owner, batchName(criteria, join), () =>
    createLoader(execution.reads, batchingFor(execution, lookup), async (batch) => {
      const match = { join, keys: batch };
      const isCached = criteria.usesCache && rule !== NEVER && hasRecordCache(execution, model, join);
      const cached = isCached ? await cachedRecords(execution, query, match, readWhole) : undefined;
      return cached ?? readModel(execution, query, match);
    }),
  );
  return loadEach(loader, keys, NO_ROWS);
}

export function countByKey(
  execution: Execution,
  query: ModelQuery,
  lookup: KeyLookup,
  keys: readonly Outcome[],
): Promise<Outcome<number>[]> {
  const { join, owner = query.model } = lookup;
  const loader = execution.memos.countLoaders.get(owner, batchName(query.criteria, join), () =>
    createLoader(execution.reads, batchingFor(execution, lookup), (batch) =>
      countModel(execution, query, { join, keys: batch }),
    ),
  );
  return loadEach(loader, keys, 0);
}

function batchName({ signature }: Criteria, { columns }: Join): string {
  return columns.reduce((text, { name }) => `${text}\0${name}`, signature);
}

/** The nearest settings, with batches cut to what the source can take. */
export function batchingFor({ runtime }: Execution, { join, batching }: KeyLookup): Batching {
  const { source, columns, through } = join;
  const nearest = nearestBatching(runtime.batching, source.batching, batching);
  const maxKeys = Math.floor((source.maxKeys ?? Infinity) / (through?.parentKey ?? columns).length);
  return { ...nearest, maxBatchSize: Math.min(nearest.maxBatchSize ?? Infinity, maxKeys) };
}
