import { toBase64 } from "./base64.js";

/** Any object read by property name: a row, a class instance, a parsed body. */
export type Members = Record<string, unknown>;

export function isObject(value: unknown): value is Members {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** What may stand for a record. An error or a promise in its place is a mistake. */
export function isRecord(value: unknown): value is object {
  return isObject(value) && !(value instanceof Error) && !(value instanceof Promise);
}

/** An object literal, as opposed to a Date, a Map or another instance. */
export function isPlainObject(value: unknown): value is Members {
  if (!isObject(value)) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

/** `Array.isArray`, for read-only arrays too. */
export function isList(value: unknown): value is readonly unknown[] {
  return Array.isArray(value);
}

export function toList<T>(value: T | readonly T[]): readonly T[] {
  return isList(value) ? value : [value];
}

/** Assigns so that `__proto__` is a name like any other. */
export function setMember(target: Members, key: string, value: unknown): void {
  if (key !== "__proto__") target[key] = value;
  else Object.defineProperty(target, key, { value, enumerable: true, writable: true, configurable: true });
}

/** Reads so that `constructor` and its like are absent unless they were given. */
export function ownMember<T>(source: Readonly<Record<string, T>>, key: string): T | undefined {
  return Object.hasOwn(source, key) ? source[key] : undefined;
}

/** A replacer with which `JSON.stringify` gives one text for objects that differ only in the order of their members. */
export function withSortedMembers(key: string, value: unknown): unknown {
  if (!isObject(value)) return withBigints(key, value);
  if (value instanceof Uint8Array) return toBase64(value);
  return Object.fromEntries(Object.entries(value).sort(([one], [other]) => (one < other ? -1 : 1)));
}

/** Whether arrays and objects nest more than `maxDepth` deep. It never recurses deeper than that. */
export function nestsDeeperThan(value: unknown, maxDepth: number): boolean {
  if (typeof value !== "object" || value === null || value instanceof Uint8Array) return false;
  return maxDepth === 0 || Object.values(value).some((member) => nestsDeeperThan(member, maxDepth - 1));
}

/** A replacer with which `JSON.stringify` takes bigints, for a text that only tells values apart. */
export function withBigints(_: string, value: unknown): unknown {
  return typeof value === "bigint" ? String(value) : value;
}
