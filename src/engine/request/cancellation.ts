import { LimitError } from "../../errors/errors.js";
import type { StopListener, StopSignal } from "../../sources/contract/source.js";
import type { Awaitable } from "../../util/promises.js";
import type { DeadlineEntry, Deadlines } from "./deadlines.js";
import type { AbortState } from "./runtime.js";

/** Stops one request when its time is up, its caller leaves, or it crosses a limit. */
export class Cancellation implements DeadlineEntry, StopSignal {
  /** Once this is set, nothing more is loaded. */
  stopped: { readonly reason: unknown } | undefined;
  /** A commit cannot be taken back, so its outcome is waited for beyond the deadline. */
  isCommitting = false;
  readonly #deadline: number;
  /** The request is polled while there are any. */
  readonly #listeners: StopListener[] = [];
  #controller: AbortController | undefined;

  constructor(
    private readonly deadlines: Deadlines,
    private readonly timeout: number,
    private readonly caller: AbortState | undefined,
  ) {
    this.#deadline = Date.now() + timeout;
  }

  /** It is created on demand, as that is slow. */
  get signal(): AbortSignal {
    this.#controller ??= new AbortController();
    if (this.stopped) this.#controller.abort(this.stopped.reason);
    return this.#controller.signal;
  }

  /** Settles like `work`, or rejects as soon as the request is stopped, even if a source never answers. */
  guard<T>(work: () => Awaitable<T>): Promise<T> {
    return new Promise<T>((resolve, reject) => {
      this.#throwIfStopped();
      const fail = (error: unknown): void => {
        this.removeListener(fail);
        // eslint-disable-next-line @typescript-eslint/prefer-promise-reject-errors -- a caller may abort with any reason
        reject(error);
      };
      const succeed = (result: T): void => {
        this.#pollCaller();
        this.removeListener(fail);
        resolve(result);
      };
      this.addListener(fail);
      try {
        Promise.resolve(work()).then(succeed, fail);
      } catch (error) {
        fail(error);
      }
    });
  }

  addListener(listener: StopListener): void {
    if (this.#listeners.push(listener) === 1) this.deadlines.add(this);
  }

  removeListener(listener: StopListener): void {
    const listeners = this.#listeners;
    if (listeners.at(-1) === listener) listeners.pop();
    else if (listeners.includes(listener)) listeners.splice(listeners.indexOf(listener), 1);
    else return;
    if (listeners.length === 0) this.deadlines.remove(this);
  }

  /** Throws if the request is over. Synchronous work keeps the timer from firing, so this reads the clock too. */
  checkpoint(): void {
    this.poll(Date.now());
    if (this.stopped) throw this.stopped.reason;
  }

  poll(now: number): void {
    this.#pollCaller();
    const { timeout } = this;
    if (now <= this.#deadline + (this.isCommitting ? timeout : 0)) return;
    const message = this.isCommitting
      ? `The write may have been made, but its commit was not confirmed within ${2 * timeout} ms`
      : `The request took longer than ${timeout} ms`;
    this.#stop(new LimitError("timeout", message, { status: 504 }));
  }

  /** Stops the request for crossing a limit. */
  refuse(error: LimitError): never {
    this.#stop(error);
    throw error;
  }

  #stop(reason: unknown): void {
    if (this.stopped) return;
    this.stopped = { reason };
    for (const listener of [...this.#listeners]) listener(reason);
    this.#controller?.abort(reason);
  }

  #pollCaller(): void {
    if (this.caller?.aborted) this.#stop(this.caller.reason);
  }

  #throwIfStopped(): void {
    this.#pollCaller();
    if (this.stopped) throw this.stopped.reason;
  }
}
