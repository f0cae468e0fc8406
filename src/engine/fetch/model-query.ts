import type { Model } from "../../model/model.js";
import { allOf, ALWAYS, type Condition, conjunctsOf, NEVER } from "../../sources/contract/condition.js";
import { type Match, NO_ROWS, type Rows } from "../../sources/contract/source.js";
import { type Criteria, naturalOrder, STORED_RECORDS } from "../arguments/criteria.js";
import type { Execution } from "../request/execution.js";
import { mapOutcomes, type Outcome } from "../request/outcome.js";
import { countSource, readSource } from "../request/source-calls.js";
import { applyInMemory, type LoadRelated } from "./apply-in-memory.js";
import { canFilter, canOrder } from "./pushdown.js";

/** Records of one model, read from its source. Every such read carries the row rule. */
export interface ModelQuery {
  readonly model: Model;
  /** Names the calls in traces. */
  readonly target: string;
  readonly rule: Condition;
  readonly criteria: Criteria;
  /** Serves criteria that the source cannot run by itself. */
  readonly loadRelated: LoadRelated;
}

/** One list for each key of `match`, or one in all. As much of the work as possible is pushed down to the source. */
export async function readModel(
  execution: Execution,
  query: ModelQuery,
  match?: Match,
): Promise<readonly Outcome<Rows>[]> {
  const { model, target, rule, criteria } = query;
  const source = model.source!;
  if (rule === NEVER || criteria.where === NEVER) return (match?.keys ?? [null]).map(() => NO_ROWS);
  if (!canFilter(source, criteria.where) || !canOrder(source, criteria.order)) {
    const where = allOf(conjunctsOf(criteria.where).filter((part) => canFilter(source, part)));
    const lists = await readModel(execution, { ...query, criteria: { ...STORED_RECORDS, where } }, match);
    return applyInMemory([...lists], criteria, query.loadRelated);
  }
  const planned = criteria.whole ? undefined : execution.reads.columns.get(model);
  const isByKey =
    match?.join.columns.length === model.key.length &&
    match.join.columns.every((column) => model.key.includes(column));
  const { after, before, offset, limit, positions, overfetches, locks } = criteria;
  return readSource(execution, source, {
    target,
    match,
    where: allOf([rule, criteria.where]),
    // A lookup by key needs no order, and a join table has its own.
    order:
      criteria.order.length > 0 || (isByKey && model.key.length > 0) ? criteria.order : naturalOrder(model),
    after,
    before,
    offset,
    limit,
    positions,
    overfetches,
    locks,
    columns: planned ?? model.columns,
    everyColumn: !planned,
    isExemptFromBudget: criteria.whole,
    fromClient: criteria.where !== ALWAYS || (after ?? before) !== undefined,
  });
}

export async function countModel(
  execution: Execution,
  query: ModelQuery,
  match?: Match,
): Promise<readonly Outcome<number>[]> {
  const { model, target, rule, criteria } = query;
  const where = allOf([rule, criteria.where]);
  if (where !== NEVER && canFilter(model.source!, where))
    return countSource(execution, model.source!, target, {
      match,
      where,
      fromClient: criteria.where !== ALWAYS,
    });
  return mapOutcomes(await readModel(execution, query, match), (rows) => rows.length);
}
