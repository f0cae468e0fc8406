import type { Cancellation } from "./cancellation.js";
import { type MemoryHolder, OverloadError } from "./memory-pool.js";
import type { Runtime } from "./runtime.js";
import type { Sessions } from "./sessions.js";

/** Rows take about twice as much as objects as they did on the wire. */
const HELD_PER_RECEIVED_BYTE = 2;

/** The work on this much takes some ten milliseconds. Less would be slowed down by interruptions, for little gain. */
const MAX_UNINTERRUPTED_BYTES = 4 * 1024 * 1024;

/** The parts of an `Execution` that decide whether it can be ended, and what else it holds while it runs. */
interface RequestState {
  readonly cancellation: Cancellation;
  readonly sessions: Sessions;
  readonly mutations: { readonly isInUserMutation: boolean; readonly commits: number };
}

/** One request's share of the gateway's memory. It counts there between `retain` and the matching `release`. */
export class RequestMemory implements MemoryHolder {
  rank = 0;
  needsHeadroom = false;
  /** Two estimates of the same records: from the bytes that a source received, and from what it gave. */
  #received = 0;
  #records = 0;
  #other = 0;
  /** What the pool was last told. */
  #reported = 0;
  #users = 0;

  constructor(
    private readonly runtime: Pick<Runtime, "memory" | "readQueues">,
    private readonly request: RequestState,
  ) {}

  get bytes(): number {
    return Math.max(this.#received, this.#records) + this.#other;
  }

  /** Whether its work should be interrupted for other requests. */
  get isLarge(): boolean {
    return this.bytes > MAX_UNINTERRUPTED_BYTES;
  }

  /** A 503 invites the client to try again, so it must not hide a write that may stand. */
  get isEvictable(): boolean {
    const { cancellation, mutations } = this.request;
    return !cancellation.isCommitting && !mutations.isInUserMutation && mutations.commits === 0;
  }

  get isRetained(): boolean {
    return this.#users > 0;
  }

  retain(): void {
    if (this.#users++ > 0) return;
    this.request.sessions.resume();
    if (this.rank === 0 || this.request.cancellation.stopped) return;
    // It has been counted before, and goes on with what it held then.
    this.runtime.memory.set(this, (this.#reported = Math.ceil(this.bytes)));
  }

  release(): void {
    if (--this.#users > 0) return;
    this.request.sessions.pause();
    const { memory, readQueues } = this.runtime;
    if (this.#reported > 0) memory.set(this, (this.#reported = 0));
    if (!readQueues.isEmpty) readQueues.leave(this);
  }

  /** Counts what a source receives. It throws if the request has been stopped, for whatever reason. */
  countReceived(bytes: number): void {
    const { stopped } = this.request.cancellation;
    if (stopped) throw stopped.reason;
    this.#received += bytes * HELD_PER_RECEIVED_BYTE;
    this.#report();
  }

  countRecords(bytes: number): void {
    this.#records += bytes;
    this.#report();
  }

  /** Counts what the engine makes of the records. */
  count(bytes: number): void {
    this.#other += bytes;
    this.#report();
  }

  evict(): void {
    try {
      this.request.cancellation.refuse(new OverloadError());
    } catch {
      // The request learns of it through its guards. What is running now is another one.
    }
  }

  #report(): void {
    const pool = this.runtime.memory;
    const bytes = Math.ceil(this.bytes);
    if (bytes - this.#reported < pool.unit || this.#users === 0) return;
    const { cancellation } = this.request;
    if (cancellation.stopped) return;
    this.rank ||= pool.nextRank();
    const refusal = pool.request(this, (this.#reported = bytes));
    if (refusal) cancellation.refuse(refusal);
  }
}
