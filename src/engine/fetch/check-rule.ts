import type { Model } from "../../model/model.js";
import type { TypedRecord } from "../../model/typed-record.js";
import { ALWAYS, type Condition } from "../../sources/contract/condition.js";
import type { Rows } from "../../sources/contract/source.js";
import { createLoader } from "../request/loader.js";
import { mapFlattened, type Outcome, valueOf } from "../request/outcome.js";
import { testRecords } from "./load-operands.js";
import type { RelatedLoader } from "./related-loader.js";

/** Whether each record passes a row rule. Calls made together are one batch. */
export async function checkRule(
  loader: RelatedLoader,
  model: Model,
  rule: Condition,
  records: Rows,
): Promise<Outcome<boolean>[]> {
  if (rule === ALWAYS || records.length === 0) return records.map(() => true);
  const { memos, reads } = loader.execution;
  const batches = memos.authorizers.get(model, rule, () =>
    createLoader(reads, { cache: false }, (calls) =>
      mapFlattened(calls as readonly Rows[], (batch) => testRecords(loader, model, batch, rule)),
    ),
  );
  return valueOf(await batches.load(records));
}

/** `checkRule` for records of several models. */
export async function checkTypedRules(
  loader: RelatedLoader,
  typed: readonly TypedRecord[],
  ruleOf: (model: Model) => Condition,
): Promise<Outcome<boolean>[]> {
  const results = new Array<Outcome<boolean>>(typed.length);
  const checkModel = async (model: Model): Promise<void> => {
    const indexes = typed.flatMap((each, index) => (each.model === model ? index : []));
    const records = indexes.map((index) => typed[index]!.record);
    for (const [at, result] of (await checkRule(loader, model, ruleOf(model), records)).entries())
      results[indexes[at]!] = result;
  };
  await Promise.all([...new Set(typed.map(({ model }) => model))].map(checkModel));
  return results;
}
