import { SerigraphError } from "../../errors/errors.js";
import { fromExactJson, toExactJson } from "../../json/exact.js";
import type { Awaitable } from "../../util/promises.js";
import type {
  CacheClient,
  CacheEpoch,
  CacheRegion,
  CacheRequest,
  ReadThroughCache,
} from "../request/cache-contract.js";
import { ErrorMasker } from "../request/error-masker.js";
import type { Hooks } from "../request/hooks.js";
import { Failure, type Outcome } from "../request/outcome.js";
import type { CacheStore } from "./cache-store.js";
import { GuardedStore } from "./guarded-store.js";
import { KeyHashes } from "./key-hashes.js";
import { InFlightLoads } from "./shared-loads.js";

// Stores outlive releases, so this format is kept for good. An entry's key starts with the format's
// version. Its text is three lines: when it expires, the values of its stamps, and its value as exact JSON.
// Stamps have no version, so that replicas on different releases invalidate each other's entries.
const FORMAT = 1;

const MAX_WAIT = 10_000;

interface Lookup<Request> {
  readonly request: Request;
  readonly key: string;
  /** The values of its stamps before anything was loaded. */
  readonly stampValues: string;
  outcome?: Outcome;
}

/** One gateway's cache. It knows nothing of records or scopes: whatever a value depends on is in its key. */
export class Cache implements ReadThroughCache {
  readonly #store: GuardedStore;
  readonly #loading = new InFlightLoads();
  readonly #hashes = new KeyHashes();
  readonly #unstorable = new Set<string>();
  #epoch: CacheEpoch = { number: 0, dropped: new Set() };

  constructor(
    store: CacheStore,
    private readonly hooks: Hooks,
  ) {
    this.#store = new GuardedStore(store, (error) => new ErrorMasker(hooks).log(error));
  }

  get epoch(): CacheEpoch {
    return this.#epoch;
  }

  hashOf(text: string): Awaitable<string> {
    return this.#hashes.of(text);
  }

  async invalidate(stamps: ReadonlySet<string>): Promise<void> {
    if (stamps.size === 0) return;
    this.#epoch = this.#epoch.next = { number: this.#epoch.number + 1, dropped: stamps };
    await this.#store.drop([...stamps]);
  }

