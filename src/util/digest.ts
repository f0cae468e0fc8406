import { toUtf8 } from "./utf8.js";

/**
 * A quick 64-bit fingerprint, as 14 letters and digits. It tells contents apart; it keeps no secrets.
 * Web Crypto's digests are asynchronous, and cost more than writing the response does.
 */
export function digest(content: Uint8Array | string): string {
  const bytes = typeof content === "string" ? toUtf8(content) : content;
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  let low = 0x9e3779b9 ^ bytes.length;
  let high = 0x7f4a7c15;
  let at = 0;
  for (; at + 8 <= bytes.length; at += 8) {
    low = stir(low ^ view.getInt32(at, true)) + high;
    high = stir(high ^ view.getInt32(at + 4, true)) ^ low;
  }
  for (; at < bytes.length; at++) {
    low = stir(low ^ bytes[at]!) + high;
    high = stir(high) ^ low;
  }
  return toBase36(stir(stir(low) ^ high)) + toBase36(stir(stir(high) + low));
}

function stir(word: number): number {
  const product = Math.imul(word, 0x85ebca6b);
  return product ^ (product >>> 15);
}

function toBase36(word: number): string {
  return (word >>> 0).toString(36).padStart(7, "0");
}
