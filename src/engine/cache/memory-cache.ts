import { LRUCache } from "lru-cache";
import { Problems } from "../../errors/problems.js";
import type { CacheStore } from "./cache-store.js";

const BYTES_PER_ENTRY = 150;

/**
 * Creates a cache store in this process's memory, which drops the least recently used entries when it is
 * full. A gateway uses one by default, so call this only to change its size.
 *
 * @param options.maxBytes Roughly how many bytes the entries may take. Defaults to 64 MiB.
 *
 * @example
 * const CachedUser = serializer("CachedUser", { extends: User, cache: { ttl: 60_000 } });
 * createGateway({ resources: [CachedUser], cacheStore: memoryCache({ maxBytes: 256 * 1024 * 1024 }) });
 */
export function memoryCache(options: { readonly maxBytes?: number } = {}): CacheStore {
  const { maxBytes = 64 * 1024 * 1024 } = options;
  const problems = new Problems();
  const place = { serializer: "memoryCache" };
  problems.checkOptions(place, options, ["maxBytes"]);
  if (!Number.isSafeInteger(maxBytes) || maxBytes <= 0)
    problems.add(place, "`maxBytes` must be a whole number above 0.", "Correct it, or leave it out.");
  problems.throwIfAny();
  // Entries say themselves when they expire.
  const held = new LRUCache<string, string>({
    maxSize: maxBytes,
    sizeCalculation: (text, key) => BYTES_PER_ENTRY + 2 * (text.length + key.length),
  });
  const stampOf = (stamp: string, fresh: string): string => {
    const known = held.get(stamp);
    if (known === undefined) held.set(stamp, fresh);
    return known ?? fresh;
  };
  return {
    read: ({ keys, stamps, fresh }) =>
      Promise.resolve([
        ...keys.map((key) => held.get(key) ?? null),
        ...stamps.map((stamp) => stampOf(stamp, fresh)),
      ]),
    write(entries) {
      for (const [key, text] of entries) held.set(key, text);
      return Promise.resolve();
    },
    drop(stamps) {
      for (const stamp of stamps) held.delete(stamp);
      return Promise.resolve();
    },
  };
}
