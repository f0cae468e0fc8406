import type { WriterPool } from "../json/writer-pool.js";
import type { Models } from "../model/models.js";
import type { Batching } from "../sources/source.js";
import type { Cache } from "./cache/cache.js";
import type { EntryKeys } from "./cache/entry-keys.js";
import type { Turns } from "./change/turns.js";
import type { Deadlines } from "./deadlines.js";
import type { BatchEvent, Hooks } from "./hooks.js";
import type { Limits } from "./limits.js";
import type { Plan } from "./plan.js";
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
  readonly turns: Turns;
}

/** Collects what one request did. */
export interface Trace {
  readonly batches: BatchEvent[];
  plan?: Plan;
}

/** Who is asking, whichever door they came through. */
export interface Caller {
  /** Only the application knows what these two are. */
  readonly scope?: unknown;
  readonly options?: unknown;
  readonly header?: ((name: string) => string | undefined) | undefined;
  /** Calls the listener if the caller gives up, until the returned function is called. */
  readonly onAbort?: ((listener: (reason: unknown) => void) => () => void) | undefined;
  readonly trace?: Trace | undefined;
}

export function abortsWith(signal: AbortSignal | undefined): Caller["onAbort"] {
  if (!signal) return undefined;
  return (listener) => {
    const abort = (): void => listener(signal.reason);
    if (signal.aborted) abort();
    signal.addEventListener("abort", abort);
    return () => signal.removeEventListener("abort", abort);
  };
}
