import { LongNumber } from "../../../json/long-number.js";
import { isList, isObject } from "../../../util/objects.js";
import { counted } from "../../doctor/finding.js";
import { HIDDEN, type Redactor } from "../redact.js";

const MAX_VALUE_LENGTH = 40;
/** How much is shown before the place where two long texts part. */
const CONTEXT_LENGTH = 14;

/** The fields in which one request's responses differ, each with an example that is safe to print. */
export class Differences {
  readonly examples = new Map<string, string>();
  #redactor: Redactor | undefined;

  /** Most requests have no difference, and so need no redactor. */
  constructor(private readonly createRedactor: () => Redactor) {}

  redact(text: string): string {
    return (this.#redactor ??= this.createRedactor()).redact(text);
  }

  add(field: string, example: string): void {
    if (!this.examples.has(field)) this.examples.set(field, example);
  }

  /** `undefined` is a value that is missing. */
  addValues(field: string, old: unknown, current: unknown, isSecret = false): void {
    if (this.examples.has(field)) return;
    if (isSecret || typeof old !== "string" || typeof current !== "string")
      return this.add(field, `${this.show(old, isSecret)} → ${this.show(current, isSecret)}`);
    const texts = [this.redact(old), this.redact(current)] as const;
    const isLong = texts.some(({ length }) => length > MAX_VALUE_LENGTH);
    const start = isLong && texts[0] !== texts[1] ? Math.max(0, commonLength(...texts) - CONTEXT_LENGTH) : 0;
    this.add(field, texts.map((text) => excerpt(text, start)).join(" → "));
  }

  /** Only describes an object or an array, since anything may be inside. */
  show(value: unknown, isSecret: boolean): string {
    if (value === undefined) return "missing";
    if (isList(value)) return `a list of ${counted(value.length, "item")}`;
    if (value === null || value === "" || typeof value === "boolean") return JSON.stringify(value);
    if (isSecret) return HIDDEN;
    if (typeof value === "string") return excerpt(this.redact(value), 0);
    if (value instanceof LongNumber) return shorten(this.redact(value.text), MAX_VALUE_LENGTH);
    return isObject(value) ? "an object" : this.redact(JSON.stringify(value));
  }
}

export function commonLength(one: ArrayLike<unknown>, other: ArrayLike<unknown>): number {
  let length = 0;
  while (length < one.length && one[length] === other[length]) length++;
  return length;
}

export function shorten(text: string, maxLength: number): string {
  return text.length > maxLength ? `${text.slice(0, maxLength - 1)}…` : text;
}

function excerpt(text: string, start: number): string {
  if (text === HIDDEN) return text;
  return JSON.stringify(shorten((start > 0 ? "…" : "") + text.slice(start), MAX_VALUE_LENGTH));
}
