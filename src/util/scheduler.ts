import type { Steps } from "./steps.js";

/** Taken now, so that a test's fake timers do not hold requests up. Not every runtime has the first. */
const defer = (globalThis as { setImmediate?: (run: () => void) => unknown }).setImmediate ?? setTimeout;

/** A small request needs several turns of the event loop, and may wait this long in each. */
export const SLICE_MILLISECONDS = 3;

/** Shares the thread between long tasks. One of them runs in each turn of the event loop, however many there are. */
export class Scheduler {
  readonly #waiting: { readonly since: number; readonly resume: () => void }[] = [];
  #isOldestNext = false;

  /**
   * Resolves in a later turn of the event loop, after the tasks that asked before. Of the tasks that say `since`
   * when they have been running, the oldest gets every other turn, so that it soon gives up what it holds.
   */
  turn(since = Infinity): Promise<void> {
    return new Promise((resume) => {
      if (this.#waiting.push({ since, resume }) === 1) defer(this.#resumeNext);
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
    const waiting = this.#waiting;
    this.#isOldestNext = !this.#isOldestNext;
    const next = this.#isOldestNext
      ? waiting.reduce((oldest, { since }, index) => (since < waiting[oldest]!.since ? index : oldest), 0)
      : 0;
    waiting.splice(next, 1)[0]!.resume();
    if (waiting.length > 0) defer(this.#resumeNext);
  };
}
