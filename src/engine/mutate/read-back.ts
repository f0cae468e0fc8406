import { canonicalKey } from "../../sources/contract/key.js";
import type { Assignment } from "../../sources/contract/mutator.js";
import { compareValues } from "../../sources/evaluate/compare.js";
import {
  type AnyType,
  isComparable,
  kindOfType,
  Mismatch,
  tryEncode,
  typesWithin,
} from "../../types/type.js";
import { memoize } from "../../util/memo.js";
import { type Members, withSortedMembers } from "../../util/objects.js";

// What a record says, when it is read again, of the write that was asked for.

/** Whether no column differs from one reading of a record to the next. */
export function isUnchanged(before: object, after: object): boolean {
  return Object.entries(after).every(([name, value]) => sameData((before as Members)[name], value));
}

/** Whether the record gives the value that was assigned. */
export function holds(record: object, { column, value }: Assignment): boolean {
  const { type } = column;
  const stored = column.read(record) ?? null;
  if (stored === null || value === null) return stored === value;
  // A foreign key that no field declares may hold a time.
  if (stored instanceof Date && type && kindOfType(type) === "id")
    return canonicalKey(stored) === canonicalKey(value);
  return sameValue(type ? asInput(type, stored) : stored, value, type);
}

/**
 * Whether the assigned column can be shown. `coerce` converts only what is read, so what it makes of the stored
 * value must be the value that was sent, or a tidier form of it, such as a rounded number.
 */
export function isReadable(record: object, assignment: Assignment): boolean {
  const { column, value } = assignment;
  if (!column.type) return true;
  const stored = column.read(record) ?? null;
  if (tryEncode(column.type, stored) instanceof Mismatch) return false;
  if (!isCoerced(column.type) || value === null || holds(record, assignment)) return true;
  // Text is often shown with more than is stored, as a file name is shown as its URL.
  if (kindOfType(column.type) === "string") return true;
  if (typesWithin(column.type).some((type) => ["enum", "boolean"].includes(kindOfType(type)))) return false;
  // A conversion that only tidies changes nothing the second time.
  const once = asInput(column.type, stored);
  return sameValue(asInput(column.type, once), once, column.type);
}

const isCoerced = memoize((type: AnyType) => typesWithin(type).some(({ definition }) => definition.coerced));

/** What a client would send back, having read the stored value. */
function asInput(type: AnyType, stored: unknown): unknown {
  const shown = tryEncode(type, stored);
  return shown instanceof Mismatch ? shown : type.definition.parse(shown, {});
}

function sameValue(left: unknown, right: unknown, type: AnyType | undefined): boolean {
  if (left instanceof Mismatch || right instanceof Mismatch) return false;
  return type && !isComparable(type) ? sameData(left, right) : compareValues(left, right, type) === 0;
}

/** A database may keep the members of a JSON object in an order of its own. */
function sameData(left: unknown, right: unknown): boolean {
  return (
    left === right || JSON.stringify(left, withSortedMembers) === JSON.stringify(right, withSortedMembers)
  );
}
