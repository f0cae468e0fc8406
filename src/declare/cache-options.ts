import type { Context } from "../sources/contract/context.js";

export interface CacheOptions<Row> {
  /** How long an entry stays valid, in milliseconds. */
  readonly ttl: number;
  /**
   * Whether each scope gets cache entries of its own. A field must set this or `key`. On a serializer, it
   * defaults to `true` for a custom `source()` and to `false` otherwise. Callers with different `rows`
   * filters never share entries.
   */
  readonly perScope?: boolean;
  /** Returns the value to cache by instead of the whole scope, such as a tenant's id or a locale. */
  readonly key?: (context: Context) => unknown;
  /**
   * Returns a value such as the record's `updated_at`. When it changes, the record's cached fields are
   * computed again.
   */
  readonly version?: (record: Row) => unknown;
}

export const CACHE_OPTIONS = ["ttl", "perScope", "key", "version"];
