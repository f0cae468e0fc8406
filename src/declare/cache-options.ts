import type { Context } from "../sources/contract/context.js";

export interface CacheOptions<Row> {
  /** For how many milliseconds an entry serves. */
  readonly ttl: number;
  /**
   * Whether entries differ from scope to scope, row rules aside. A field must say so, or give `key`.
   * For a serializer it is true by default where the source is made of your own functions.
   */
  readonly perScope?: boolean;
  /** What entries differ by, in place of the whole scope: a tenant's id, a locale. */
  readonly key?: (context: Context) => unknown;
  /** A value such as `updated_at`. When it changes, the record's cached fields are worked out anew. */
  readonly version?: (record: Row) => unknown;
}

export const CACHE_OPTIONS = ["ttl", "perScope", "key", "version"];
