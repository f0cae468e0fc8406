/** Long synchronous work. It yields wherever it can be interrupted, and returns its result. */
export type Steps<Result = void> = Generator<undefined, Result, undefined>;

/** Runs the work without interruption. */
export function runAtOnce<Result>(steps: Steps<Result>): Result {
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
  }
}
