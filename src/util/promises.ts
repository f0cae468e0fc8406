export type Awaitable<T> = T | PromiseLike<T>;

export function isPromiseLike<T>(value: Awaitable<T>): value is PromiseLike<T> {
  return typeof (value as Partial<PromiseLike<T>> | null | undefined)?.then === "function";
}

/** Like `then`, but synchronous for a value that is no promise. */
export function andThen<T, U>(value: Awaitable<T>, next: (value: T) => Awaitable<U>): Awaitable<U> {
  return isPromiseLike(value) ? value.then(next) : next(value);
}

/** Like `Promise.all` over `items.map`, but synchronous if no result is a promise. */
export function awaitAll<T, U>(items: readonly T[], start: (item: T) => Awaitable<U>): Awaitable<U[]> {
  const results: Awaitable<U>[] = [];
  try {
    for (const item of items) results.push(start(item));
  } catch (error) {
    // Those that have started must not reject unhandled.
    for (const result of results) if (isPromiseLike(result)) result.then(undefined, ignore);
    throw error;
  }
  return results.some(isPromiseLike) ? Promise.all(results) : (results as U[]);
}

export function ignore(): void {}

/** Call it on what a function of the user's gave that must not be a promise, so that no rejection goes unhandled. */
export function abandon(given: unknown): void {
  if (given instanceof Promise) given.catch(ignore);
}
