import { canonicalKey } from "../../sources/contract/key.js";
import type { ReadRequest, SourceContext, StopListener, StopSignal } from "../../sources/contract/source.js";
import type { Execution } from "./execution.js";
import { OverloadError } from "./memory-pool.js";
import { RequestContext } from "./request-context.js";

/** A read that has not begun must wait for memory. It is made again afterwards. */
export class ReadPostponed extends OverloadError {}

/** A read is known by so many of its keys. */
const NAMED_KEYS = 4;

/**
 * One read, and its dealings with the gateway's `ReadQueues`.
 *
 * In a burst, every statement is waiting for a connection before the first has shown its size. So this is also the
 * read's stop signal, which a driver checks once it has a connection. If the read must wait, the connection goes
 * on to other requests.
 */
export class QueuedRead implements StopSignal {
  /** The bytes that its source has counted. */
  received = 0;
  #name: string | undefined;

  constructor(
    private readonly execution: Execution,
    private readonly target: string,
    private readonly request: ReadRequest,
  ) {}

  get stopped(): StopSignal["stopped"] {
    return this.execution.cancellation.stopped;
  }

  /** A request that holds much already, or may hold locks, would keep others waiting in turn. */
  get mustWait(): boolean {
    const { runtime, memory, mutations } = this.execution;
    if (runtime.readQueues.isEmpty || this.received > 0 || !memory.isRetained) return false;
    if (memory.isLarge || !memory.isEvictable || mutations.transaction) return false;
    return !runtime.readQueues.tryEnter(this.#named(), memory);
  }

  wait(): Promise<void> {
    const { runtime, memory, cancellation } = this.execution;
    return runtime.readQueues.enter(this.#named(), memory, cancellation);
  }

  /** Call it with what the read is known to hold. */
  noteSize(bytes: number): void {
    const { runtime, memory } = this.execution;
    const { readQueues } = runtime;
    if (bytes < runtime.memory.unit || !memory.isRetained) return;
    // One that began before the read was known to be large takes its place as soon as it is.
    if (runtime.memory.isLarge(bytes) || (!readQueues.isEmpty && readQueues.has(this.#named())))
      readQueues.add(this.#named(), memory);
  }

  contextWith(report: SourceContext["report"]): SourceContext {
    return new ReadContext(this.execution, report, this);
  }

  countBytes(bytes: number): void {
    this.noteSize((this.received += bytes));
    this.execution.memory.countReceived(bytes);
  }

  checkpoint(): void {
    this.execution.cancellation.checkpoint();
    if (this.mustWait) throw new ReadPostponed();
  }

  addListener(listener: StopListener): void {
    this.execution.cancellation.addListener(listener);
  }

  removeListener(listener: StopListener): void {
    this.execution.cancellation.removeListener(listener);
  }

  /** Filters and rules are left out. A small read that they make look like a large one only has to wait. */
  #named(): string {
    if (this.#name !== undefined) return this.#name;
    const { match, limit, columns } = this.request;
    const keys = match?.keys.slice(0, NAMED_KEYS).map(canonicalKey);
    const names = columns.map(({ name }) => name);
    return (this.#name = JSON.stringify([this.target, limit, match?.keys.length, keys, names]));
  }
}

class ReadContext extends RequestContext {
  constructor(
    execution: Execution,
    report: SourceContext["report"],
    private readonly read: QueuedRead,
  ) {
    super(execution, report);
  }

  override get stopSignal(): StopSignal {
    return this.read;
  }

  override get countBytes(): SourceContext["countBytes"] {
    return (bytes) => this.read.countBytes(bytes);
  }
}
