import type { Members } from "../../../util/objects.js";

/** About what a value takes besides its text or bytes. */
const BYTES_PER_VALUE = 8;

/** The rough size of rows whose driver shows no socket. */
export function rowBytes(rows: readonly Members[]): number {
  let bytes = 0;
  for (const row of rows) for (const name in row) bytes += valueBytes(row[name]);
  return bytes;
}

function valueBytes(value: unknown): number {
  if (typeof value === "string") return BYTES_PER_VALUE + value.length;
  if (typeof value !== "object" || value === null) return BYTES_PER_VALUE;
  if (ArrayBuffer.isView(value) || value instanceof ArrayBuffer) return BYTES_PER_VALUE + value.byteLength;
  return BYTES_PER_VALUE + rowBytes([value as Members]);
}
