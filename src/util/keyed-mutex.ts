import { ignore } from "./promises.js";

/** Runs one task at a time for each key. */
export class KeyedMutex {
  readonly #last = new WeakMap<object, Promise<unknown>>();

  runExclusive<T>(key: object, task: () => Promise<T>): Promise<T> {
    const result = (this.#last.get(key) ?? Promise.resolve()).then(task);
    this.#last.set(key, result.then(ignore, ignore));
    return result;
  }
}
