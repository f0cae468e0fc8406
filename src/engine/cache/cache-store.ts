export interface CacheLookup {
  readonly keys: readonly string[];
  readonly stamps: readonly string[];
  /** What a stamp that does not exist is set to. */
  readonly fresh: string;
  /** For how many milliseconds each stamp must be kept at least. */
  readonly ttl: number;
}

/** Where cache entries are kept. Make one with `memoryCache` or `redisCache`. */
export interface CacheStore {
  /** In one round trip: the entry for each key, or null, and after those the value of each stamp. */
  read(lookup: CacheLookup): Promise<readonly (string | null)[]>;
  write(entries: readonly (readonly [key: string, text: string])[], ttl: number): Promise<void>;
  drop(stamps: readonly string[]): Promise<void>;
}
