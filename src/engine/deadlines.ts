export interface Expiring {
  /** Milliseconds since 1970. */
  readonly deadline: number;
  expire(): void;
}

const LONGEST_TIMER = 2 ** 31 - 1;

/** Times every request of a gateway with one timer, since a timer of its own would cost a small request dearly. */
export class Deadlines {
  readonly #watched = new Set<Expiring>();
  /** Outside Node, a timer is a number. */
  #timer: Partial<Pick<NodeJS.Timeout, "ref" | "unref">> | undefined;
  #ringsAt = Infinity;

  watch(request: Expiring): void {
    this.#watched.add(request);
    if (request.deadline < this.#ringsAt) this.#setTimer(request.deadline);
    else if (this.#watched.size === 1) this.#timer?.ref?.();
  }

  forget(request: Expiring): void {
    this.#watched.delete(request);
    if (this.#watched.size === 0) this.#timer?.unref?.();
  }

  #setTimer(time: number): void {
    clearTimeout(this.#timer as NodeJS.Timeout | undefined);
    this.#ringsAt = time;
    this.#timer = setTimeout(() => this.#ring(), Math.min(time - Date.now(), LONGEST_TIMER));
  }

  #ring(): void {
    this.#ringsAt = Infinity;
    let next = Infinity;
    for (const request of this.#watched) {
      if (request.deadline <= Date.now()) request.expire();
      else next = Math.min(next, request.deadline);
    }
    if (next < this.#ringsAt) this.#setTimer(next);
  }
}
