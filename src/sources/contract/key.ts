import { toBase64 } from "../../util/base64.js";
import { exactIsoString } from "../../util/fine-time.js";
import { isPlainObject } from "../../util/objects.js";
import type { Column } from "./source.js";

/** Equal keys have the same canonical form, so they meet in a Map: `1`, `"1"` and `1n` are all `1`. */
export type CanonicalKey = string | number;

const PLAIN_INTEGER = /^(0|-?[1-9]\d{0,15})$/;

export function canonicalKey(key: unknown): CanonicalKey {
  if (typeof key === "number") return key;
  if (typeof key === "string") return PLAIN_INTEGER.test(key) && Number.isSafeInteger(+key) ? +key : key;
  if (Array.isArray(key)) return JSON.stringify(key.map(canonicalPart));
  if (key instanceof Date) return exactIsoString(key);
  if (key instanceof Uint8Array) return toBase64(key);
  if (typeof key === "boolean") return Number(key);
  // `String` would call a member named toString, which in JSON is data.
  if (isPlainObject(key) && typeof key.toString !== "function") return JSON.stringify(key);
  const text = String(key);
  // An object with a text of its own, such as an ObjectId, goes by that text.
  return text === "[object Object]" ? JSON.stringify(key) : canonicalKey(text);
}

/** A list within a list stays one. As text, its escapes would double at each level. */
function canonicalPart(part: unknown): unknown {
  return Array.isArray(part) ? part.map(canonicalPart) : canonicalKey(part);
}

/** A record's key: one value, or an array for several columns. It is null if any part is missing. */
export function readKey(columns: readonly Column[], record: object): unknown {
  if (columns.length === 1) return columns[0]!.read(record) ?? null;
  const parts = columns.map((column) => column.read(record) ?? null);
  return parts.includes(null) ? null : parts;
}

/** The parts of a key from `readKey`, one for each of `count` columns. */
export function keyParts(key: unknown, count: number): readonly unknown[] {
  return count === 1 ? [key] : (key as readonly unknown[]);
}

/** Sorts items into one group per key, by value. Those that match no key are left out. */
export function groupByKey<T>(
  keys: readonly unknown[],
  items: readonly T[],
  keyOf: (item: T) => unknown,
): T[][] {
  if (keys.length === 1) {
    const only = canonicalKey(keys[0]);
    const isOnly = (key: unknown): boolean => key !== null && canonicalKey(key) === only;
    return [items.filter((item) => isOnly(keyOf(item)))];
  }
  const groups = new Map<CanonicalKey, T[]>(keys.map((key) => [canonicalKey(key), []]));
  for (const item of items) {
    const key = keyOf(item);
    if (key !== null) groups.get(canonicalKey(key))?.push(item);
  }
  return keys.map((key) => groups.get(canonicalKey(key))!);
}

/** The id of a record with a composite key: its parts with commas between, as in `1,3402`. */
export function joinKey(parts: readonly unknown[]): string {
  return parts.map((part) => String(canonicalKey(part)).replace(/[%,]/g, encodeURIComponent)).join(",");
}

export function splitKey(id: string): string[] {
  return id.split(",").map((part) => part.replace(/%2[5C]/g, decodeURIComponent));
}

export function sameColumns(left: readonly Column[], right: readonly Column[]): boolean {
  return left.length === right.length && left.every(({ name }, index) => name === right[index]!.name);
}
