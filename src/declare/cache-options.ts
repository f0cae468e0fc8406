import type { Context } from "../sources/contract/context.js";

export interface CacheOptions<Row> {
  /** How long an entry stays valid, in milliseconds. */
  readonly ttl: number;
  /**
   * Whether entries are cached separately for each scope, apart from row rules. A field must set this or
   * `key`. For a serializer, it defaults to true if the source is made of your own functions.
   */
  readonly perScope?: boolean;
  /** The part of the context to cache by instead of the whole scope, such as a tenant's id or a locale. */
  readonly key?: (context: Context) => unknown;
  /** A value such as `updated_at`. When it changes, the record's cached fields are recomputed. */
  readonly version?: (record: Row) => unknown;
}

export const CACHE_OPTIONS = ["ttl", "perScope", "key", "version"];
