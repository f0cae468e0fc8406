import { toExactJson } from "../../json/exact.js";
import type { Association, Field } from "../../model/model.js";
import { relationsIn } from "../../sources/contract/condition.js";
import { canonicalKey, readKey } from "../../sources/contract/key.js";
import type { Position, Rows } from "../../sources/contract/source.js";
import type { Awaitable } from "../../util/promises.js";
import type { Criteria } from "../arguments/criteria.js";
import { associationRule } from "../authorize/field-rules.js";
import { createLoader, type Loader } from "../fetch/loader.js";
import type { Execution } from "../request/execution.js";
import { Failure, mapOutcomes, type Outcome } from "../request/outcome.js";
import type { CacheRequest } from "./cache.js";
import type { Variant } from "./entry-keys.js";
import { modelStamp, recordStamp, stampsOfLists } from "./stamps.js";

type Resolve<Value> = (records: Rows) => Awaitable<readonly Outcome<Value>[]>;

interface RecordRequest extends CacheRequest {
  readonly record: object;
}

export function isCached(execution: Execution, field: Field): boolean {
  return Boolean(field.options.cache) && !execution.transaction;
}

/** A computed attribute's values, before they are checked. Conditions have been applied already. */
export function cachedValues(
  execution: Execution,
  field: Field,
  records: Rows,
  resolve: Resolve<unknown>,
): Promise<Outcome[]> {
  return throughCache(execution, field, { subject: field }, records, resolve);
}

/** An association's lists. One that is filtered or sorted through further associations is not cached. */
export async function cachedLists(
  execution: Execution,
  association: Association,
  parents: Rows,
  criteria: Criteria,
  resolve: (parents: Rows, criteria: Criteria) => Awaitable<Outcome<Rows>[]>,
): Promise<Outcome<Rows>[]> {
  if (relationsIn(criteria.where).length > 0 || criteria.order.some(({ path }) => path.length > 0))
    return resolve(parents, criteria);
  const signature = `cached${Number(criteria.order.length > 0)}${criteria.signature}`;
  const rule = associationRule(execution, association, association.targets[0]!);
  const variant = { subject: association, rule, signature };
  const stored = await throughCache(execution, association, variant, parents, async (some) =>
    mapOutcomes(await resolve(some, { ...criteria, signature, whole: true }), (rows) => [
      [...rows],
      rows.positions,
    ]),
  );
  return mapOutcomes(stored as Outcome<[object[], Position[] | undefined]>[], ([rows, positions]) =>
    positions ? Object.assign(rows, { positions }) : rows,
  );
}

/** Under graphql-js records arrive one by one, so a loader gathers them into one round trip. */
async function throughCache(
  execution: Execution,
  field: Field,
  variant: Variant,
  records: Rows,
  resolve: Resolve<unknown>,
): Promise<Outcome[]> {
  const loaders = execution.once(field, () => new Map<string | undefined, Loader<unknown>>());
  const loader =
    loaders.get(variant.signature) ??
    createLoader(execution, { cache: false }, (batch) =>
      readBatch(execution, field, variant, batch as Rows, resolve),
    );
  loaders.set(variant.signature, loader);
  return Promise.all(records.map((record) => loader.load(record)));
}

async function readBatch(
  execution: Execution,
  field: Field,
  variant: Variant,
  records: Rows,
  resolve: Resolve<unknown>,
): Promise<readonly Outcome[]> {
  const prefix = await execution.runtime.entryKeys.prefix(execution, variant);
  const keys = records.map((record) => readKey(field.owner.key, record));
  // A record that has not been saved has no key to go by.
  if (prefix === undefined || keys.includes(null)) return resolve(records);
  const { owner } = field;
  const { ttl, version = owner.options.cache?.version } = field.options.cache!;
  const shared = [modelStamp(owner), ...(field.kind === "association" ? stampsOfLists(field) : [])];
  const wanted = mapOutcomes(records, (record, index): RecordRequest => {
    const key = prefix + toExactJson([canonicalKey(keys[index]), version?.(record)]);
    return { record, key, stamps: [...shared, recordStamp(owner, keys[index])] };
  });
  const distinct = new Map(
    wanted.flatMap((each) => (each instanceof Failure ? [] : [[each.key, each] as const])),
  );
  const region = {
    name: `${owner.name}.${field.name}`,
    ttl,
    since: execution.cacheEpoch,
    load: (missing: readonly RecordRequest[]) => resolve(missing.map(({ record }) => record)),
  };
  const outcomes = await execution.runtime.cache.readThrough(execution, region, [...distinct.values()]);
  const byKey = new Map([...distinct.keys()].map((key, index) => [key, outcomes[index]]));
  return mapOutcomes(wanted, ({ key }) => byKey.get(key));
}
