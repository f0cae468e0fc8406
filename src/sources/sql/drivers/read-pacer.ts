import { type Scheduler, SLICE_MILLISECONDS } from "../../../util/scheduler.js";
import type { Socket } from "./client.js";

/**
 * Lets the socket of one large result read for only a slice of time in each of its turns. Node reads up to 2 MB from
 * each socket that is ready before it does anything else, and a driver takes some 50 ms to parse that many rows.
 */
export class ReadPacer {
  readonly #since = performance.now();
  #sliceEnd = 0;

  constructor(private readonly scheduler: Scheduler) {}

  /** Call it after each piece of the result. */
  pace(socket: Socket): void {
    if (performance.now() < this.#sliceEnd) return;
    this.#sliceEnd = Infinity;
    socket.pause?.();
    void this.scheduler.turn(this.#since).then(() => {
      this.#sliceEnd = performance.now() + SLICE_MILLISECONDS;
      socket.resume?.();
    });
  }
}
