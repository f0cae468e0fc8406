import { toExactJson } from "../../json/exact.js";
import type { Association, Attribute, Field, Model } from "../../model/model.js";
import { withSubtypes } from "../../model/subtypes.js";
import { canonicalKey, readKey } from "../../sources/contract/key.js";
import type { Position, Rows } from "../../sources/contract/source.js";
import { memoize } from "../../util/memo.js";
import type { Awaitable } from "../../util/promises.js";
import type { CacheRequest } from "../request/cache-contract.js";
import type { Execution } from "../request/execution.js";
import { createLoader } from "../request/loader.js";
import { Failure, mapOutcomes, type Outcome } from "../request/outcome.js";
import { cacheFormOf } from "./cache-form.js";
import { entryTerms, type Variant } from "./entry-keys.js";
import { modelStamp, recordStamp, stampsOfLists } from "./stamps.js";

type Resolve<Value> = (records: Rows) => Awaitable<readonly Outcome<Value>[]>;

interface RecordRequest extends CacheRequest {
  readonly record: object;
}

export function isCached(execution: Execution, field: Field): boolean {
  return Boolean(field.options.cache) && !execution.mutations.transaction;
}

/** Call it before reading a model's records. The cache may keep what is worked out from them. */
export function avoidStaleRecords(execution: Execution, model: Model): void {
  if (model.source!.routing && hasCachedFields(model)) execution.leaveReplica();
}

const hasCachedFields = memoize((model: Model) =>
  withSubtypes([model]).some(({ declaredFields }) =>
    [...declaredFields.values()].some(({ options }) => options.cache),
  ),
);

/** A computed attribute's values, before they are checked. Conditions have been applied already. */
export function cachedValues(
  execution: Execution,
  variant: Variant<Attribute>,
  records: Rows,
  resolve: Resolve<unknown>,
): Promise<Outcome[]> {
  return throughCache(execution, variant, records, resolve);
}

/** An association's lists. `resolve` must give whole records. */
export async function cachedLists(
  execution: Execution,
  variant: Variant<Association>,
  parents: Rows,
  resolve: Resolve<Rows>,
): Promise<Outcome<Rows>[]> {
  const form = cacheFormOf(variant.subject.targets[0]!);
  const stored = await throughCache(execution, variant, parents, async (some) =>
    mapOutcomes(await resolve(some), (rows) => [form.store(rows), rows.positions]),
  );
  return mapOutcomes(stored as Outcome<[object[], Position[] | undefined]>[], ([rows, positions]) =>
    Object.assign(form.restore(rows), positions && { positions }),
  );
}

/** Under graphql-js records arrive one by one, so a loader batches them into one round trip. */
function throughCache(
  execution: Execution,
  variant: Variant<Field>,
  records: Rows,
  resolve: Resolve<unknown>,
): Promise<Outcome[]> {
  const loader = execution.memos.cacheLoaders.get(variant.subject, variant.signature, () =>
    createLoader(execution.reads, { cache: false }, (batch) =>
      readBatch(execution, variant, batch as Rows, resolve),
    ),
  );
  return Promise.all(records.map((record) => loader.load(record)));
}

async function readBatch(
  execution: Execution,
  variant: Variant<Field>,
  records: Rows,
  resolve: Resolve<unknown>,
): Promise<readonly Outcome[]> {
  const field = variant.subject;
  const terms = await entryTerms(execution, variant);
  const keys = records.map((record) => readKey(field.owner.key, record));
  // A record that has not been saved has no key to go by.
  if (!terms || keys.includes(null)) return resolve(records);
  const { owner } = field;
  const { ttl, version = owner.options.cache?.version } = field.options.cache!;
  const shared = [
    modelStamp(owner),
    ...(field.kind === "association" ? stampsOfLists(field) : []),
    ...terms.accessStamps,
  ];
  const requests = mapOutcomes(records, (record, index): RecordRequest => {
    const key = terms.prefix + toExactJson([canonicalKey(keys[index]), version?.(record)]);
    return { record, key, stamps: [...shared, recordStamp(owner, keys[index])] };
  });
  const distinct = new Map(
    requests.flatMap((each) => (each instanceof Failure ? [] : [[each.key, each] as const])),
  );
  const region = {
    name: `${owner.name}.${field.name}`,
    ttl,
    since: execution.cacheEpoch,
    load: (missing: readonly RecordRequest[]) => resolve(missing.map(({ record }) => record)),
  };
  const outcomes = await execution.runtime.cache.readThrough(execution, region, [...distinct.values()]);
  const byKey = new Map([...distinct.keys()].map((key, index) => [key, outcomes[index]]));
  return mapOutcomes(requests, ({ key }) => byKey.get(key));
}
