import type { Scope } from "../../sources/contract/context.js";

/**
 * Describes one call to a source, a `load` function or a query of yours. The gateway's `onBatch` hook
 * receives it, and so do the `calls` of a request.
 *
 * @example
 * const onBatch = ({ target, keys }: BatchEvent) => console.log(target, keys);
 * await createGateway({ onBatch }).serialize(Post, post);
 * // => Post.author 1
 */
export interface BatchEvent {
  /** What the call loads, such as `Post` or `Post.comments`. */
  readonly target: string;
  /** The source's name, or `load` or `query` for a function of yours. */
  readonly source: string;
  /** How many keys the call was given. It is 0 for a list. */
  readonly keys: number;
  /** The SQL statements or URLs that the call sent, without their bound values. */
  readonly statements: readonly string[];
  /** When the call started, in milliseconds since 1970. */
  readonly startedAt: number;
  /** How long the call took. */
  readonly milliseconds: number;
  /** What the call threw, if it failed. */
  readonly error?: unknown;
}

/**
 * Describes one HTTP request, once its response is ready. The gateway's `onRequest` hook receives it.
 *
 * @example
 * const onRequest = ({ method, url, status }: RequestEvent) => console.log(method, url, status);
 * await createGateway({ resources: [User], onRequest }).fetch(new Request("http://localhost/users/1"));
 * // => GET /users/1 200
 */
export interface RequestEvent {
  /** The HTTP method. */
  readonly method: string;
  /** The path and the query string. */
  readonly url: string;
  /** The status of the response. */
  readonly status: number;
  /** When the request started, in milliseconds since 1970. */
  readonly startedAt: number;
  /** How long it took until the response was ready. */
  readonly milliseconds: number;
  /** The source calls that the request made. */
  readonly calls: readonly BatchEvent[];
}

/**
 * Describes an error on the server's side, such as a failed source or a function of yours that threw. The
 * gateway's `onError` hook receives it.
 *
 * @example
 * const onError = ({ id, error }: ErrorEvent) => console.error(`Error ${id}:`, error);
 * createGateway({ resources: [Post], onError });
 */
export interface ErrorEvent {
  /** The id that the client gets in its error response, by which you can find the error in your log. */
  readonly id: string;
  /** What was thrown. */
  readonly error: unknown;
  /** The caller's scope, if it was known by then. */
  readonly scope?: Scope;
}

export interface Hooks {
  /** Called for each HTTP request, once its response is ready. An error in a hook never fails the request. */
  readonly onRequest?: (event: RequestEvent) => unknown;
  /** Called after each call to a source, a `load` function or a query of yours. */
  readonly onBatch?: (event: BatchEvent) => unknown;
  /**
   * Called for errors on the server's side, but not for a `RequestError`. By default, they go to
   * `console.error`.
   */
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
