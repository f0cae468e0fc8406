import { isList, isObject } from "../util/objects.js";

/** A number inside JSON that a double cannot hold. Code that does not know this class gets its digits as a string. */
export class LongNumber {
  constructor(readonly text: string) {}

  toJSON(): string {
    return this.text;
  }

  toString(): string {
    return this.text;
  }
}

/** As `JSON.stringify`, but a `LongNumber` is written as a number. */
export function stringifyJson(value: unknown): string {
  const text = JSON.stringify(value);
  return holdsLongNumber(value) ? withLongNumbers(value)! : text;
}

function holdsLongNumber(value: unknown): boolean {
  if (typeof value !== "object" || value === null) return false;
  if (value instanceof LongNumber) return true;
  return !hasToJson(value) && (isList(value) ? value : Object.values(value)).some(holdsLongNumber);
}

export function hasToJson(value: object): boolean {
  return typeof (value as { toJSON?: unknown }).toJSON === "function";
}

function withLongNumbers(value: unknown): string | undefined {
  if (value instanceof LongNumber) return value.text;
  if (isList(value)) return `[${Array.from(value, (each) => withLongNumbers(each) ?? "null").join()}]`;
  if (!isObject(value) || hasToJson(value)) return JSON.stringify(value);
  const members = Object.entries(value).flatMap(([key, member]) => {
    const text = withLongNumbers(member);
    return text === undefined ? [] : `${JSON.stringify(key)}:${text}`;
  });
  return `{${members.join()}}`;
}
