/** Names the kind of a value for a message, without giving the value away. */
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

const LONGEST_QUOTE = 80;

/** Quotes a client's own text back to it, cut short. */
export function quote(text: string): string {
  return JSON.stringify(text.length > LONGEST_QUOTE ? `${text.slice(0, LONGEST_QUOTE)}…` : text);
}
