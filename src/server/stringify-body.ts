import { RequestError, SerigraphError } from "../errors/errors.js";
import type { Members } from "../util/objects.js";

/** An array or object whose members are being written. */
interface StackFrame {
  readonly value: object;
  /** An array has none. */
  readonly keys: readonly string[] | undefined;
  readonly length: number;
  next: number;
}

/**
 * JSON that parses to the same value as the text that `body` was parsed from. `JSON.stringify` would turn 1e999
 * into null and -0 into 0, throw on a bigint, and overflow the stack on a deep body.
 */
export function stringifyParsedBody(body: unknown): string {
  const stack: StackFrame[] = [];
  const ancestors = new Set<object>();

  const start = (given: unknown): string => {
    const value = applyToJson(given);
    if (typeof value !== "object" || value === null) return scalarText(value);
    if (ancestors.has(value)) throw new SerigraphError("`request.body` contains itself, so it is not JSON.");
    ancestors.add(value);
    const keys = Array.isArray(value)
      ? undefined
      : Object.keys(value).filter((key) => isSerializable((value as Members)[key]));
    stack.push({ value, keys, length: (keys ?? (value as unknown[])).length, next: 0 });
    return keys ? "{" : "[";
  };

  let text = start(body);
  for (let frame = stack.at(-1); frame; frame = stack.at(-1)) {
    const { value, keys, length } = frame;
    const index = frame.next++;
    if (index === length) {
      text += keys ? "}" : "]";
      ancestors.delete(value);
      stack.pop();
    } else {
      if (index > 0) text += ",";
      if (keys) text += `${JSON.stringify(keys[index])}:`;
      text += start((value as Members)[keys?.[index] ?? index]);
    }
  }
  return text;
}

function isSerializable(member: unknown): boolean {
  return member !== undefined && typeof member !== "function" && typeof member !== "symbol";
}

/** A reviver may have made dates, or other objects with `toJSON`. What it failed to read must not become null. */
function applyToJson(value: unknown): unknown {
  if (Number.isNaN(value instanceof Date ? value.getTime() : value))
    throw new RequestError("The body has a value that is not a valid number or date.");
  const form = value as { toJSON?: () => unknown } | null | undefined;
  return typeof form?.toJSON === "function" ? form.toJSON() : value;
}

function scalarText(value: unknown): string {
  if (value === Infinity) return "1e999";
  if (value === -Infinity) return "-1e999";
  if (Object.is(value, -0)) return "-0";
  // As a number, a large one would be rounded.
  if (typeof value === "bigint") return Number.isSafeInteger(Number(value)) ? `${value}` : `"${value}"`;
  return JSON.stringify(value) ?? "null";
}
