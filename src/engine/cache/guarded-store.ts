import { SerigraphError } from "../../errors/errors.js";
import type { CacheLookup, CacheStore } from "./cache-store.js";

/** After a fault the store is left alone for this long, so that not every request waits for it. */
const COOLDOWN = 1000;
const MAX_PENDING_DROPS = 100_000;

/** A store whose faults are reported, and fail no request. */
export class GuardedStore {
  /** Stamps that could not be dropped. Nothing is read until they have been. */
  readonly #pendingDrops = new Set<string>();
  #cooldownEnds = 0;
  #retry: Partial<Pick<NodeJS.Timeout, "unref">> | undefined;

  constructor(
    private readonly store: CacheStore,
    private readonly report: (error: unknown) => void,
  ) {}

  /** Gives nothing while the store is not to be trusted. */
  async read(lookup: CacheLookup): Promise<readonly (string | null)[] | undefined> {
    return this.#pendingDrops.size > 0 ? undefined : this.#attempt(() => this.store.read(lookup));
  }

  async write(entries: readonly (readonly [string, string])[], ttl: number): Promise<void> {
    if (entries.length > 0) await this.#attempt(() => this.store.write(entries, ttl));
  }

  /** Other replicas may still reach the store, so this is tried even during the cooldown, and again until it succeeds. */
  async drop(stamps: readonly string[]): Promise<void> {
    try {
      await this.store.drop(stamps);
      for (const stamp of stamps) this.#pendingDrops.delete(stamp);
    } catch (error) {
      this.#fail(error);
      // Beyond that many, entries are left to expire.
      for (const stamp of stamps)
        if (this.#pendingDrops.size < MAX_PENDING_DROPS) this.#pendingDrops.add(stamp);
      this.#retry ??= setTimeout(() => this.#retryDrops(), COOLDOWN);
      this.#retry.unref?.();
    }
  }

  #retryDrops(): void {
    this.#retry = undefined;
    if (this.#pendingDrops.size > 0) void this.drop([...this.#pendingDrops]);
  }

  async #attempt<T>(work: () => Promise<T>): Promise<T | undefined> {
    try {
      return Date.now() < this.#cooldownEnds ? undefined : await work();
    } catch (error) {
      return void this.#fail(error);
    }
  }

  #fail(cause: unknown): void {
    if (Date.now() < this.#cooldownEnds) return;
    this.#cooldownEnds = Date.now() + COOLDOWN;
    this.report(
      new SerigraphError("The cache store failed. Requests go on without it.", "CACHE_UNAVAILABLE", {
        cause,
      }),
    );
  }
}
