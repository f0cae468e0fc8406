/**
 * What the `read` method of a `CacheStore` is asked for. You need it only to write or wrap a store.
 *
 * @example
 * const lookup: CacheLookup = { keys: ["entry"], stamps: ["stamp"], fresh: "a1", ttl: 60_000 };
 * console.log(await memoryCache().read(lookup));
 * // => [null, "a1"]
 */
export interface CacheLookup {
  /** The keys of the entries to read. */
  readonly keys: readonly string[];
  /** The keys of the stamps to read. */
  readonly stamps: readonly string[];
  /** The value to store and return for each stamp that does not exist yet. */
  readonly fresh: string;
  /** The least time for which the store must keep each stamp from now on, in milliseconds. */
  readonly ttl: number;
}

/**
 * Where a gateway keeps its cache entries. Create one with `memoryCache()` or `redisCache()`, or implement
 * these methods for another store.
 *
 * Besides entries, a store keeps stamps, which are short random values. An entry is valid only while the
 * stamps that it depends on are unchanged, so the gateway invalidates entries by deleting stamps.
 *
 * @example
 * const cacheStore: CacheStore = memoryCache();
 * createGateway({ resources: [Post], cacheStore });
 */
export interface CacheStore {
  /**
   * Returns one array: the entry for each key, or `null` for a cache miss, followed by the value of each
   * stamp.
   */
  read(lookup: CacheLookup): Promise<readonly (string | null)[]>;
  /** Stores each entry's text under its key. The store may delete it after `ttl` milliseconds. */
  write(entries: readonly (readonly [key: string, text: string])[], ttl: number): Promise<void>;
  /** Deletes these stamps. */
  drop(stamps: readonly string[]): Promise<void>;
}
