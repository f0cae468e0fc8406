import { isList } from "../../util/objects.js";

// Bytes on V8's heap.
const SLOT = 8;
const STRING = 24;
const NUMBER = 8;
const OBJECT = 48;
/** A `Date`, and a guess for any other object in a record. It may be shared, so nothing inside it is counted. */
const NESTED_OBJECT = 112;

/** Roughly, the memory of a record, a value, or a list of them. A list is judged by three of its elements. */
export function estimateSize(value: unknown, lists = 2): number {
  if (typeof value !== "object" || value === null || ArrayBuffer.isView(value)) return sizeOfMember(value);
  if (value instanceof Map) return value.size * (OBJECT + estimateSize(value.values().next().value, 1));
  if (!isList(value)) return sizeOfRecord(value);
  const { length } = value;
  if (length === 0 || lists === 0) return OBJECT + length * SLOT;
  const first = estimateSize(value[0], lists - 1);
  if (length === 1) return OBJECT + first;
  const middle = estimateSize(value[length >> 1], lists - 1);
  const last = length === 2 ? 0 : estimateSize(value[length - 1], lists - 1);
  const median = Math.max(Math.min(first, middle), Math.min(Math.max(first, middle), last));
  return OBJECT + first + middle + last + length * SLOT + Math.max(0, length - 3) * median;
}

function sizeOfRecord(record: object): number {
  let bytes = OBJECT;
  // Reading the descriptor calls no getter.
  for (const key of Object.keys(record))
    bytes += SLOT + sizeOfMember(Object.getOwnPropertyDescriptor(record, key)?.value);
  return bytes;
}

function sizeOfMember(value: unknown): number {
  if (typeof value === "string") return STRING + value.length;
  if (typeof value !== "object") return NUMBER;
  return value === null ? 0 : NESTED_OBJECT + (ArrayBuffer.isView(value) ? value.byteLength : 0);
}
