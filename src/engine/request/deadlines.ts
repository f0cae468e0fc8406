import { LimitError } from "../../errors/errors.js";
import type { Awaitable } from "../../util/promises.js";

export interface DeadlineEntry {
  /** Where `Deadlines` keeps it, or -1. */
  watchedAt: number;
  /** Ends it if its time is up or its caller has gone. `now` is in milliseconds since 1970. */
  look(now: number): void;
}

/** So a request may outlast its time or its caller by this much, and a process that is done may live as much longer. */
const TICK = 10;

/** Times every request of a gateway with one timer, since a timer of its own would cost a small request dearly. */
export class Deadlines {
  readonly #watched: DeadlineEntry[] = [];
  #isTicking = false;

  constructor(private readonly timeout: number) {}

  /** Holds what comes before a request's own work to the same time. `what` names it for the error. */
  inTime<T>(work: Awaitable<T>, what: string, status = 504): Promise<T> {
    const deadline = Date.now() + this.timeout;
    return new Promise((resolve, reject) => {
      const fail = (error: Error): void => (this.forget(watched), reject(error));
      const look = (now: number): void => {
        if (now > deadline)
          fail(new LimitError("timeout", `${what} took longer than ${this.timeout} ms`, { status }));
      };
      const watched = { watchedAt: -1, look };
      this.watch(watched);
      Promise.resolve(work).then((value) => (this.forget(watched), resolve(value)), fail);
    });
  }

  watch(request: DeadlineEntry): void {
    request.watchedAt = this.#watched.push(request) - 1;
    if (!this.#isTicking) this.#tickLater();
  }

  /** The last one takes its place. */
  forget(request: DeadlineEntry): void {
    if (request.watchedAt < 0) return;
    const last = this.#watched.pop()!;
    if (last !== request) this.#watched[(last.watchedAt = request.watchedAt)] = last;
    request.watchedAt = -1;
  }

  #tickLater(): void {
    this.#isTicking = true;
    setTimeout(() => {
      const now = Date.now();
      for (const request of [...this.#watched]) request.look(now);
      this.#isTicking = false;
      if (this.#watched.length > 0) this.#tickLater();
    }, TICK);
  }
}
