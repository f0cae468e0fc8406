import { SerigraphError } from "../../errors/errors.js";
import { fromExactJson, toExactJson } from "../../json/exact.js";
import { Faults } from "../faults.js";
import type { Hooks } from "../hooks.js";
import { Failure, type Outcome } from "../outcome.js";
import type { CacheStore } from "./cache-store.js";
import { GuardedStore } from "./guarded-store.js";

// Stores outlive releases, so this format is kept for good. An entry's key starts with the format's
// version. Its text is three lines: when it expires, the values of its stamps, and its value as exact JSON.
// Stamps have no version, so that replicas on different releases invalidate each other's entries.
const FORMAT = 1;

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
  /** Other requests may wait for it, so it must settle when its own request ends. */
  readonly load: (missing: readonly W[]) => Promise<readonly Outcome[]>;
  readonly isWorthKeeping?: (value: unknown) => boolean;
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
  /** Loads under way, by key and seal. Each gives its value's text, or nothing if it cannot be shared. */
  readonly #loading = new Map<string, Promise<string | undefined>>();
  readonly #unstorable = new Set<string>();
  #invalidations = 0;

  constructor(
    store: CacheStore,
    private readonly hooks: Hooks,
  ) {
    this.#store = new GuardedStore(store, (error) => new Faults(hooks).log(error));
  }

  async outdate(stamps: ReadonlySet<string>): Promise<void> {
    this.#invalidations++;
    if (stamps.size > 0) await this.#store.drop([...stamps]);
  }

  /** The value for each: from the store, from another request that is loading it, or else loaded here. */
  async readThrough<W extends Wanted>(shelf: Shelf<W>, wanted: readonly W[]): Promise<Outcome[]> {
    const expires = Date.now() + shelf.ttl;
    const { slots, isSealed } = await this.#lookUp(shelf, wanted);
    const missing = slots.filter((slot) => !("outcome" in slot));
    const others = missing.map(({ key, seal }) => this.#loading.get(`${seal} ${key}`));
    const own = missing.filter((_, index) => !others[index]);
    const [texts] = await Promise.all([
      Promise.all(others.map(async (text) => text)),
      this.#loadShared(shelf, own, isSealed ? expires : undefined),
    ]);
    for (const [index, text] of texts.entries())
      if (text !== undefined) missing[index]!.outcome = fromExactJson(text);
    // The other request may have failed for reasons of its own, such as its client leaving.
    await fill(
      shelf,
      missing.filter((slot) => !("outcome" in slot)),
    );
    return slots.map(({ outcome }) => outcome);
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

  async #lookUp<W extends Wanted>(
    { ttl }: Shelf<W>,
    wanted: readonly W[],
  ): Promise<{ slots: Slot<W>[]; isSealed: boolean }> {
    const keys = wanted.map(({ key }) => `${FORMAT}:${key}`);
    const stamps = [...new Set(wanted.flatMap((each) => each.stamps))];
    const found = await this.#store.read({ keys, stamps, fresh: crypto.randomUUID().slice(-12), ttl });
    const values = new Map(
      stamps.map((stamp, index) => [stamp, found?.[keys.length + index] ?? this.#invalidations]),
    );
    const slots = wanted.map((each, index) => {
      const seal = each.stamps.map((stamp) => values.get(stamp)).join();
      return { wanted: each, key: keys[index]!, seal, ...opened(found?.[index], seal) };
    });
    return { slots, isSealed: found !== undefined };
  }

  /** Without `expires` the store was not reached, and nothing is written to it. */
  async #loadShared<W extends Wanted>(
    shelf: Shelf<W>,
    slots: readonly Slot<W>[],
    expires: number | undefined,
  ): Promise<void> {
    if (slots.length === 0) return;
    const texts = fill(shelf, slots).then(() => slots.map(({ outcome }) => this.#textOf(shelf, outcome)));
    for (const [index, { key, seal }] of slots.entries())
      this.#loading.set(
        `${seal} ${key}`,
        texts.then((all) => all[index]),
      );
    const entries = (await texts).flatMap((text, index) => {
      const { key, seal, outcome } = slots[index]!;
      const isKept = text !== undefined && expires !== undefined && (shelf.isWorthKeeping?.(outcome) ?? true);
      return isKept ? [[key, `${expires}\n${seal}\n${text}`] as const] : [];
    });
    // The response does not wait for the store.
    void this.#store
      .write(entries, shelf.ttl)
      .then(() => slots.forEach(({ key, seal }) => this.#loading.delete(`${seal} ${key}`)));
  }

  #textOf({ name }: Pick<Shelf<never>, "name">, outcome: Outcome): string | undefined {
    try {
      return outcome instanceof Failure ? undefined : toExactJson(outcome);
    } catch (error) {
      return void this.reportUnstorable(name, error);
    }
  }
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
