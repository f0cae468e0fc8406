import { SerigraphError } from "../../errors/errors.js";
import { fromExactJson, toExactJson } from "../../json/exact.js";
import type { Awaitable } from "../../util/promises.js";
import { Faults } from "../request/error-masker.js";
import type { Hooks } from "../request/hooks.js";
import type { Limits } from "../request/limits.js";
import { Failure, type Outcome } from "../request/outcome.js";
import type { CacheStore } from "./cache-store.js";
import { GuardedStore } from "./guarded-store.js";
import { SharedLoads } from "./shared-loads.js";

// Stores outlive releases, so this format is kept for good. An entry's key starts with the format's
// version. Its text is three lines: when it expires, the values of its stamps, and its value as exact JSON.
// Stamps have no version, so that replicas on different releases invalidate each other's entries.
const FORMAT = 1;

const LONGEST_WAIT = 10_000;

/** The time from one invalidation in this process to the next. Only running requests keep past ones in memory. */
export interface Moment {
  readonly number: number;
  readonly dropped: ReadonlySet<string>;
  next?: Moment;
}

interface Requester {
  readonly limits: Limits;
  guard<T>(work: () => Awaitable<T>): Promise<T>;
}

/** One value that a request wants. */
export interface Wanted {
  readonly key: string;
  readonly stamps: readonly string[];
}

/** Entries of one kind, and how to load those that are missing. */
export interface Shelf<W extends Wanted> {
  /** Names them in reports. */
  readonly name: string;
  readonly ttl: number;
  readonly load: (missing: readonly W[]) => Awaitable<readonly Outcome[]>;
  /** `load` works from records that may be this old. What was invalidated since is neither kept nor shared. */
  readonly since?: Moment;
  readonly isWorthKeeping?: (value: unknown, wanted: W) => boolean;
}

interface Slot<W> {
  readonly wanted: W;
  readonly key: string;
  /** The values of its stamps before anything was loaded. */
  readonly seal: string;
  outcome?: Outcome;
}

/** One gateway's cache. It knows nothing of records or scopes: whatever a value depends on is in its key. */
export class Cache {
  readonly #store: GuardedStore;
  readonly #loading = new SharedLoads();
  readonly #unstorable = new Set<string>();
  #now: Moment = { number: 0, dropped: new Set() };

  constructor(
    store: CacheStore,
    private readonly hooks: Hooks,
  ) {
    this.#store = new GuardedStore(store, (error) => new Faults(hooks).log(error));
  }

  get now(): Moment {
    return this.#now;
  }

  async outdate(stamps: ReadonlySet<string>): Promise<void> {
    if (stamps.size === 0) return;
    this.#now = this.#now.next = { number: this.#now.number + 1, dropped: stamps };
    await this.#store.drop([...stamps]);
  }

