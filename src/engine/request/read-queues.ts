import type { Cancellation } from "./cancellation.js";
import { OverloadError } from "./memory-pool.js";

/** A running request, as far as the queues know it. */
export interface Reader {
  readonly bytes: number;
}

/** The requests that make one large read. */
interface Queue {
  readonly running: Set<Reader>;
  /** In the order of their coming, each with what lets it start. */
  readonly waiting: Map<Reader, () => void>;
  /** The most that any of them has held. */
  peak: number;
}

/** Those who wait keep most of their time for their own work. */
const SHARE_OF_TIMEOUT = 1 / 3;
const MAX_WAIT = 10_000;

/**
 * Lets requests wait for memory. The size of a read is not known before it runs, unless other requests are making
 * the same one. Then as many run as there is room for, and the rest wait here, where they hold no connection.
 */
export class ReadQueues {
  /** By the name of the read. */
  readonly #queues = new Map<string, Queue>();
  /** A request that has a place waits for no other, so no two can wait for each other. */
  readonly #places = new Map<Reader, string>();
  readonly #maxWait: number;

  constructor(
    private readonly room: number,
    timeout: number,
  ) {
    this.#maxWait = Math.min(timeout * SHARE_OF_TIMEOUT, MAX_WAIT);
  }

  get isEmpty(): boolean {
    return this.#queues.size === 0;
  }

  has(name: string): boolean {
    return this.#queues.has(name);
  }

  /** Notes that a running read has turned out to be large. */
  add(name: string, reader: Reader): void {
    if (this.#places.has(reader)) return;
    const queue = this.#queues.get(name) ?? { running: new Set(), waiting: new Map(), peak: 0 };
    this.#queues.set(name, queue);
    this.#places.set(reader, name);
    queue.running.add(reader);
  }

  /** Whether a read may start now. If it is known to be large, it takes a place. */
  tryEnter(name: string, reader: Reader): boolean {
    const queue = this.#queues.get(name);
    if (!queue || this.#places.has(reader)) return true;
    if (queue.waiting.size > 0 || !this.#hasRoom(queue)) return false;
    this.add(name, reader);
    return true;
  }

  /** Waits for a place, and stops the request if none comes in time. */
  async enter(name: string, reader: Reader, cancellation: Cancellation): Promise<void> {
    if (this.tryEnter(name, reader)) return;
    const queue = this.#queues.get(name)!;
    // A request may make the same read twice at once.
    const earlier = queue.waiting.get(reader);
    let timer: ReturnType<typeof setTimeout> | undefined;
    try {
      const hasPlace = await cancellation.guard(
        () =>
          new Promise<boolean>((resolve) => {
            timer = setTimeout(() => resolve(false), this.#maxWait);
            queue.waiting.set(reader, () => (earlier?.(), resolve(true)));
          }),
      );
      if (!hasPlace) cancellation.refuse(new OverloadError());
    } finally {
      clearTimeout(timer);
      queue.waiting.delete(reader);
      // It may have got a place just after it was stopped.
      if (cancellation.stopped) this.leave(reader);
    }
  }

  /** Call it when the request gives its memory back. */
  leave(reader: Reader): void {
    const name = this.#places.get(reader);
    if (name === undefined) return;
    const queue = this.#queues.get(name)!;
    this.#places.delete(reader);
    queue.running.delete(reader);
    queue.peak = Math.max(queue.peak, reader.bytes);
    for (const [next, start] of queue.waiting) {
      if (!this.#hasRoom(queue)) break;
      queue.waiting.delete(next);
      this.add(name, next);
      start();
    }
    if (queue.running.size === 0) this.#queues.delete(name);
  }

  #hasRoom(queue: Queue): boolean {
    const { running } = queue;
    for (const { bytes } of running) queue.peak = Math.max(queue.peak, bytes);
    return running.size === 0 || (running.size + 1) * queue.peak <= this.room;
  }
}
