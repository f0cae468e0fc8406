import { RequestError } from "../../errors/errors.js";
import { fromBase64, toBase64, toBase64Url } from "../../json/base64.js";
import { digest } from "../../json/digest.js";
import { isList, isObject } from "../../json/json-value.js";
import { fromUtf8, toUtf8 } from "../../json/utf8.js";
import type { Order, Position } from "../../sources/source.js";

// Clients store cursors, so this format is kept for good: base64url of the JSON array
// [version, fingerprint of the order, ...values]. A value that JSON cannot hold exactly is an object
// with one member: `d` a Date's milliseconds, `n` a bigint's digits, `b` bytes in base64, `f` an infinity.

const VERSION = 1;

/** Tells orders apart, so that a cursor is refused under another sort. */
export function fingerprintOf(order: readonly Order[], byOffset: boolean): string {
  const keys = order.map(({ path, column, descending }) => [
    path.map(({ parentKey, join }) => [...parentKey, ...(join?.columns ?? [])].map(({ name }) => name)),
    column.name,
    descending,
  ]);
  return digest(JSON.stringify([byOffset, keys])).slice(0, 6);
}

export function encodeCursor(fingerprint: string, position: Position): string {
  return toBase64Url(toUtf8(JSON.stringify([VERSION, fingerprint, ...position.map(toStored)])));
}

export function decodeCursor(
  cursor: string,
  fingerprint: string,
  length: number,
  parameter: string,
): Position {
  const [version, madeFor, ...stored] = parseArray(cursor.trim());
  const position = stored.map(fromStored);
  if (version !== VERSION || position.includes(undefined)) throw invalidCursor(parameter);
  if (madeFor !== fingerprint) {
    throw new RequestError(
      `${parameter} was made for another sort. Keep the sort the same from page to page.`,
      { parameter },
    );
  }
  if (position.length !== length) throw invalidCursor(parameter);
  return position;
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
