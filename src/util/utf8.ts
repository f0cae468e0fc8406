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

/** What `Buffer#write` calls once it has checked its arguments, which takes longer than copying a line of text. */
interface NativeUtf8 {
  utf8Write?: (text: string, offset: number, length: number) => number;
}

/** A Buffer over the same memory allocates nothing, whereas `encodeInto` creates two objects for each string. */
export function utf8Target(bytes: Uint8Array): Utf8Target {
  const buffer: (Utf8Target & NativeUtf8) | undefined = NodeBuffer?.from(bytes.buffer);
  if (buffer?.utf8Write) return new NativeTarget(buffer as Required<NativeUtf8>, bytes.length);
  return buffer ?? { write: (text, at) => encoder.encodeInto(text, bytes.subarray(at)).written };
}

class NativeTarget implements Utf8Target {
  constructor(
    private readonly buffer: Required<NativeUtf8>,
    private readonly length: number,
  ) {}

  write(text: string, at: number): number {
    return this.buffer.utf8Write(text, at, this.length - at);
  }
}
