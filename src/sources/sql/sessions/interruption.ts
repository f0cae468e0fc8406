import type { StopListener, StopSignal } from "../../contract/source.js";

/** Stops one statement, either with its request or on its own. */
export class Interruption implements StopSignal {
  #stopped: StopSignal["stopped"];
  readonly #listeners = new Set<StopListener>();

  constructor(private readonly request?: StopSignal) {}

  get stopped(): StopSignal["stopped"] {
    return this.#stopped ?? this.request?.stopped;
  }

  stop(reason: unknown): void {
    if (this.stopped) return;
    this.#stopped = { reason };
    for (const listener of [...this.#listeners]) {
      this.removeListener(listener);
      listener(reason);
    }
  }

  checkpoint(): void {
    this.request?.checkpoint();
    if (this.#stopped) throw this.#stopped.reason;
  }

  addListener(listener: StopListener): void {
    this.#listeners.add(listener);
    this.request?.addListener(listener);
  }

  removeListener(listener: StopListener): void {
    this.#listeners.delete(listener);
    this.request?.removeListener(listener);
  }
}
