import type { WriterPool } from "../../json/writer-pool.js";
import type { Models } from "../../model/models.js";
import type { Batching } from "../../sources/contract/source.js";
import type { KeyedMutex } from "../../util/keyed-mutex.js";
import type { Cache } from "../cache/cache.js";
import type { EntryKeys } from "../cache/entry-keys.js";
import type { Plan } from "../plan/plan.js";
import type { Deadlines } from "./deadlines.js";
import type { BatchEvent, Hooks } from "./hooks.js";
import type { Limits } from "./limits.js";
import type { Tracer } from "./tracing.js";

/** What all the requests of one gateway share. */
export interface Runtime {
  readonly models: Models;
  readonly limits: Limits;
  readonly batching: Batching;
  readonly hooks: Hooks;
  readonly tracer: Tracer | undefined;
  readonly deadlines: Deadlines;
  readonly writers: WriterPool;
  readonly cache: Cache;
  readonly entryKeys: EntryKeys;
  readonly storeLocks: KeyedMutex;
}

/** Collects what one request did. */
export interface Trace {
  readonly calls: BatchEvent[];
  plan?: Plan;
}

/** Who is asking, whichever door they came through. */
export interface Caller {
  /** Only the application knows what these two are. */
  readonly scope?: unknown;
  readonly options?: unknown;
  readonly header?: ((name: string) => string | undefined) | undefined;
  readonly signal?: AbortState | undefined;
  readonly trace?: Trace | undefined;
}

/** Says whether a caller has given up, and why. It is asked from time to time, which costs less than listening. */
export type AbortState = Pick<AbortSignal, "aborted" | "reason">;

/** Waits for what a `scope` function gave. A lookup that stalls must not hold requests for ever. */
export function scopeInTime({ deadlines }: Runtime, given: unknown): Promise<unknown> {
  return deadlines.inTime(given, "Finding the caller's scope");
}
