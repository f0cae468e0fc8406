import { NEVER } from "../../sources/contract/condition.js";
import { canonicalKey, readKey, sameColumns } from "../../sources/contract/key.js";
import type { CountRequest, Rows } from "../../sources/contract/source.js";
import { ALL_RECORDS, WHOLE_RECORDS } from "../arguments/criteria.js";
import { readModel, type ModelQuery } from "../fetch/model-query.js";
import type { Execution } from "../request/execution.js";
import type { Outcome } from "../request/outcome.js";
import { listsStamp, modelStamp, recordStamp } from "./stamps.js";

type Match = NonNullable<CountRequest["match"]>;

/** As `readStock`, but lookups by key or id go through the serializer's cache, if it has one. */
export function readCachedModel(
  execution: Execution,
  query: ModelQuery,
  match: CountRequest["match"],
): Promise<readonly Outcome<Rows>[]> {
  const { model, criteria, rule } = query;
  const isCached =
    model.options.cache &&
    !execution.transaction &&
    rule !== NEVER &&
    (criteria === ALL_RECORDS || criteria === WHOLE_RECORDS) &&
    (isBy(model.key, match!) || isBy(model.idColumns, match!));
  return isCached ? throughCache(execution, query, match!) : readModel(execution, query, match);
}

function isBy(columns: Match["join"]["columns"], { join }: Match): boolean {
  return !join.through && sameColumns(columns, join.columns);
}

/** Entries hold whole records, so that one serves whatever fields are asked for. */
async function throughCache(
  execution: Execution,
  query: ModelQuery,
  match: Match,
): Promise<readonly Outcome<Rows>[]> {
  const { model, rule } = query;
  const isByKey = isBy(model.key, match);
  const prefix = await execution.runtime.entryKeys.prefix(execution, {
    subject: model,
    rule,
    signature: isByKey ? undefined : "by id",
  });
  if (prefix === undefined) return readModel(execution, query, match);
  const wanted = match.keys.map((value) => ({
    value,
    key: `${prefix}${canonicalKey(value)}`,
    stamps: isByKey ? [modelStamp(model), recordStamp(model, value)] : [listsStamp(model)],
  }));
  const shelf = {
    name: model.name,
    ttl: model.options.cache!.ttl,
    load: (missing: readonly { value: unknown }[]) =>
      readModel(
        execution,
        { ...query, criteria: WHOLE_RECORDS },
        { ...match, keys: missing.map(({ value }) => value) },
      ),
    // Clients can make up any number of ids that no record has.
    // One that was found by another spelling of its key has a stamp that no write would drop.
    isWorthKeeping: (rows: unknown, { value }: { value: unknown }) =>
      (rows as Rows).some((row) => canonicalKey(readKey(match.join.columns, row)) === canonicalKey(value)),
  };
  return (await execution.runtime.cache.readThrough(execution, shelf, wanted)) as Outcome<Rows>[];
}
