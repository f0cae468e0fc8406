import DataLoader from "dataloader";
import { kindOf } from "../../errors/describe.js";
import { SerigraphError } from "../../errors/errors.js";
import { isList } from "../../json/json-value.js";
import type { Field, Loaded } from "../../model/model.js";
import type { Awaitable } from "../../sources/context.js";
import { type CanonicalKey, canonicalKey } from "../../sources/key.js";
import type { Batching } from "../../sources/source.js";
import type { Execution } from "../execution.js";
import { failAll, Failure, type Outcome } from "../outcome.js";

export type Loader<Value> = DataLoader<unknown, Outcome<Value>, CanonicalKey>;

const resolved = Promise.resolve();

/** A planned level asks for all of its keys in one go, so its batch need not wait for the end of the tick. */
function afterThisLevel(dispatch: () => void): void {
  void resolved.then(dispatch);
}

/** A DataLoader whose promises never reject: a key that fails has a `Failure` as its value. `read` makes the answer a list. */
export function createLoader<Value, Answer = readonly Outcome<Value>[]>(
  execution: Execution,
  batching: Batching,
  batch: (keys: readonly unknown[]) => Awaitable<Answer>,
  read?: (answer: Answer, keys: readonly unknown[]) => readonly Outcome<Value>[],
): Loader<Value> {
  const loadBatch = async (keys: readonly unknown[]): Promise<readonly Outcome<Value>[]> => {
    try {
      const answer = await batch(keys);
      return read ? read(answer, keys) : (answer as readonly Outcome<Value>[]);
    } catch (error) {
      return failAll(keys.length, error);
    }
  };
  return new DataLoader(loadBatch, {
    cacheKeyFn: canonicalKey,
    cache: batching.cache,
    maxBatchSize: batching.maxBatchSize,
    batchScheduleFn: batching.batchScheduleFn ?? (execution.columns && afterThisLevel),
  });
}

export function nearestBatching(execution: Execution, source?: Batching, field?: Batching): Batching {
  const gateway = execution.runtime.batching;
  if (!source && !field) return gateway;
  return {
    cache: field?.cache ?? source?.cache ?? gateway.cache,
    maxBatchSize: field?.maxBatchSize ?? source?.maxBatchSize ?? gateway.maxBatchSize,
    batchScheduleFn: field?.batchScheduleFn ?? source?.batchScheduleFn ?? gateway.batchScheduleFn,
  };
}

/** The value for each key, from one `load` per distinct key. A null key has the value `none`. */
export function loadEach<Value>(
  loader: Loader<Value>,
  keys: readonly Outcome[],
  none: Value,
): Promise<Outcome<Value>[]> {
  if (keys.length === 1 && typeof keys[0] !== "object") return loader.load(keys[0]).then(alone);
  const indexes = new Map<CanonicalKey, number>();
  const loads: Promise<Outcome<Value>>[] = [];
  const slots = keys.map((key) => {
    if (!isKey(key)) return -1;
    let canonical: CanonicalKey;
    try {
      canonical = canonicalKey(key);
    } catch (error) {
      // A value that is no key, such as an invalid Date, fails its own record alone.
      return loads.push(Promise.resolve(new Failure(error))) - 1;
    }
    let index = indexes.get(canonical);
    if (index === undefined) indexes.set(canonical, (index = loads.push(loader.load(key)) - 1));
    return index;
  });
  return Promise.all(loads).then((values) =>
    slots.map((slot, at) => (slot >= 0 ? values[slot]! : ((keys[at] as Failure | null) ?? none))),
  );
}

const alone = <T>(value: T): T[] => [value];

function isKey(key: Outcome): boolean {
  return typeof key !== "object" || (key !== null && !(key instanceof Failure));
}

/** The loader around a batch function of the user's. */
export function userLoader(execution: Execution, field: Field, loaded: Loaded): Loader<unknown> {
  return execution.once(loaded, () => {
    const target = `${field.owner.name}.${field.name}`;
    const source = field.kind === "association" ? field.targets[0]!.source : undefined;
    const batching = nearestBatching(execution, source?.batching, loaded.batching);
    return createLoader(
      execution,
      batching,
      (keys) =>
        execution.call({ target, source: "load", keys: keys.length }, (context) =>
          loaded.load(keys, context),
        ),
      (answer, keys) =>
        inKeyOrder(answer, keys, target).map((value) =>
          value instanceof Error ? new Failure(value) : value,
        ),
    );
  });
}

function inKeyOrder(answer: unknown, keys: readonly unknown[], target: string): readonly unknown[] {
  if (answer instanceof Map) {
    const byKey = new Map<CanonicalKey, unknown>();
    for (const [key, value] of answer) byKey.set(canonicalKey(key), value);
    return keys.map((key) => byKey.get(canonicalKey(key)));
  }
  const length =
    typeof answer === "object" ? (answer as Partial<ArrayLike<unknown>> | null)?.length : undefined;
  if (length === keys.length) return isList(answer) ? answer : Array.from(answer as ArrayLike<unknown>);
  const gave = length === undefined ? kindOf(answer) : `${length} values`;
  throw new SerigraphError(
    `${target}: \`load\` must give a Map, or an array in key order. It got ${keys.length} keys and gave ${gave}.`,
  );
}
