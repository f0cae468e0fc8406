/** Describes the kind of a value for a message, without revealing the value. */
export function kindOf(value: unknown): string {
  if (value === null || value === undefined) return String(value);
  if (typeof value === "number") {
    if (!Number.isFinite(value)) return String(value);
    if (!Number.isInteger(value)) return "a fractional number";
    return Number.isSafeInteger(value) ? "a number" : "a number beyond 2^53";
  }
  if (typeof value !== "object") return `a ${typeof value}`;
  if (Array.isArray(value)) return "an array";
  if (value instanceof Date) return Number.isNaN(value.getTime()) ? "an invalid Date" : "a Date";
  if (value instanceof Uint8Array) return "bytes";
  if (value instanceof Error) return "an error";
  return value instanceof Promise ? "a promise" : "an object";
}

const MAX_QUOTE_LENGTH = 80;

/** Quotes a client's input for an error message, truncated. */
export function quote(text: string): string {
  return JSON.stringify(text.length > MAX_QUOTE_LENGTH ? `${text.slice(0, MAX_QUOTE_LENGTH)}…` : text);
}
