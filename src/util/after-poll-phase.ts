/** Taken now, so that a test's fake timers do not hold requests up. Not every runtime has it. */
const defer = (globalThis as { setImmediate?: (run: () => void) => unknown }).setImmediate ?? queueMicrotask;

/**
 * Gives a function that waits until the event loop has read every socket that is ready. What came in together
 * then passes each stage together, while that stage's code is in the processor's caches. Nothing waits for
 * what has not come yet.
 */
export function afterPollPhase(): () => Promise<void> {
  let next: Promise<void> | undefined;
  return () =>
    (next ??= new Promise((resolve) => {
      defer(() => {
        next = undefined;
        resolve();
      });
    }));
}
