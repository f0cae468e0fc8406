import { kindOf } from "../errors/describe.js";
import { SerigraphError } from "../errors/errors.js";
import { fromBase64, toBase64 } from "../util/base64.js";
import { FineTime, timeOf } from "../util/fine-time.js";
import { NodeBuffer } from "../util/node-buffer.js";
import { isList, isObject, isPlainObject, type Members } from "../util/objects.js";
import { LongNumber } from "./long-number.js";

// Lossless JSON. A value that JSON cannot represent becomes an array that starts with a tag. To avoid
// ambiguity, every real array starts with the tag "a".

/** Throws for values that would not round-trip, such as a function or a class instance. */
export function toExactJson(value: unknown): string {
  try {
    return JSON.stringify(tag(value));
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    throw new SerigraphError("It holds itself, or is too large.", undefined, { cause: error });
  }
}

export function fromExactJson(text: string): unknown {
  return untag(JSON.parse(text));
}

function tag(value: unknown): unknown {
  if (typeof value === "string" || typeof value === "boolean" || value === null) return value;
  if (Object.is(value, -0)) return ["f", "-0"];
  if (typeof value === "number") return Number.isFinite(value) ? value : ["f", String(value)];
  if (typeof value === "bigint") return ["n", String(value)];
  if (value === undefined) return ["u"];
  if (isList(value)) return ["a", ...Array.from(value, tag)];
  if (value instanceof FineTime) return ["d", String(value.getTime()), value.finerDigits];
  if (value instanceof Date) return ["d", String(value.getTime())];
  if (value instanceof LongNumber) return ["l", value.text];
  if (value instanceof Uint8Array) return [NodeBuffer?.isBuffer(value) ? "B" : "b", toBase64(value)];
  if (isPlainObject(value))
    return Object.fromEntries(Object.entries(value).map(([key, member]) => [key, tag(member)]));
  throw new SerigraphError(
    `${isObject(value) ? `An instance of ${value.constructor.name}` : `It is ${kindOf(value)}, which`} is not plain data.`,
  );
}

const UNTAG: Readonly<Record<string, (text: string, more?: string) => unknown>> = {
  f: Number,
  n: BigInt,
  u: () => undefined,
  d: (time, finerDigits) => timeOf(Number(time), finerDigits),
  l: (text) => new LongNumber(text),
  b: fromBase64,
  B: (text) => NodeBuffer?.from(text, "base64") ?? fromBase64(text),
};

function untag(stored: unknown): unknown {
  if (typeof stored !== "object" || stored === null) return stored;
  if (isList(stored))
    return stored[0] === "a"
      ? stored.slice(1).map(untag)
      : UNTAG[stored[0] as string]!(stored[1] as string, stored[2] as string);
  const members = stored as Members;
  for (const key in members) if (typeof members[key] === "object") members[key] = untag(members[key]);
  return members;
}
