const STEP = 100;

/**
 * As `setTimeout`, and returns the function that clears it. It counts in steps, so that a blocked event loop uses up
 * only one of them: a server must not seem silent because its answer has not been read.
 */
export function countdown(milliseconds: number, onEnd: () => void): () => void {
  let timer: ReturnType<typeof setTimeout>;
  const wait = (left: number): void => {
    timer = left > STEP ? setTimeout(wait, STEP, left - STEP) : setTimeout(onEnd, left);
  };
  wait(milliseconds);
  return () => clearTimeout(timer);
}

export function endsWithin(milliseconds: number, work: Promise<unknown>): Promise<boolean> {
  return new Promise((resolve) => {
    const clear = countdown(milliseconds, () => resolve(false));
    void work.then(() => {
      clear();
      resolve(true);
    });
  });
}
