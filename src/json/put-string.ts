// Each function puts text at `at` and returns where it ends. The caller has made room.

const QUOTE = 0x22;
const BACKSLASH = 0x5c;
const encoder = new TextEncoder();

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
export function putUnescaped(bytes: Uint8Array, view: DataView, at: number, text: string): number {
  bytes[at++] = QUOTE;
  const end = putUtf8(bytes, at, text);
  // A lone surrogate was replaced on the way, where JSON escapes it.
  if (end - at !== text.length && !text.isWellFormed()) return -1;
  // Spaces pad the last word of the scan.
  view.setInt32(end, 0x20202020);
  if (needsEscape(view, at, end)) return -1;
  bytes[end] = QUOTE;
  return end + 1;
}

export function putUtf8(bytes: Uint8Array, at: number, text: string): number {
  return at + encoder.encodeInto(text, bytes.subarray(at)).written;
}

/** Looks for a control character, a quote or a backslash, four bytes at a time. */
function needsEscape(view: DataView, start: number, end: number): boolean {
  let found = 0;
  for (let at = start; at < end; at += 4) {
    const word = view.getInt32(at, true);
    // Subtracting sets a byte's top bit when it was below 0x20, or equal to the byte it was xored with.
    const borrowed =
      (word - 0x20202020) | ((word ^ 0x22222222) - 0x01010101) | ((word ^ 0x5c5c5c5c) - 0x01010101);
    found |= borrowed & ~word;
  }
  return (found & 0x80808080) !== 0;
}
