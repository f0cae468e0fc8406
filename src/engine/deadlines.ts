export interface Expiring {
  /** Milliseconds since 1970. */
  readonly deadline: number;
  /** Where `Deadlines` keeps it, or -1. */
  watchedAt: number;
  expire(): void;
}

/** So a request may overrun its time by this much, and a process that is done may live as much longer. */
const TICK = 10;

/** Times every request of a gateway with one timer, since a timer of its own would cost a small request dearly. */
export class Deadlines {
  readonly #watched: Expiring[] = [];
  #isTicking = false;

  watch(request: Expiring): void {
    request.watchedAt = this.#watched.push(request) - 1;
    if (!this.#isTicking) this.#tickLater();
  }

  /** The last one takes its place. */
  forget(request: Expiring): void {
    if (request.watchedAt < 0) return;
    const last = this.#watched.pop()!;
    if (last !== request) this.#watched[(last.watchedAt = request.watchedAt)] = last;
    request.watchedAt = -1;
  }

  #tickLater(): void {
    this.#isTicking = true;
    setTimeout(() => {
      const now = Date.now();
      for (const request of this.#watched.filter(({ deadline }) => deadline <= now)) request.expire();
      this.#isTicking = false;
      if (this.#watched.length > 0) this.#tickLater();
    }, TICK);
  }
}
