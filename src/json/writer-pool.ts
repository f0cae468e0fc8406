import { JsonWriter } from "./json-writer.js";

const MAX_IDLE_BYTES = 64 * 1024 * 1024;
const MAX_IDLE_WRITERS = 64;

/** Reuses writers, because allocating the buffer for a large response costs more than filling it. */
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
    if (this.#idle.length === MAX_IDLE_WRITERS || this.#idleBytes + writer.capacity > MAX_IDLE_BYTES) return;
    writer.longestBefore = Math.max(writer.longestBefore, writer.position);
    writer.position = 0;
    this.#idle.push(writer);
    this.#idleBytes += writer.capacity;
  }

  /**
   * Releases a writer, and returns a copy of its bytes. The copy has its own buffer, because Node's shared
   * buffer pool would expose one caller's bytes to another.
   */
  copyAndRelease(writer: JsonWriter): Uint8Array {
    // Unlike `slice`, this does not first fill the new memory with zeros.
    const bytes = new Uint8Array(writer.written());
    this.release(writer);
    return bytes;
  }
}
