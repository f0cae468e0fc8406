import { toUtf8 } from "./utf8.js";

/**
 * A fast, non-cryptographic 64-bit hash, as 14 letters and digits. Web Crypto's digests are asynchronous, and
 * cost more than serializing the response.
 */
export function digest(content: Uint8Array | string): string {
  const bytes = typeof content === "string" ? toUtf8(content) : content;
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  let low = 0x9e3779b9 ^ bytes.length;
  let high = 0x7f4a7c15;
  let at = 0;
  for (; at + 8 <= bytes.length; at += 8) {
    low = mix(low ^ view.getInt32(at, true)) + high;
    high = mix(high ^ view.getInt32(at + 4, true)) ^ low;
  }
  for (; at < bytes.length; at++) {
    low = mix(low ^ bytes[at]!) + high;
    high = mix(high) ^ low;
  }
  return toBase36(mix(mix(low) ^ high)) + toBase36(mix(mix(high) + low));
}

function mix(word: number): number {
  const product = Math.imul(word, 0x85ebca6b);
  return product ^ (product >>> 15);
}

function toBase36(word: number): string {
  return (word >>> 0).toString(36).padStart(7, "0");
}
