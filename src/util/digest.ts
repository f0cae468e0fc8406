import type { Steps } from "./steps.js";
import { toUtf8 } from "./utf8.js";

const STEP_BYTES = 256 * 1024;

/**
 * A fast, non-cryptographic 64-bit hash, as 14 letters and digits. Web Crypto's digests are asynchronous, and
 * cost more than serializing the response.
 */
export function digest(content: Uint8Array | string): string {
  const bytes = typeof content === "string" ? toUtf8(content) : content;
  return new Hasher(bytes).finish();
}

export function* digestInSteps(bytes: Uint8Array): Steps<string> {
  const hasher = new Hasher(bytes);
  for (let end = STEP_BYTES; end < bytes.length; end += STEP_BYTES) {
    hasher.addWords(end);
    yield;
  }
  return hasher.finish();
}

class Hasher {
  #low: number;
  #high = 0x7f4a7c15;
  #at = 0;

  constructor(private readonly bytes: Uint8Array) {
    this.#low = 0x9e3779b9 ^ bytes.length;
  }

  addWords(end: number): void {
    const view = new DataView(this.bytes.buffer, this.bytes.byteOffset, end);
    let low = this.#low | 0;
    let high = this.#high | 0;
    let at = this.#at;
    for (; at + 8 <= end; at += 8) {
      low = (mix(low ^ view.getInt32(at, true)) + high) | 0;
      high = mix(high ^ view.getInt32(at + 4, true)) ^ low;
    }
    this.#low = low;
    this.#high = high;
    this.#at = at;
  }

  finish(): string {
    const { bytes } = this;
    this.addWords(bytes.length);
    let low = this.#low;
    let high = this.#high;
    for (let at = this.#at; at < bytes.length; at++) {
      low = mix(low ^ bytes[at]!) + high;
      high = mix(high) ^ low;
    }
    return toBase36(mix(mix(low) ^ high)) + toBase36(mix(mix(high) + low));
  }
}

function mix(word: number): number {
  const product = Math.imul(word, 0x85ebca6b);
  return product ^ (product >>> 15);
}

function toBase36(word: number): string {
  return (word >>> 0).toString(36).padStart(7, "0");
}
