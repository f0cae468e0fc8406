import type { Model } from "../../model/model.js";
import { allOf, ALWAYS, type Condition, conjunctsOf, NEVER } from "../../sources/contract/condition.js";
import type { Batching, CountRequest, Join, Rows } from "../../sources/contract/source.js";
import { type Criteria, WHOLE_RECORDS, naturalOrder } from "../arguments/criteria.js";
import type { Execution } from "../request/execution.js";
import { mapOutcomes, type Outcome } from "../request/outcome.js";
import { countSource, readSource } from "../request/source-calls.js";
import { applyInMemory, type LoadRelated } from "./apply-in-memory.js";
import { createLoader, type Loader, nearestBatching } from "./loader.js";
import { canFilter, canOrder } from "./pushdown.js";
import { NO_ROWS } from "./supplied.js";

/** Records of one model, read from its source. */
export interface ModelQuery {
  readonly model: Model;
  /** Names the calls in traces. */
  readonly target: string;
  readonly rule: Condition;
  readonly criteria: Criteria;
  readonly loadRelated: LoadRelated;
}

type Match = CountRequest["match"];

/** One list for each key of `match`, or one in all. The source does as much of the work as it can. */
export function readModel(
  execution: Execution,
  query: ModelQuery,
  match?: Match,
): Promise<readonly Outcome<Rows>[]> {
  const { model, target, rule, criteria } = query;
  const source = model.source!;
  if (rule === NEVER || criteria.where === NEVER)
    return Promise.resolve((match?.keys ?? [null]).map(() => NO_ROWS));
  if (!canFilter(source, criteria.where) || !canOrder(source, criteria.order)) {
    const where = allOf(conjunctsOf(criteria.where).filter((part) => canFilter(source, part)));
    return readModel(execution, { ...query, criteria: { ...WHOLE_RECORDS, where } }, match).then((lists) =>
      applyInMemory([...lists], criteria, query.loadRelated),
    );
  }
  const planned = criteria.whole ? undefined : execution.columns?.get(model);
  const isByKey =
    match?.join.columns.length === model.key.length &&
    match.join.columns.every((column) => model.key.includes(column));
  // Spelled out, since V8 is slow to add members to a spread object.
  const { after, before, offset, limit, positions, overfetches, locks } = criteria;
  return readSource(execution, source, {
    after,
    before,
    offset,
    limit,
    positions,
    overfetches,
    locks,
    target,
    match,
    where: allOf([rule, criteria.where]),
    // A lookup by key needs no order, and a join table has its own.
    order:
      criteria.order.length > 0 || (isByKey && model.key.length > 0) ? criteria.order : naturalOrder(model),
    columns: planned ?? model.columns,
    everyColumn: !planned,
    isAuxiliary: criteria.whole,
    fromClient: criteria.where !== ALWAYS || (criteria.after ?? criteria.before) !== undefined,
  });
}

export async function countModel(
  execution: Execution,
  query: ModelQuery,
  match?: Match,
): Promise<readonly Outcome<number>[]> {
  const { model, target, rule, criteria } = query;
  const where = allOf([rule, criteria.where]);
  if (where !== NEVER && canFilter(model.source!, where)) {
    return countSource(execution, model.source!, target, {
      match,
      where,
      fromClient: criteria.where !== ALWAYS,
    });
  }
  return mapOutcomes(await readModel(execution, query, match), (rows) => rows.length);
}

/** Says whose loader a batch joins. */
export interface LoaderIdentity {
  readonly join: Join;
  /** An association with settings of its own. Without any, all that read a model by the same columns share. */
  readonly owner?: object | undefined;
  readonly batching?: Batching | undefined;
}

type ReadMatches<Value> = (
  execution: Execution,
  query: ModelQuery,
  match: Match,
) => Promise<readonly Outcome<Value>[]>;

export function modelLoader<Value>(
  execution: Execution,
  query: ModelQuery,
  sharing: LoaderIdentity,
  read: ReadMatches<Value>,
): Loader<Value> {
  const { join, owner = query.model } = sharing;
  let variant = query.criteria.signature;
  for (const { name } of join.columns) variant += `\0${name}`;
  const loaders = execution.once(owner, () => new Map<string, Loader<Value>>());
  let loader = loaders.get(variant);
  if (!loader) {
    loader = createLoader(execution, batchingFor(execution, sharing), (keys) =>
      read(execution, query, { join, keys }),
    );
    loaders.set(variant, loader);
  }
  return loader;
}

/** The nearest settings, with batches cut to what the source can take. */
export function batchingFor(execution: Execution, { join, batching }: LoaderIdentity): Batching {
  const { source, columns, through } = join;
  const {
    cache,
    batchScheduleFn,
    maxBatchSize = Infinity,
  } = nearestBatching(execution, source.batching, batching);
  const mostKeys = Math.floor((source.maxKeys ?? Infinity) / (through?.parentKey ?? columns).length);
  return { cache, batchScheduleFn, maxBatchSize: Math.min(maxBatchSize, mostKeys) };
}
