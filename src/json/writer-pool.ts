import { JsonWriter } from "./json-writer.js";

const MAX_KEPT_BYTES = 64 * 1024 * 1024;
const MAX_KEPT_WRITERS = 64;

/** Lends out writers again and again, because fresh memory for a large response costs more than filling it. */
export class WriterPool {
  readonly #idle: JsonWriter[] = [];
  #idleBytes = 0;

  constructor(private readonly maxResponseBytes: number) {}

  /** Release it once nothing reads its bytes any more. */
  acquire(): JsonWriter {
    const idle = this.#idle.pop();
    this.#idleBytes -= idle?.capacity ?? 0;
    return idle ?? new JsonWriter(this.maxResponseBytes);
  }

  release(writer: JsonWriter): void {
    if (writer.maxBytes !== this.maxResponseBytes) return;
    if (this.#idle.length === MAX_KEPT_WRITERS || this.#idleBytes + writer.capacity > MAX_KEPT_BYTES) return;
    writer.position = 0;
    this.#idle.push(writer);
    this.#idleBytes += writer.capacity;
  }

  /**
   * Gives a writer back, and returns a copy of its bytes for the caller to keep. The copy has a buffer of its own,
   * since Node's shared one would show a caller the bytes of another.
   */
  copyAndRelease(writer: JsonWriter): Uint8Array {
    // Unlike `slice`, this does not first fill the new memory with zeros.
    const bytes = new Uint8Array(writer.written());
    this.release(writer);
    return bytes;
  }
}
