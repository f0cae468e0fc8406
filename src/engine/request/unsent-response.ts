import type { MemoryHolder } from "./memory-pool.js";
import type { Runtime } from "./runtime.js";

/** Counts a response's bytes in the gateway's memory until its client has taken them, or has gone. */
export class UnsentResponse implements MemoryHolder {
  /** Its work is done, so it comes before every running request. */
  readonly rank = 0;
  readonly isEvictable = false;
  /** Whoever sends the response sets this to what breaks it off. */
  onEvict: (() => void) | undefined;
  /** For a response that holds more than memory. */
  onRelease: (() => void) | undefined;
  #deadline = Infinity;

  constructor(private readonly runtime: Pick<Runtime, "memory" | "limits">) {}

  get isOverdue(): boolean {
    return Date.now() > this.#deadline;
  }

  /** Throws if there is no room. */
  admit(bytes: number): void {
    const refusal = this.runtime.memory.request(this, bytes);
    if (refusal) throw refusal;
  }

  /** Counts what is held now, whether or not there is room, and starts the client's time. */
  hold(bytes: number): void {
    this.#deadline = Date.now() + this.runtime.limits.timeout;
    this.runtime.memory.set(this, bytes);
  }

  /** It may be called more than once. */
  release(): void {
    this.runtime.memory.set(this, 0);
    this.onRelease?.();
  }

  evict(): void {
    this.onEvict?.();
  }
}
