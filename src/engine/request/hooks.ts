import type { Scope } from "../../sources/contract/context.js";

/** One call to a source, a batch function or a query of yours. */
export interface BatchEvent {
  /** What it loads: `Post`, or `Post.comments`. */
  readonly target: string;
  /** The source's name, or `load` or `query` for a function of yours. */
  readonly source: string;
  /** How many keys it was given; none for a list. */
  readonly keys: number;
  /** The SQL or URLs that it sent, without the bound values. */
  readonly statements: readonly string[];
  /** Milliseconds since 1970. */
  readonly startedAt: number;
  readonly milliseconds: number;
  readonly error?: unknown;
}

/** One HTTP request, once its response is ready. */
export interface RequestEvent {
  readonly method: string;
  /** The path and query. */
  readonly url: string;
  readonly status: number;
  readonly startedAt: number;
  readonly milliseconds: number;
  readonly calls: readonly BatchEvent[];
}

/** A fault of the server's. The client was given `id`. */
export interface ErrorEvent {
  readonly id: string;
  readonly error: unknown;
  readonly scope?: Scope;
}

export interface Hooks {
  readonly onRequest?: (event: RequestEvent) => unknown;
  readonly onBatch?: (event: BatchEvent) => unknown;
  /** By default, faults go to `console.error`. */
  readonly onError?: (event: ErrorEvent) => unknown;
}

/** Calls a hook so that whatever it throws or rejects with cannot fail the request. */
export function notify<Event>(hook: ((event: Event) => unknown) | undefined, event: Event): void {
  if (!hook) return;
  new Promise((resolve) => resolve(hook(event))).catch((error: unknown) => {
    console.error("serigraph: a hook failed:", error);
  });
}

/** Milliseconds since 1970, with a fraction. */
export function preciseNow(): number {
  return performance.timeOrigin + performance.now();
}