  readThrough<Request extends CacheRequest>(
    client: CacheClient,
    region: CacheRegion<Request>,
    requests: readonly Request[],
  ): Promise<Outcome[]> {
    // Other requests may wait for this one's load, so it must settle when this one ends.
    const guarded = {
      ...region,
      load(missing: readonly Request[]) {
        client.leaveReplica();
        return client.cancellation.guard(() => region.load(missing));
      },
    };
    return client.cancellation.guard(() => this.#readThrough(client, guarded, requests));
  }

  reportUnstorable(name: string, cause: unknown): void {
    if (this.#unstorable.has(name)) return;
    this.#unstorable.add(name);
    new ErrorMasker(this.hooks).log(
      new SerigraphError(
        `${name} is served without its cache. ${(cause as Error).message}`,
        "CACHE_UNUSABLE",
        { cause },
      ),
    );
  }

  async #readThrough<Request extends CacheRequest>(
    client: CacheClient,
    region: CacheRegion<Request>,
    requests: readonly Request[],
  ): Promise<Outcome[]> {
    const expires = Date.now() + region.ttl;
    const { lookups, isStoreUp } = await this.#lookUp(region, requests);
    const missing = lookups.filter(isMissing);
    if (missing.length > 0) {
      const others = missing.map((lookup) => this.#loading.textOf(nameOf(lookup)));
      const dropped = droppedSince(region.since);
      const own = missing.filter(
        ({ request: { stamps } }, index) => !others[index] && !stamps.some((stamp) => dropped.has(stamp)),
      );
      await this.#loadShared(client, region, own, isStoreUp ? expires : undefined);
      for (const [index, other] of others.entries()) {
        const text = other && (await other);
        if (text !== undefined) missing[index]!.outcome = fromExactJson(text);
      }
      // What is left is for this request alone. Another may have failed for its own reasons, such as its client leaving.
      await fill(region, missing.filter(isMissing));
    }
    return lookups.map(({ outcome }) => outcome);
  }

  async #lookUp<Request extends CacheRequest>(
    { ttl }: CacheRegion<Request>,
    requests: readonly Request[],
  ): Promise<{ lookups: Lookup<Request>[]; isStoreUp: boolean }> {
    const keys = requests.map(({ key }) => `${FORMAT}:${key}`);
    const stamps = [...new Set(requests.flatMap((each) => each.stamps))];
    const found = await this.#store.read({ keys, stamps, fresh: crypto.randomUUID().slice(-12), ttl });
    // Without the store, requests still share a load, until the next invalidation.
    const values = new Map(
      stamps.map((stamp, index) => [stamp, found?.[keys.length + index] ?? this.#epoch.number]),
    );
    const lookups = requests.map((each, index) => {
      const stampValues = each.stamps.map((stamp) => values.get(stamp)).join();
      return { request: each, key: keys[index]!, stampValues, ...parseEntry(found?.[index], stampValues) };
    });
    return { lookups, isStoreUp: found !== undefined };
  }

  /** Without `expires` the store was not reached, and nothing is written to it. */
  async #loadShared<Request extends CacheRequest>(
    { limits }: CacheClient,
    region: CacheRegion<Request>,
    lookups: readonly Lookup<Request>[],
    expires: number | undefined,
  ): Promise<void> {
    if (lookups.length === 0) return;
    const texts = fill(region, lookups).then(() =>
      lookups.map(({ outcome }) => this.#textOf(region, outcome)),
    );
    // Those who wait for a load that hangs keep most of their time to load for themselves.
    const maxWait = Math.min(limits.timeout / 3, MAX_WAIT);
    const unregister = this.#loading.register(lookups.map(nameOf), texts, maxWait);
    const entries = (await texts).flatMap((text, index) => {
      const { key, stampValues, outcome, request } = lookups[index]!;
      const isStored =
        text !== undefined && expires !== undefined && (region.shouldStore?.(outcome, request) ?? true);
      return isStored ? [[key, `${expires}\n${stampValues}\n${text}`] as const] : [];
    });
    // The response does not wait for the store.
    void this.#store.write(entries, region.ttl).then(unregister);
  }

  #textOf({ name }: Pick<CacheRegion<never>, "name">, outcome: Outcome): string | undefined {
    try {
      return outcome instanceof Failure ? undefined : toExactJson(outcome);
    } catch (error) {
      return void this.reportUnstorable(name, error);
    }
  }
}

const isMissing = (lookup: Lookup<unknown>): boolean => !("outcome" in lookup);

/** A load that began before an invalidation has other stamp values, and so serves no request that comes after. */
const nameOf = ({ key, stampValues }: Lookup<unknown>): string => `${stampValues} ${key}`;

function droppedSince(epoch: CacheEpoch | undefined): Set<string> {
  const stamps = new Set<string>();
  for (let later = epoch?.next; later; later = later.next)
    for (const stamp of later.dropped) stamps.add(stamp);
  return stamps;
}

async function fill<Request extends CacheRequest>(
  region: CacheRegion<Request>,
  lookups: readonly Lookup<Request>[],
): Promise<void> {
  if (lookups.length === 0) return;
  try {
    const outcomes = await region.load(lookups.map(({ request }) => request));
    for (const [index, slot] of lookups.entries()) slot.outcome = outcomes[index];
  } catch (error) {
    for (const lookup of lookups) lookup.outcome = new Failure(error);
  }
}

/** An entry that has expired, was invalidated or is damaged is a miss. */
function parseEntry(text: string | null | undefined, stampValues: string): { outcome: Outcome } | undefined {
  const [expires, storedStampValues, value] = text?.split("\n") ?? [];
  try {
    return storedStampValues === stampValues && Number(expires) > Date.now()
      ? { outcome: fromExactJson(value!) }
      : undefined;
  } catch {
    return undefined;
  }
}
