import { RequestError } from "../../errors/errors.js";
import type { Order, Position } from "../../sources/contract/source.js";
import { sortOrderOf } from "../../types/enum-storage.js";
import { fromBase64, toBase64, toBase64Url } from "../../util/base64.js";
import { digest } from "../../util/digest.js";
import { isList, isObject } from "../../util/objects.js";
import { fromUtf8, toUtf8 } from "../../util/utf8.js";

// Clients store cursors, so these formats are kept for good. Each is base64url of a JSON array.
//
// Version 1 is [1, fingerprint of the order, ...values]. A value that JSON cannot hold exactly is an object
// with one member: `d` a Date's milliseconds, `n` a bigint's digits, `b` bytes in base64, `f` an infinity.
//
// Version 2 is for an order whose values the caller may not see. It is [2, fingerprint, id, previous, next]:
// the ids of a record and of its neighbours in the list, or null for a neighbour that is not known.

/** What a cursor of version 2 holds. */
export interface CursorIds {
  readonly id: string;
  readonly previous: string | null;
  readonly next: string | null;
}

/** Tells orders apart, so that a cursor is refused under another sort. */
export function fingerprintOf(order: readonly Order[], byOffset: boolean): string {
  const keys = order.map(({ path, column, descending }) => [
    path.map(({ parentKey, join }) => [...parentKey, ...(join?.columns ?? [])].map(({ name }) => name)),
    column.name,
    descending,
    ...(sortOrderOf(column.type) ?? []),
  ]);
  return digest(JSON.stringify([byOffset, keys])).slice(0, 6);
}

export function encodeCursor(fingerprint: string, place: Position | CursorIds): string {
  const parts = isPosition(place)
    ? [1, fingerprint, ...place.map(toStored)]
    : [2, fingerprint, place.id, place.previous, place.next];
  return toBase64Url(toUtf8(JSON.stringify(parts)));
}

/** What a cursor holds, and the fingerprint of the order that it was made for. */
export function decodeCursor(
  cursor: string,
  parameter: string,
): { madeFor: unknown; place: Position | CursorIds } {
  const [version, madeFor, ...stored] = parseArray(cursor.trim());
  const position = stored.map(fromStored);
  if (version === 1 && !position.includes(undefined)) return { madeFor, place: position };
  const [id, previous, next] = stored;
  const isNeighbour = (value: unknown): value is string | null => value === null || typeof value === "string";
  if (
    version === 2 &&
    stored.length === 3 &&
    typeof id === "string" &&
    isNeighbour(previous) &&
    isNeighbour(next)
  )
    return { madeFor, place: { id, previous, next } };
  throw invalidCursor(parameter);
}

/** The same text for the same position, to tell batches apart by. */
export function describePosition(position: Position): string {
  return JSON.stringify(position.map(toStored));
}

export function isPosition(place: Position | object): place is Position {
  return isList(place);
}

export function otherSort(parameter: string): RequestError {
  return new RequestError(
    `${parameter} was made for another sort. Keep the sort the same from page to page.`,
    {
      parameter,
    },
  );
}

export function invalidCursor(parameter: string): RequestError {
  return new RequestError(`${parameter} is not a cursor from this list.`, { parameter });
}

function parseArray(cursor: string): readonly unknown[] {
  try {
    const parsed: unknown = JSON.parse(fromUtf8(fromBase64(cursor) ?? new Uint8Array()));
    return isList(parsed) ? parsed : [];
  } catch {
    return [];
  }
}

function toStored(value: unknown): unknown {
  if (value instanceof Date) return { d: value.getTime() };
  if (value instanceof Uint8Array) return { b: toBase64(value) };
  if (typeof value === "bigint") return { n: String(value) };
  if (value === Infinity || value === -Infinity) return { f: Math.sign(value) };
  // eslint-disable-next-line @typescript-eslint/no-base-to-string -- a key such as an ObjectId
  return isObject(value) ? String(value) : value;
}

/** Gives `undefined` for what `toStored` cannot have made. */
function fromStored(stored: unknown): unknown {
  if (isList(stored)) return undefined;
  if (!isObject(stored)) return stored;
  const { d, b, n, f } = stored;
  if (typeof d === "number" && Math.abs(d) <= 8.64e15) return new Date(d);
  if (typeof b === "string") return fromBase64(b);
  if (typeof n === "string" && /^-?\d{1,1000}$/.test(n)) return BigInt(n);
  return f === 1 || f === -1 ? f * Infinity : undefined;
}
