const utf8 = new TextDecoder("utf-8", { fatal: true });

export function joinBytes(chunks: readonly Uint8Array[], length: number): Uint8Array {
  if (chunks.length === 1) return chunks[0]!;
  const bytes = new Uint8Array(length);
  let at = 0;
  for (const chunk of chunks) {
    bytes.set(chunk, at);
    at += chunk.length;
  }
  return bytes;
}

/** JSON starts with an ASCII character, so even without a byte-order mark a zero byte indicates UTF-16. */
export function detectEncoding({ 0: first, 1: second }: Uint8Array): string | undefined {
  if (first === 0xef && second === 0xbb) return "utf-8";
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return "utf-16le";
  return (first === 0xfe && second === 0xff) || (first === 0 && second !== 0) ? "utf-16be" : undefined;
}

/** Throws a `RangeError` for an unknown encoding, and a `TypeError` for bytes that are not in it. */
export function decodeText(bytes: Uint8Array, encoding: string): string {
  if (encoding === "utf-8") return utf8.decode(bytes);
  // Node 20 reads Windows-1252 as Latin-1 unless it is asked to stream.
  const decoder = new TextDecoder(encoding, { fatal: true });
  return decoder.decode(bytes, { stream: true }) + decoder.decode();
}

export function toHex(bytes: Uint8Array): string {
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
}
