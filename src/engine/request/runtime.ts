import type { WriterPool } from "../../json/writer-pool.js";
import type { ModelRegistry } from "../../model/models.js";
import type { Batching } from "../../sources/contract/source.js";
import type { KeyedMutex } from "../../util/keyed-mutex.js";
import type { Scheduler } from "../../util/scheduler.js";
import type { ReadThroughCache } from "./cache-contract.js";
import type { Deadlines } from "./deadlines.js";
import type { BatchEvent, Hooks } from "./hooks.js";
import type { Limits } from "./limits.js";
import type { MemoryPool } from "./memory-pool.js";
import type { ReadQueues } from "./read-queues.js";
import type { Sessions } from "./sessions.js";
import type { Tracer } from "./tracing.js";

/** What all the requests of one gateway share. */
export interface Runtime {
  readonly models: ModelRegistry;
  readonly limits: Limits;
  readonly batching: Batching;
  readonly hooks: Hooks;
  readonly tracer: Tracer | undefined;
  readonly deadlines: Deadlines;
  readonly writers: WriterPool;
  readonly memory: MemoryPool;
  readonly readQueues: ReadQueues;
  readonly scheduler: Scheduler;
  readonly cache: ReadThroughCache;
  /** Lets one transaction at a time into a store that has no locks of its own. */
  readonly storeLocks: KeyedMutex;
}

/** Collects what one request did. */
export interface Trace<Plan = unknown> {
  readonly calls: BatchEvent[];
  plan?: Plan;
}

/** Who is asking, over GraphQL, REST or a plain call. */
export interface Caller {
  /** Only the application knows what these two are. */
  readonly scope?: unknown;
  readonly options?: unknown;
  readonly header?: ((name: string) => string | undefined) | undefined;
  readonly signal?: AbortState | undefined;
  readonly trace?: Trace | undefined;
  /** Given where several executions serve one request, as the chunks of an export do. */
  readonly sessions?: Sessions | undefined;
}

/** Whether a caller has aborted, and why. It is polled, which costs less than listening. */
export type AbortState = Pick<AbortSignal, "aborted" | "reason">;

/** Waits for what a `scope` function gave. A lookup that stalls must not hold requests for ever. */
export function scopeInTime({ deadlines }: Runtime, given: unknown): Promise<unknown> {
  return deadlines.inTime(given, "Finding the caller's scope");
}
