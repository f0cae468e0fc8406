import DataLoader from "dataloader";
import { type CanonicalKey, canonicalKey, readKey } from "../../sources/contract/key.js";
import type { Batching, Column } from "../../sources/contract/source.js";
import type { Awaitable } from "../../util/promises.js";
import { failAll, Failure, type Outcome } from "./outcome.js";

/** A DataLoader whose promises never reject: a key that fails has a `Failure` as its value. */
export type Loader<Value> = DataLoader<unknown, Outcome<Value>, CanonicalKey>;

const resolved = Promise.resolve();

function inMicrotask(dispatch: () => void): void {
  void resolved.then(dispatch);
}

export function createLoader<Value>(
  { batchDispatch }: { readonly batchDispatch: "microtask" | "tick" },
  { cache, maxBatchSize, batchScheduleFn }: Batching,
  batch: (keys: readonly unknown[]) => Awaitable<readonly Outcome<Value>[]>,
): Loader<Value> {
  const loadBatch = async (keys: readonly unknown[]): Promise<readonly Outcome<Value>[]> => {
    try {
      return await batch(keys);
    } catch (error) {
      return failAll(keys.length, error);
    }
  };
  return new DataLoader(loadBatch, {
    cacheKeyFn: canonicalKey,
    cache,
    maxBatchSize,
    batchScheduleFn: batchScheduleFn ?? (batchDispatch === "microtask" ? inMicrotask : undefined),
  });
}

/** DataLoader's settings: a field's win over a source's, and those over the gateway's. */
export function nearestBatching(gateway: Batching, source?: Batching, field?: Batching): Batching {
  return {
    cache: field?.cache ?? source?.cache ?? gateway.cache,
    maxBatchSize: field?.maxBatchSize ?? source?.maxBatchSize ?? gateway.maxBatchSize,
    batchScheduleFn: field?.batchScheduleFn ?? source?.batchScheduleFn ?? gateway.batchScheduleFn,
  };
}

/** Each record's key. It has a loop of its own, as it runs for every record of every association. */
export function keysOf(columns: readonly Column[], records: readonly object[]): Outcome[] {
  const keys = new Array<Outcome>(records.length);
  for (let at = 0; at < records.length; at++) {
    try {
      keys[at] = readKey(columns, records[at]!);
    } catch (error) {
      keys[at] = new Failure(error);
    }
  }
  return keys;
}

/** The value for each key, from one `load` per distinct key. A null key has the value `none`. */
export async function loadEach<Value>(
  loader: Loader<Value>,
  keys: readonly Outcome[],
  none: Value,
): Promise<Outcome<Value>[]> {
  // This takes as many microtasks as the general way, so that what each loads next is still one batch.
  if (keys.length === 1 && typeof canonicalOrNone(keys[0]) !== "object")
    return await loader.load(keys[0]).then((value) => [value]);
  const indexes = new Map<CanonicalKey, number>();
  const loads: Promise<Outcome<Value>>[] = [];
  // For each key, the index of its load or what stands in place of a key, and at last its value.
  const slots = new Array<unknown>(keys.length);
  for (let at = 0; at < keys.length; at++) {
    const key = keys[at];
    const canonical = typeof key === "number" ? key : canonicalOrNone(key);
    let slot = typeof canonical === "object" ? canonical : indexes.get(canonical);
    if (slot === undefined) indexes.set(canonical as CanonicalKey, (slot = loads.push(loader.load(key)) - 1));
    slots[at] = slot;
  }
  const values = await Promise.all(loads);
  for (let at = 0; at < slots.length; at++) {
    const slot = slots[at];
    slots[at] = typeof slot === "number" ? values[slot] : (slot ?? none);
  }
  return slots as Outcome<Value>[];
}

/** A value that is no key, such as an invalid Date, fails its own record alone. */
function canonicalOrNone(key: Outcome): CanonicalKey | Failure | null {
  try {
    return key === null || key instanceof Failure ? key : canonicalKey(key);
  } catch (error) {
    return new Failure(error);
  }
}
