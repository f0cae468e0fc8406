import { LimitError } from "../../errors/errors.js";
import type { Heap } from "../../util/heap.js";
import type { Limits } from "./limits.js";

/** The gateway has no memory for this request now. It may have later. */
export class OverloadError extends LimitError {
  override readonly code = "SERVICE_UNAVAILABLE";

  constructor() {
    super("memoryBytes", "The server is short of memory at the moment. Try again", { status: 503 });
  }
}

/** A running request, or a response that its client has not taken yet. */
export interface MemoryHolder {
  /** Of two large holders, the one with the lower number keeps its memory. */
  readonly rank: number;
  /** Whether it may be ended for another's sake. */
  readonly isEvictable: boolean;
  /** A response whose client has had all its time. It gives way to any request. */
  readonly isOverdue?: boolean;
  /** It goes on allocating after it is refused, as graphql-js does while it fails every pending field. */
  readonly needsHeadroom?: boolean;
  evict(): void;
}

const KIBIBYTE = 1024;
const MAX_UNIT = 128 * KIBIBYTE;
/** For a runtime that does not tell the size of its heap. */
const FALLBACK_BYTES = KIBIBYTE ** 3;

// Parts of the heap.
const DEFAULT_SHARE = 2 / 3;
const NEARLY_FULL = 15 / 16;
const FULL_WITH_HEADROOM = 0.8;
/** What one large request may have while the heap is nearly full, be it of garbage or of the application's own data. */
const SHARE_WHEN_FULL = 1 / 4;

// Parts of the limit.
const LARGE_HOLDER = 1 / 64;
const KEPT_FOR_SMALL = 1 / 8;

/**
 * What all the requests of one gateway hold, within `limits.memoryBytes`. When that runs out, the newest of the
 * large requests are ended. So the oldest always gets on, and none waits for memory while it holds some.
 */
export class MemoryPool {
  /** Holders report in steps of this size, so an ordinary request never comes here. */
  readonly unit: number;
  readonly #limit: number;
  readonly #heap: Heap | undefined;
  readonly #isSet: boolean;
  readonly #holders = new Map<MemoryHolder, number>();
  #held = 0;
  #heldByLarge = 0;
  #ranks = 0;
  #alone = { rank: 0, leastHeap: 0 };

  constructor({ memoryBytes }: Pick<Limits, "memoryBytes">, heap: Heap | undefined) {
    const share = (heap?.limit ?? Infinity) * DEFAULT_SHARE;
    this.#limit = memoryBytes ?? (Number.isFinite(share) ? Math.floor(share) : FALLBACK_BYTES);
    this.#isSet = memoryBytes !== undefined;
    this.#heap = heap;
    this.unit = Math.min(MAX_UNIT, this.#limit * LARGE_HOLDER);
  }

  get held(): number {
    return this.#held;
  }

  /** What the large holders may have together. */
  get roomForLarge(): number {
    return this.#limit * (1 - KEPT_FOR_SMALL);
  }

  isLarge(bytes: number): boolean {
    return bytes > this.#limit * LARGE_HOLDER;
  }

  nextRank(): number {
    return ++this.#ranks;
  }

  /** Notes all that a holder has now, whatever the limit. With 0 it is forgotten. */
  set(holder: MemoryHolder, bytes: number): void {
    const before = this.#holders.get(holder) ?? 0;
    this.#held += bytes - before;
    this.#heldByLarge += (this.isLarge(bytes) ? bytes : 0) - (this.isLarge(before) ? before : 0);
    if (bytes === 0) this.#holders.delete(holder);
    else this.#holders.set(holder, bytes);
  }

  /** As `set`, but evicts others to make room. If that is not enough, the holder is forgotten and gets the reason. */
  request(holder: MemoryHolder, bytes: number): LimitError | undefined {
    this.set(holder, bytes);
    const refusal = this.#makeRoom(holder, bytes);
    if (refusal) this.set(holder, 0);
    return refusal;
  }

  #makeRoom(holder: MemoryHolder, bytes: number): LimitError | undefined {
    const { heap = 0, external = Infinity } = this.#heap?.usage() ?? {};
    const heapLimit = this.#heap?.limit ?? Infinity;
    const isHeapFull = heap > heapLimit * NEARLY_FULL;
    const grown = this.#growthAlone(holder, bytes, heap);
    if (this.#isSet && bytes > this.#limit)
      return new LimitError("memoryBytes", `The request needs more than ${this.#limit} bytes of memory`);
    // By default, one request may have all that the heap can give it.
    const isAtEnd = holder.needsHeadroom ? heap > heapLimit * FULL_WITH_HEADROOM : isHeapFull;
    if (isAtEnd && (bytes > this.#limit || grown > heapLimit * SHARE_WHEN_FULL))
      return new LimitError("memoryBytes", "The request needs more memory than the server has");
    const limit = isHeapFull ? Math.min(this.#limit, heapLimit * SHARE_WHEN_FULL) : this.#limit;
    // The counts are estimates, and too high for records that the application keeps in memory anyway.
    if (!this.#isSet && heap + external <= limit) return undefined;
    while (!this.#fits(bytes, limit, isHeapFull)) {
      const evicted = this.#nextToEvict(holder, bytes);
      if (!evicted) return new OverloadError();
      this.set(evicted, 0);
      evicted.evict();
    }
    return undefined;
  }

  /** How much the heap has grown with this as the only large holder. Parsed JSON can take many times its count. */
  #growthAlone(holder: MemoryHolder, bytes: number, heap: number): number {
    if (!this.isLarge(bytes)) return 0;
    const isStillAlone = this.#heldByLarge === bytes && this.#alone.rank === holder.rank && holder.rank > 0;
    this.#alone = {
      rank: holder.rank,
      leastHeap: isStillAlone ? Math.min(this.#alone.leastHeap, heap) : heap,
    };
    return heap - this.#alone.leastHeap;
  }

  #fits(bytes: number, limit: number, isHeapFull: boolean): boolean {
    const areSmallFew = this.#held - this.#heldByLarge <= limit * KEPT_FOR_SMALL;
    if (!this.isLarge(bytes)) return areSmallFew || this.#held <= limit;
    const isAlone = this.#heldByLarge === bytes && areSmallFew;
    if (isHeapFull) return isAlone && bytes <= limit;
    return isAlone || (this.#held <= limit && this.#heldByLarge <= this.roomForLarge);
  }

  #nextToEvict(asking: MemoryHolder, askedBytes: number): MemoryHolder | undefined {
    let rank = this.isLarge(askedBytes) ? asking.rank : 0;
    let newest: MemoryHolder | undefined;
    for (const [holder, bytes] of this.#holders) {
      if (holder === asking) continue;
      if (holder.isOverdue) return holder;
      if (holder.rank > rank && holder.isEvictable && this.isLarge(bytes)) ({ rank } = newest = holder);
    }
    return newest;
  }
}
