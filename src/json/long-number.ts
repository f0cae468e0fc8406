import { isList, isObject } from "../util/objects.js";

/** How often `JSON.stringify` has met a `LongNumber`. */
let conversions = 0;

/** A number inside JSON that a double cannot hold. Code that does not know this class gets its digits as a string. */
export class LongNumber {
  constructor(readonly text: string) {}

  toJSON(): string {
    conversions++;
    return this.text;
  }

  toString(): string {
    return this.text;
  }
}

/** As `JSON.stringify`, but a `LongNumber` is written as a number. */
export function stringifyJson(value: unknown): string {
  const before = conversions;
  const text = JSON.stringify(value);
  return conversions === before ? text : withLongNumbers(value)!;
}

function withLongNumbers(value: unknown): string | undefined {
  if (value instanceof LongNumber) return value.text;
  if (isList(value)) return `[${Array.from(value, (each) => withLongNumbers(each) ?? "null").join()}]`;
  if (!isObject(value) || typeof value.toJSON === "function") return JSON.stringify(value);
  const members = Object.entries(value).flatMap(([key, member]) => {
    const text = withLongNumbers(member);
    return text === undefined ? [] : `${JSON.stringify(key)}:${text}`;
  });
  return `{${members.join()}}`;
}
