import type { Steps } from "./steps.js";

/** Taken now, so that a test's fake timers do not hold requests up. Not every runtime has the first. */
const defer = (globalThis as { setImmediate?: (run: () => void) => unknown }).setImmediate ?? setTimeout;

/** A small request needs several turns of the event loop, and may wait this long in each. */
const SLICE_MILLISECONDS = 3;

/** Shares the thread between long tasks. One of them runs in each turn of the event loop, however many there are. */
export class Scheduler {
  readonly #waiting: (() => void)[] = [];

  /** Resolves in a later turn of the event loop, after the tasks that asked before. */
  turn(): Promise<void> {
    return new Promise((resolve) => {
      if (this.#waiting.push(resolve) === 1) defer(this.#resumeNext);
    });
  }

  /** Runs the work a slice at a time. `beforeSlice` may end it by throwing. */
  async run<Result>(steps: Steps<Result>, beforeSlice?: () => void): Promise<Result> {
    for (;;) {
      await this.turn();
      beforeSlice?.();
      const end = performance.now() + SLICE_MILLISECONDS;
      do {
        const step = steps.next();
        if (step.done) return step.value;
      } while (performance.now() < end);
    }
  }

  readonly #resumeNext = (): void => {
    this.#waiting.shift()!();
    if (this.#waiting.length > 0) defer(this.#resumeNext);
  };
}
