import type { JsonValue } from "../json/json-value.js";
import { LongNumber } from "../json/long-number.js";
import type { RenameKey } from "../naming/case.js";
import { isObject, type Members, setMember } from "../util/objects.js";
import { mayBeRounded } from "./long-numbers.js";
import { Mismatch, Type } from "./type.js";

/** Deep enough for any document, and shallow enough to stop at a cycle before the stack ends. */
const MAX_DEPTH = 500;

/** Any JSON value, null too. */
export const json: Type<unknown, JsonValue> = new Type({
  name: "json",
  structure: { kind: "json" },
  nullable: true,
  schema: {},
  encode: (value, { renameJsonKey }) => copyJson(value, renameJsonKey),
  parse(input) {
    const copy = copyJson(input, undefined);
    if (copy instanceof Mismatch || !mayBeRounded(input)) return copy;
    return Mismatch.of("json with its long numbers in strings", input, "a number that would lose digits");
  },
});

/** A validated copy with its keys renamed. It rejects values that `JSON.stringify` would silently change. */
export function copyJson(value: unknown, rename: RenameKey | undefined, depth = 0): unknown {
  if (value === null || typeof value === "string" || typeof value === "boolean" || Number.isFinite(value)) {
    return value;
  }
  if (value instanceof LongNumber) return value;
  if (depth > MAX_DEPTH)
    return Mismatch.of("json", value, "a value that contains itself or nests too deeply");
  if (Array.isArray(value)) return copyElements(value, rename, depth + 1);
  if (!isObject(value) || hasNoJsonForm(value)) return Mismatch.of("json", value);
  if (typeof value.toJSON === "function")
    return copyJson((value.toJSON as () => unknown)(), rename, depth + 1);
  return copyMembers(value, rename, depth + 1);
}

function hasNoJsonForm(value: object): boolean {
  if (value instanceof Date) return Number.isNaN(value.getTime());
  return (
    value instanceof Map || value instanceof Set || value instanceof Promise || value instanceof Uint8Array
  );
}

function copyElements(elements: readonly unknown[], rename: RenameKey | undefined, depth: number): unknown {
  const copy: unknown[] = [];
  for (const element of elements) {
    const copied = copyJson(element, rename, depth);
    if (copied instanceof Mismatch) return copied;
    copy.push(copied);
  }
  return copy;
}

function copyMembers(members: Members, rename: RenameKey | undefined, depth: number): unknown {
  const copy: Members = {};
  for (const [key, member] of Object.entries(members)) {
    if (member === undefined) continue;
    const copied = copyJson(member, rename, depth);
    if (copied instanceof Mismatch) return copied;
    setMember(copy, rename ? rename(key) : key, copied);
  }
  return copy;
}
