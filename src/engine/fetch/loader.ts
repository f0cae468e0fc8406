import DataLoader from "dataloader";
import { kindOf } from "../../errors/describe.js";
import { SerigraphError } from "../../errors/errors.js";
import type { Field, BatchLoaded } from "../../model/model.js";
import { type CanonicalKey, canonicalKey, readKey } from "../../sources/contract/key.js";
import { KeyMap } from "../../sources/contract/key-map.js";
import type { Batching, Column } from "../../sources/contract/source.js";
import { isList } from "../../util/objects.js";
import type { Awaitable } from "../../util/promises.js";
import type { Execution } from "../request/execution.js";
import { failAll, Failure, type Outcome } from "../request/outcome.js";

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

/**
 * The value for each key, from one `load` per distinct key. A null key has the value `none`.
 * `next` goes on with the values, a turn sooner than a `then` would.
 */
export function loadEach<Value, Result = Outcome<Value>[]>(
  loader: Loader<Value>,
  keys: readonly Outcome[],
  none: Value,
  next = (values: Outcome<Value>[]): Result => values as Result,
): Promise<Result> {
  if (keys.length === 1 && typeof keys[0] !== "object")
    return loader.load(keys[0]).then((value) => next([value]));
  const indexes = new KeyMap<number>(keys.length);
  const loads: Promise<Outcome<Value>>[] = [];
  const slots = new Array<unknown>(keys.length);
  for (let at = 0; at < keys.length; at++) {
    const key = keys[at];
    const canonical = typeof key === "number" ? key : canonicalOrNone(key);
    // Where there is nothing to load, the slot says what stands in place of a key.
    if (typeof canonical === "object") slots[at] = canonical;
    else {
      let index = indexes.get(canonical);
      if (index === undefined) indexes.add(canonical, (index = loads.push(loader.load(key)) - 1));
      slots[at] = index;
    }
  }
  return Promise.all(loads).then((values) => {
    for (let at = 0; at < slots.length; at++) {
      const slot = slots[at];
      slots[at] = typeof slot === "number" ? values[slot]! : (slot ?? none);
    }
    return next(slots as Outcome<Value>[]);
  });
}

/** A value that is no key, such as an invalid Date, fails its own record alone. */
function canonicalOrNone(key: Outcome): CanonicalKey | Failure | null {
  try {
    return key === null || key instanceof Failure ? key : canonicalKey(key);
  } catch (error) {
    return new Failure(error);
  }
}

/** The loader around a batch function of the user's. */
export function userLoader(execution: Execution, field: Field, loaded: BatchLoaded): Loader<unknown> {
  return execution.once(loaded, () => {
    const target = `${field.owner.name}.${field.name}`;
    const source = field.kind === "association" ? field.targets[0]!.source : undefined;
    return createLoader(
      execution,
      nearestBatching(execution, source?.batching, loaded.batching),
      (keys) =>
        execution.call({ target, source: "load", keys: keys.length }, (context) =>
          loaded.load(keys, context),
        ),
      (answer, keys) => inKeyOrder(answer, keys, target).map(errorAsFailure),
    );
  });
}

function errorAsFailure(value: unknown): Outcome {
  return value instanceof Error ? new Failure(value) : value;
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
