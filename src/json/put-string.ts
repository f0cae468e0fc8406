import type { Utf8Target } from "../util/utf8.js";

// Each function writes text at `at` and returns its end offset. The caller must reserve the space.

const QUOTE = 0x22;
/** Eight spaces as one word, to pad the end of a scan. */
const SPACES = new DataView(new Uint8Array(8).fill(0x20).buffer).getFloat64(0);

/** Below this length, a loop beats the cost of a native call. */
const MIN_NATIVE_LENGTH = 32;

/** The maximum size of a string that needs no escapes, including quotes. */
export function maxTextBytes(text: string): number {
  return text.length * 3 + 2;
}

/** Writes a string as `JSON.stringify` does, or returns -1 when it needs an escape. */
export function putString(view: DataView, utf8: Utf8Target, at: number, text: string): number {
  const end = text.length < MIN_NATIVE_LENGTH ? putPlainAscii(view, at, text) : -1;
  return end < 0 ? putUnescaped(view, utf8, at, text) : end;
}

/** Writes a short string, or returns -1 when it holds anything but ASCII that needs no escape. */
function putPlainAscii(view: DataView, at: number, text: string): number {
  view.setUint8(at++, QUOTE);
  const { length } = text;
  let allCodes = 0;
  let escapes = 0;
  let index = 0;
  // Four characters make one word, which is tested and stored at once.
  for (; index + 4 <= length; index += 4) {
    const first = text.charCodeAt(index);
    const second = text.charCodeAt(index + 1);
    const third = text.charCodeAt(index + 2);
    const fourth = text.charCodeAt(index + 3);
    const word = first | (second << 8) | (third << 16) | (fourth << 24);
    allCodes |= first | second | third | fourth;
    escapes |= escapesIn(word);
    view.setInt32(at + index, word, true);
  }
  for (; index < length; index++) {
    const code = text.charCodeAt(index);
    allCodes |= code;
    escapes |= escapesIn(code | 0x20202000);
    view.setUint8(at + index, code);
  }
  view.setUint8(at + length, QUOTE);
  return allCodes > 0x7f || escapes & 0x80808080 ? -1 : at + length + 1;
}

/** Writes a string natively and checks it afterwards, or returns -1 when it needs an escape. */
function putUnescaped(view: DataView, utf8: Utf8Target, at: number, text: string): number {
  view.setUint8(at++, QUOTE);
  const end = at + utf8.write(text, at);
  const isAscii = end - at === text.length;
  // UTF-8 encoding replaces a lone surrogate, but JSON must escape it.
  if (!isAscii && !text.isWellFormed()) return -1;
  view.setFloat64(end, SPACES);
  view.setFloat64(end + 8, SPACES);
  if ((isAscii ? scanAscii(view, at, end) : scanUtf8(view, at, end)) & 0x80808080) return -1;
  view.setUint8(end, QUOTE);
  return end + 1;
}

/** The top bit of some byte of the result is set if any byte needs an escape. */
function scanAscii(view: DataView, start: number, end: number): number {
  let found = 0;
  for (let at = start; at < end; at += 16) {
    found |= escapesIn(view.getInt32(at, true)) | escapesIn(view.getInt32(at + 4, true));
    found |= escapesIn(view.getInt32(at + 8, true)) | escapesIn(view.getInt32(at + 12, true));
  }
  return found;
}

/** The same where some bytes have their top bit set to begin with. */
function scanUtf8(view: DataView, start: number, end: number): number {
  let found = 0;
  for (let at = start; at < end; at += 4) {
    const word = view.getInt32(at, true);
    found |= escapesIn(word) & ~word;
  }
  return found;
}

/**
 * Tests four bytes at once for a control character, a quote or a backslash. Flipping one bit puts the quote
 * just above the control characters, and subtracting then sets the top bit of each matching byte.
 */
function escapesIn(word: number): number {
  return ((word ^ 0x02020202) - 0x21212121) | ((word ^ 0x5c5c5c5c) - 0x01010101);
}