  /** The value for each: from the store, from another request that is loading it, or else loaded here. */
  readThrough<W extends Wanted>(
    request: Requester,
    shelf: Shelf<W>,
    wanted: readonly W[],
  ): Promise<Outcome[]> {
    // Other requests may wait for this one's load, so it must settle when this one ends.
    const guarded = { ...shelf, load: (missing: readonly W[]) => request.guard(() => shelf.load(missing)) };
    return request.guard(() => this.#readThrough(request, guarded, wanted));
  }

  /** Says once that something cannot be cached. */
  reportUnstorable(name: string, cause: unknown): void {
    if (this.#unstorable.has(name)) return;
    this.#unstorable.add(name);
    new Faults(this.hooks).log(
      new SerigraphError(
        `${name} is served without its cache. ${(cause as Error).message}`,
        "CACHE_UNUSABLE",
        { cause },
      ),
    );
  }

  async #readThrough<W extends Wanted>(
    request: Requester,
    shelf: Shelf<W>,
    wanted: readonly W[],
  ): Promise<Outcome[]> {
    const expires = Date.now() + shelf.ttl;
    const { slots, isSealed } = await this.#lookUp(shelf, wanted);
    const missing = slots.filter(isMissing);
    if (missing.length > 0) {
      const others = missing.map((slot) => this.#loading.textOf(nameOf(slot)));
      const dropped = droppedSince(shelf.since);
      const own = missing.filter(
        ({ wanted: { stamps } }, index) => !others[index] && !stamps.some((stamp) => dropped.has(stamp)),
      );
      await this.#loadShared(request, shelf, own, isSealed ? expires : undefined);
      for (const [index, other] of others.entries()) {
        const text = other && (await other);
        if (text !== undefined) missing[index]!.outcome = fromExactJson(text);
      }
      // What is left is for this request alone. Another may have failed for its own reasons, such as its client leaving.
      await fill(shelf, missing.filter(isMissing));
    }
    return slots.map(({ outcome }) => outcome);
  }

  async #lookUp<W extends Wanted>(
    { ttl }: Shelf<W>,
    wanted: readonly W[],
  ): Promise<{ slots: Slot<W>[]; isSealed: boolean }> {
    const keys = wanted.map(({ key }) => `${FORMAT}:${key}`);
    const stamps = [...new Set(wanted.flatMap((each) => each.stamps))];
    const found = await this.#store.read({ keys, stamps, fresh: crypto.randomUUID().slice(-12), ttl });
    // Without the store, requests still share a load, until the next invalidation.
    const values = new Map(
      stamps.map((stamp, index) => [stamp, found?.[keys.length + index] ?? this.#now.number]),
    );
    const slots = wanted.map((each, index) => {
      const seal = each.stamps.map((stamp) => values.get(stamp)).join();
      return { wanted: each, key: keys[index]!, seal, ...opened(found?.[index], seal) };
    });
    return { slots, isSealed: found !== undefined };
  }

  /** Without `expires` the store was not reached, and nothing is written to it. */
  async #loadShared<W extends Wanted>(
    { limits }: Requester,
    shelf: Shelf<W>,
    slots: readonly Slot<W>[],
    expires: number | undefined,
  ): Promise<void> {
    if (slots.length === 0) return;
    const texts = fill(shelf, slots).then(() => slots.map(({ outcome }) => this.#textOf(shelf, outcome)));
    // Those who wait for a load that hangs keep most of their time to load for themselves.
    const patience = Math.min(limits.timeout / 3, LONGEST_WAIT);
    const withdraw = this.#loading.offer(slots.map(nameOf), texts, patience);
    const entries = (await texts).flatMap((text, index) => {
      const { key, seal, outcome, wanted } = slots[index]!;
      const isKept =
        text !== undefined && expires !== undefined && (shelf.isWorthKeeping?.(outcome, wanted) ?? true);
      return isKept ? [[key, `${expires}\n${seal}\n${text}`] as const] : [];
    });
    // The response does not wait for the store.
    void this.#store.write(entries, shelf.ttl).then(withdraw);
  }

  #textOf({ name }: Pick<Shelf<never>, "name">, outcome: Outcome): string | undefined {
    try {
      return outcome instanceof Failure ? undefined : toExactJson(outcome);
    } catch (error) {
      return void this.reportUnstorable(name, error);
    }
  }
}

const isMissing = (slot: Slot<unknown>): boolean => !("outcome" in slot);

/** A load that began before an invalidation has another seal, and so serves no request that comes after. */
const nameOf = ({ key, seal }: Slot<unknown>): string => `${seal} ${key}`;

function droppedSince(moment: Moment | undefined): Set<string> {
  const stamps = new Set<string>();
  for (let later = moment?.next; later; later = later.next)
    for (const stamp of later.dropped) stamps.add(stamp);
  return stamps;
}

async function fill<W extends Wanted>(shelf: Shelf<W>, slots: readonly Slot<W>[]): Promise<void> {
  if (slots.length === 0) return;
  try {
    const outcomes = await shelf.load(slots.map(({ wanted }) => wanted));
    for (const [index, slot] of slots.entries()) slot.outcome = outcomes[index];
  } catch (error) {
    for (const slot of slots) slot.outcome = new Failure(error);
  }
}

/** An entry that has expired, was invalidated or is damaged is a miss. */
function opened(text: string | null | undefined, seal: string): { outcome: Outcome } | undefined {
  const [expires, sealedWith, value] = text?.split("\n") ?? [];
  try {
    return sealedWith === seal && Number(expires) > Date.now()
      ? { outcome: fromExactJson(value!) }
      : undefined;
  } catch {
    return undefined;
  }
}
