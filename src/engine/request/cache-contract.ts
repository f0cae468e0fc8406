import type { Awaitable } from "../../util/promises.js";
import type { Limits } from "./limits.js";
import type { Outcome } from "./outcome.js";

// What a request needs of its gateway's cache. `cache/cache.ts` implements it.

/** The time from one invalidation in this process to the next. Only running requests keep past ones in memory. */
export interface CacheEpoch {
  readonly number: number;
  readonly dropped: ReadonlySet<string>;
  next?: CacheEpoch;
}

/** One value that a request wants. */
export interface CacheRequest {
  readonly key: string;
  readonly stamps: readonly string[];
}

/** Entries of one kind, and how to load those that are missing. */
export interface CacheRegion<Request extends CacheRequest> {
  /** Names them in reports. */
  readonly name: string;
  readonly ttl: number;
  readonly load: (missing: readonly Request[]) => Awaitable<readonly Outcome[]>;
  /** `load` works from records that may be this old. What was invalidated since is neither stored nor shared. */
  readonly since?: CacheEpoch;
  readonly shouldStore?: (value: unknown, request: Request) => boolean;
}

/** The parts of an `Execution` that the cache uses. */
export interface CacheClient {
  readonly limits: Limits;
  readonly cancellation: { guard<T>(work: () => Awaitable<T>): Promise<T> };
  leaveReplica(): void;
}

export interface ReadThroughCache {
  readonly epoch: CacheEpoch;
  /** The value for each: from the store, from another request that is loading it, or else loaded here. */
  readThrough<Request extends CacheRequest>(
    client: CacheClient,
    region: CacheRegion<Request>,
    requests: readonly Request[],
  ): Promise<Outcome[]>;
  /** The hash that stands for a text in keys. */
  hashOf(text: string): Awaitable<string>;
  invalidate(stamps: ReadonlySet<string>): Promise<void>;
  /** Says once that something cannot be cached. */
  reportUnstorable(name: string, cause: unknown): void;
}
