import { NodeBuffer } from "./node-buffer.js";

const encoder = new TextEncoder();
const decoder = new TextDecoder();

export function toUtf8(text: string): Uint8Array<ArrayBuffer> {
  return encoder.encode(text);
}

export function fromUtf8(bytes: Uint8Array): string {
  return decoder.decode(bytes);
}

export interface Utf8Target {
  /** Returns the number of bytes that it wrote. */
  write(text: string, at: number): number;
}

/**
 * A Buffer over the same memory allocates nothing, whereas `encodeInto` creates two objects for each string.
 */
export function utf8Target(bytes: Uint8Array): Utf8Target {
  return (
    NodeBuffer?.from(bytes.buffer) ?? {
      write: (text, at) => encoder.encodeInto(text, bytes.subarray(at)).written,
    }
  );
}
