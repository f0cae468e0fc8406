import type { Model } from "../../model/model.js";
import type { Condition } from "../../sources/contract/condition.js";
import { canonicalKey, readKey, sameColumns } from "../../sources/contract/key.js";
import type { Join, Match, Rows } from "../../sources/contract/source.js";
import type { CacheRegion } from "../request/cache-contract.js";
import type { Execution } from "../request/execution.js";
import { mapOutcomes, type Outcome } from "../request/outcome.js";
import { cacheFormOf } from "./cache-form.js";
import { entryTerms } from "./entry-keys.js";
import { listsStamp, modelStamp, recordStamp } from "./stamps.js";

/** Whether the serializer's cache can serve a lookup: it holds records by key and by id. */
export function hasRecordCache({ mutations }: Execution, model: Model, join: Join): boolean {
  return (
    Boolean(model.options.cache) &&
    !mutations.transaction &&
    !join.through &&
    (sameColumns(model.key, join.columns) || sameColumns(model.idColumns, join.columns))
  );
}

/**
 * The records with each key, or nothing if this caller's cannot be cached. `readWhole` must give whole records,
 * so that one entry serves whatever fields are asked for.
 */
export async function cachedRecords(
  execution: Execution,
  { model, rule }: { readonly model: Model; readonly rule: Condition },
  { join, keys }: Match,
  readWhole: (keys: readonly unknown[]) => Promise<readonly Outcome<Rows>[]>,
): Promise<readonly Outcome<Rows>[] | undefined> {
  const isByKey = sameColumns(model.key, join.columns);
  const terms = await entryTerms(execution, {
    subject: model,
    rule,
    signature: isByKey ? undefined : "by id",
  });
  if (!terms) return undefined;
  const { prefix, accessStamps } = terms;
  const requests = keys.map((value) => ({
    value,
    key: `${prefix}${canonicalKey(value)}`,
    stamps: [
      ...(isByKey ? [modelStamp(model), recordStamp(model, value)] : [listsStamp(model)]),
      ...accessStamps,
    ],
  }));
  const form = cacheFormOf(model);
  const region: CacheRegion<(typeof requests)[number]> = {
    name: model.name,
    ttl: model.options.cache!.ttl,
    // The request may have read the rule's related records before they changed.
    since: accessStamps.length > 0 ? execution.cacheEpoch : undefined,
    load: async (missing) => mapOutcomes(await readWhole(missing.map(({ value }) => value)), form.store),
    // Clients can make up any number of ids that no record has.
    // One that was found by another spelling of its key has a stamp that no write would drop.
    shouldStore: (rows, { value }) =>
      (rows as Rows).some((row) => canonicalKey(readKey(join.columns, row)) === canonicalKey(value)),
  };
  const stored = await execution.runtime.cache.readThrough(execution, region, requests);
  return mapOutcomes(stored as Outcome<Rows>[], form.restore);
}
