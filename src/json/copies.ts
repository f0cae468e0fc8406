const MOST_SMALL_BYTES = 2048;
const SIZE_STEP = 64;
const MADE_AT_ONCE = 32;
const SPACES = new Uint8Array(MOST_SMALL_BYTES).fill(0x20);

/** glibc takes anything larger straight from the kernel, and gives it straight back. */
const MOST_HELD_BYTES = 32 * 1024 * 1024;

/**
 * Copies documents for callers to keep. Each gets a buffer of its own: Node's shared pool would be quicker,
 * but would show one caller the bytes of another through `buffer`.
 */
export class Copies {
  /** Small buffers that were made in advance, by their size in steps. */
  readonly #spare = Array.from({ length: MOST_SMALL_BYTES / SIZE_STEP + 1 }, (): ArrayBuffer[] => []);
  /**
   * While the newest large copy lives, glibc keeps the freed ones below it for use again. Otherwise it returns
   * them to the kernel, and fresh pages cost more than the writing of a document does.
   */
  readonly #held: Uint8Array[] = [];

  of(document: Uint8Array): Uint8Array {
    if (document.length <= MOST_SMALL_BYTES) return this.#small(document);
    // Unlike `slice`, this does not first fill the new memory with zeros.
    const copy = new Uint8Array(document);
    if (copy.length <= MOST_HELD_BYTES) this.#held[0] = copy;
    return copy;
  }

  /** The copy's buffer may be a little longer. The rest is spaces, so it holds the same JSON. */
  #small(document: Uint8Array): Uint8Array {
    const steps = Math.ceil(document.length / SIZE_STEP);
    const spare = this.#spare[steps]!;
    if (spare.length === 0) stockUp(spare, steps * SIZE_STEP);
    const copy = new Uint8Array(spare.pop()!, 0, document.length);
    copy.set(document);
    return copy;
  }
}

/** Makes several at a time, since each visit to the allocator may have to wait for the thread that frees. */
function stockUp(spare: ArrayBuffer[], length: number): void {
  const blank = SPACES.subarray(0, length);
  for (let made = 0; made < MADE_AT_ONCE; made++) spare.push(new Uint8Array(blank).buffer);
}
