import type { Measure } from "../../sources/contract/aggregate.js";
import { allOf, ALWAYS, anyOf, type Condition, NEVER } from "../../sources/contract/condition.js";
import { NO_ROWS, type Relation, type Rows } from "../../sources/contract/source.js";
import { measureRecords } from "../../sources/evaluate/aggregate.js";
import { lacksColumn } from "../../sources/evaluate/evaluate.js";
import { createLoader, keysOf, loadEach } from "../request/loader.js";
import { mapFlattened, mapOutcomes, type Outcome, valueOf } from "../request/outcome.js";
import type { ModelRelation } from "../request/relation.js";
import { aggregateSource } from "../request/source-calls.js";
import { filterLists } from "./apply-in-memory.js";
import { withComputed } from "./load-operands.js";
import { batchingFor } from "./model-loaders.js";
import { canFilter, canMeasure, isOneRead } from "./pushdown.js";
import type { RelatedLoader } from "./related-loader.js";

// Counts, sums and their like over related records. All that are asked of one relation together share one call.

interface MeasureCall {
  readonly measure: Measure;
  readonly parents: Rows;
}

/** For each parent, one value for each measure. */
type Measured = Outcome<readonly unknown[]>[];

export async function loadMeasure(
  loader: RelatedLoader,
  relation: ModelRelation,
  measure: Measure,
  parents: Rows,
): Promise<Outcome[]> {
  if (parents.length === 0) return [];
  const { memos, reads } = loader.execution;
  const batches = memos.measureLoaders.get(relation, () =>
    createLoader(reads, { cache: false }, (calls) =>
      answerCalls(loader, relation, calls as readonly MeasureCall[]),
    ),
  );
  const owner = relation.association?.owner ?? relation.target;
  const keyed = (await withComputed(loader, owner, parents, relation.parentKey)).map(valueOf);
  const values = valueOf(await batches.load({ measure, parents: keyed }));
  return mapOutcomes(values, (value, index) => {
    checkHasKey(relation, keyed[index]!);
    return value;
  });
}

/** To a rule, a key that is missing is not the same as one that is null: `not` would let such a record pass. */
function checkHasKey({ ruleOf, parentKey }: ModelRelation, parent: object): void {
  const missing = ruleOf && parentKey.find(({ read }) => read(parent) === undefined);
  if (missing) throw lacksColumn(ruleOf, missing.name);
}

async function answerCalls(
  loader: RelatedLoader,
  relation: ModelRelation,
  calls: readonly MeasureCall[],
): Promise<Outcome[][]> {
  const measures = [...new Set(calls.map(({ measure }) => measure))];
  const parents = [...new Set(calls.flatMap((call) => call.parents))];
  const measured = await (canPushDown(relation, measures) ? inSource : inMemory)(
    loader,
    relation,
    measures,
    parents,
  );
  const byParent = new Map(parents.map((parent, index) => [parent, measured[index]!]));
  return calls.map((call) => {
    const at = measures.indexOf(call.measure);
    return mapOutcomes(call.parents, (parent) => valueOf(byParent.get(parent)!)[at]);
  });
}

function canPushDown({ join, where, takesFirst }: Relation, measures: readonly Measure[]): boolean {
  if (
    !isOneRead(join) ||
    !join.source.aggregate ||
    takesFirst ||
    where === NEVER ||
    !measures.every(canMeasure)
  )
    return false;
  return [where, ...measures.map((measure) => measure.where)].every((each) => canFilter(join.source, each));
}

/** The condition for the records that any of the measures needs, and the measures for just those. */
function narrow(measures: readonly Measure[]): { where: Condition; measures: readonly Measure[] } {
  const conditions = [...new Set(measures.map(({ where }) => where))];
  const isShared = conditions.length === 1;
  return {
    where: anyOf(conditions),
    measures: isShared ? measures.map((each) => ({ ...each, where: ALWAYS })) : measures,
  };
}

function inSource(
  { execution }: RelatedLoader,
  relation: ModelRelation,
  asked: readonly Measure[],
  parents: Rows,
): Promise<Measured> {
  const join = relation.join!;
  const { where, measures } = narrow(asked);
  const request = { where: allOf([relation.where, where]), groupBy: [], measures };
  const batching = batchingFor(execution, { join, batching: relation.association?.options.batching });
  const byKey = createLoader(
    { batchDispatch: "microtask" },
    { maxBatchSize: batching.maxBatchSize },
    async (keys) => {
      const groups = await aggregateSource(execution, join.source, relation.name, {
        ...request,
        match: { join, keys },
      });
      return groups.map(([group]) => group!.values);
    },
  );
  const ofNone = measures.map((measure) => measureRecords(measure, NO_ROWS));
  return loadEach(byKey, keysOf(relation.parentKey, parents), ofNone);
}

async function inMemory(
  loader: RelatedLoader,
  relation: ModelRelation,
  asked: readonly Measure[],
  parents: Rows,
): Promise<Measured> {
  // Which record is the first does not depend on what is asked of it.
  const { where, measures } = relation.takesFirst ? { where: ALWAYS, measures: asked } : narrow(asked);
  const found = await loader.records(relation, parents, where);
  const lists = relation.takesFirst ? mapOutcomes(found, (records) => records.slice(0, 1)) : found;
  const { target } = relation;
  const columns = measures.flatMap(({ column }) => column ?? []);
  const complete = mapOutcomes(
    await mapFlattened(lists, (records) => withComputed(loader, target, records, columns)),
    (records) => records.map(valueOf),
  );
  const passing = await Promise.all(
    measures.map((measure) => filterLists(loader, target, complete, measure.where)),
  );
  return mapOutcomes(parents, (_, index) =>
    measures.map((measure, at) => measureRecords(measure, valueOf(passing[at]![index]!))),
  );
}
