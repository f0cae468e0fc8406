/** Lets one write at a time into a store that has no locks of its own. */
export class KeyedMutex {
  readonly #last = new WeakMap<object, Promise<unknown>>();

  runExclusive<T>(store: object, work: () => Promise<T>): Promise<T> {
    const turn = (this.#last.get(store) ?? Promise.resolve()).then(work);
    this.#last.set(store, turn.then(ignore, ignore));
    return turn;
  }
}

function ignore(): void {}
