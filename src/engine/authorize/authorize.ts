import type { Association, Model } from "../../model/model.js";
import type { TypedRecord } from "../../model/typed-record.js";
import { ALWAYS, type Condition } from "../../sources/contract/condition.js";
import type { Rows } from "../../sources/contract/source.js";
import { matches } from "../../sources/evaluate/evaluate.js";
import type { Awaitable } from "../../util/promises.js";
import type { Execution } from "../request/execution.js";
import { createLoader } from "../request/loader.js";
import { mapFlattened, mapOutcomes, type Outcome, valueOf } from "../request/outcome.js";
import { rowRule } from "./row-rules.js";

/**
 * Whether the caller may see each record. Every record that did not come from its model's source passes through
 * here: those that users' functions give, and those handed to `render`. Calls made together are one batch.
 */
export async function authorize(
  execution: Execution,
  model: Model,
  records: Rows,
  through?: Association,
): Promise<Outcome<boolean>[]> {
  if (records.length === 0) return [];
  const rule = rowRule(execution, model, through);
  if (rule === ALWAYS) return records.map(() => true);
  const loader = execution.memos.authorizers.get(model, through, () =>
    createLoader(execution.reads, { cache: false }, (calls) =>
      mapFlattened(calls as readonly Rows[], (batch) => checkBatch(rule, batch)),
    ),
  );
  return valueOf(await loader.load(records));
}

/** May be asynchronous, so that a rule which needs more than a record's own columns loads that once for a batch. */
function checkBatch(rule: Condition, records: Rows): Awaitable<Outcome<boolean>[]> {
  return mapOutcomes(records, (record) => matches(record, rule));
}

/** `authorize` for records of several models. */
export async function authorizeTyped(
  execution: Execution,
  typed: readonly TypedRecord[],
  through?: Association,
): Promise<Outcome<boolean>[]> {
  const results = new Array<Outcome<boolean>>(typed.length);
  const authorizeModel = async (model: Model): Promise<void> => {
    const indexes = typed.flatMap((each, index) => (each.model === model ? index : []));
    const records = indexes.map((index) => typed[index]!.record);
    for (const [at, result] of (await authorize(execution, model, records, through)).entries())
      results[indexes[at]!] = result;
  };
  await Promise.all([...new Set(typed.map(({ model }) => model))].map(authorizeModel));
  return results;
}

/** The records that the caller may see. It rejects if the rule fails for any. */
export async function filterAuthorized(
  execution: Execution,
  model: Model,
  records: Rows,
  through?: Association,
): Promise<Rows> {
  if (rowRule(execution, model, through) === ALWAYS) return records;
  return keepAuthorized(records, await authorize(execution, model, records, through));
}

export function keepAuthorized<T>(records: readonly T[], results: readonly Outcome<boolean>[]): T[] {
  return records.filter((_, index) => valueOf(results[index]!));
}
