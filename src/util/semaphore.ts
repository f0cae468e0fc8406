/** Runs at most `capacity` tasks at a time, in the order in which they come. */
export class Semaphore {
  #running = 0;
  readonly #queue: (() => void)[] = [];

  constructor(private readonly capacity: number) {}

  async run<T>(task: () => Promise<T>): Promise<T> {
    if (this.#running < this.capacity) this.#running++;
    else await new Promise<void>((resolve) => this.#queue.push(resolve));
    try {
      return await task();
    } finally {
      // The next task takes over this one's place.
      const next = this.#queue.shift();
      if (next) next();
      else this.#running--;
    }
  }
}
