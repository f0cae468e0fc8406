import type { Utf8Target } from "./utf8.js";

// Each function puts text at `at` and returns where it ends. The caller has made room.

const QUOTE = 0x22;
const BACKSLASH = 0x5c;

/** Below this length, a loop beats the cost of a native call. */
export const NATIVE_FROM_LENGTH = 48;

/** Puts a short string, or gives -1 when it holds anything but ASCII that needs no escape. */
export function putPlainAscii(bytes: Uint8Array, at: number, text: string): number {
  bytes[at++] = QUOTE;
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index);
    if (code < 0x20 || code > 0x7e || code === QUOTE || code === BACKSLASH) return -1;
    bytes[at++] = code;
  }
  bytes[at++] = QUOTE;
  return at;
}

/** Puts a string natively and checks it afterwards, or gives -1 when it needs an escape. */
export function putUnescaped(view: DataView, utf8: Utf8Target, at: number, text: string): number {
  view.setUint8(at++, QUOTE);
  const end = at + utf8.write(text, at);
  // A lone surrogate was replaced on the way, where JSON escapes it.
  if (end - at !== text.length && !text.isWellFormed()) return -1;
  // Spaces pad the last words of the scan.
  view.setInt32(end, 0x20202020);
  view.setInt32(end + 4, 0x20202020);
  if (needsEscape(view, at, end)) return -1;
  view.setUint8(end, QUOTE);
  return end + 1;
}

/** Looks for a control character, a quote or a backslash, eight bytes at a time. */
function needsEscape(view: DataView, start: number, end: number): boolean {
  let found = 0;
  for (let at = start; at < end; at += 8)
    found |= escapesIn(view.getInt32(at, true)) | escapesIn(view.getInt32(at + 4, true));
  return (found & 0x80808080) !== 0;
}

/** Flipping one bit puts the quote just above the control characters. Subtracting then sets the top bit of each byte sought. */
function escapesIn(word: number): number {
  return (((word ^ 0x02020202) - 0x21212121) | ((word ^ 0x5c5c5c5c) - 0x01010101)) & ~word;
}
