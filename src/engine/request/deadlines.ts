import { LimitError } from "../../errors/errors.js";
import type { Awaitable } from "../../util/promises.js";

export interface DeadlineEntry {
  /** Ends the work if its time is up or its caller has gone. `now` is in milliseconds since 1970. */
  poll(now: number): void;
}

/** So a request may outlast its time or its caller by this much, and a process that is done may live as much longer. */
const POLL_INTERVAL = 10;

/** Times every request of a gateway with one timer, which costs less than a timer and a listener for each. */
export class Deadlines {
  readonly #entries = new Set<DeadlineEntry>();
  #isPolling = false;

  constructor(private readonly timeout: number) {}

  /** Applies the timeout to what comes before a request's own work. `what` names it for the error. */
  inTime<T>(work: Awaitable<T>, what: string, status = 504): Promise<T> {
    const deadline = Date.now() + this.timeout;
    let entry: DeadlineEntry;
    return new Promise<T>((resolve, reject) => {
      const poll = (now: number): void => {
        if (now > deadline)
          reject(new LimitError("timeout", `${what} took longer than ${this.timeout} ms`, { status }));
      };
      this.add((entry = { poll }));
      Promise.resolve(work).then(resolve, reject);
    }).finally(() => this.remove(entry));
  }

  add(entry: DeadlineEntry): void {
    this.#entries.add(entry);
    if (!this.#isPolling) this.#schedulePoll();
  }

  remove(entry: DeadlineEntry): void {
    this.#entries.delete(entry);
  }

  #schedulePoll(): void {
    this.#isPolling = true;
    setTimeout(() => {
      const now = Date.now();
      for (const entry of [...this.#entries]) entry.poll(now);
      this.#isPolling = false;
      if (this.#entries.size > 0) this.#schedulePoll();
    }, POLL_INTERVAL);
  }
}
