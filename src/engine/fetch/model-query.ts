import type { Model } from "../../model/model.js";
import { allOf, ALWAYS, type Condition, NEVER } from "../../sources/contract/condition.js";
import { type Match, NO_ROWS, type Position, type Rows } from "../../sources/contract/source.js";
import { type Criteria, naturalOrder, STORED_RECORDS } from "../arguments/criteria.js";
import { avoidStaleRecords } from "../cache/cached-fields.js";
import type { Execution } from "../request/execution.js";
import { mapOutcomes, type Outcome, valueOf } from "../request/outcome.js";
import { countSource, readSource } from "../request/source-calls.js";
import { applyInMemory, filterLists } from "./apply-in-memory.js";
import { canFilter, canOrder, splitCondition } from "./pushdown.js";
import type { RelatedLoader } from "./related-loader.js";

/** Records of one model, read from its source. Every such read carries the row rule. */
export interface ModelQuery {
  readonly model: Model;
  /** Names the calls in traces. */
  readonly target: string;
  readonly rule: Condition;
  readonly criteria: Criteria;
  /** Serves the rule and the criteria where the source cannot run them by itself. */
  readonly loader: RelatedLoader;
}

/** How many records a scan for a page reads at first, and at most, in one call. */
const SCAN = { min: 100, max: 25_000, growth: 4 };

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
    const { pushed, rest } = splitCondition(source, criteria.where);
    const lists = await readModel(
      execution,
      { ...query, criteria: { ...STORED_RECORDS, where: pushed } },
      match,
    );
    return applyInMemory(query.loader, model, [...lists], { ...criteria, where: rest });
  }
  if (!canFilter(source, rule)) return readThenAuthorize(execution, query, match);
  avoidStaleRecords(execution, model);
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
    columns: planned?.columns ?? model.columns,
    everyColumn: !planned,
    isEngineOnly: planned?.isEngineOnly,
    isExemptFromBudget: criteria.whole,
    fromClient: criteria.where !== ALWAYS || (after ?? before) !== undefined,
  });
}

/** For a rule that the source cannot run. A table is read in its order, and only until the page is full. */
async function readThenAuthorize(
  execution: Execution,
  query: ModelQuery,
  match: Match | undefined,
): Promise<Outcome<Rows>[]> {
  const { model, criteria, loader } = query;
  const { offset = 0, limit = Infinity } = criteria;
  const { pushed, rest } = splitCondition(model.source!, query.rule);
  const read = (window: Partial<Criteria>): Promise<readonly Outcome<Rows>[]> => {
    const uncut = {
      ...criteria,
      offset: undefined,
      limit: undefined,
      overfetches: false,
      whole: true,
      ...window,
    };
    return readModel(execution, { ...query, rule: pushed, criteria: uncut }, match);
  };
  const cut = (rows: Rows): Rows => {
    const records = rows.slice(offset, offset + limit);
    const positions = rows.positions?.slice(offset, offset + limit);
    return criteria.positions ? Object.assign(records, { positions }) : records;
  };
  if (match || limit === Infinity || !model.source!.joins || model.key.length === 0)
    return mapOutcomes(await filterLists(loader, model, await read({}), rest), cut);
  const order = criteria.order.length > 0 ? criteria.order : naturalOrder(model);
  const found = Object.assign([] as object[], { positions: [] as Position[] });
  let { after } = criteria;
  for (let size = Math.max(SCAN.min, 2 * (offset + limit)), scanned = 0; ; size *= SCAN.growth) {
    size = Math.min(size, SCAN.max, execution.limits.records);
    const rows = valueOf((await read({ order, after, limit: size, positions: true }))[0]!);
    const visible = valueOf((await filterLists(loader, model, [rows], rest))[0]!);
    found.push(...visible);
    found.positions.push(...(visible.positions ?? []));
    if (rows.length < size || found.length >= offset + limit) return [cut(found)];
    execution.budget.checkRecords((scanned += size));
    after = rows.positions!.at(-1);
  }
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
