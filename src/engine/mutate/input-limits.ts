import { LimitError } from "../../errors/errors.js";
import { isNested } from "../../model/writable.js";
import type { Limits } from "../request/limits.js";
import { type Change, type ChangeSet, sharedInput } from "./change.js";
import type { RawInput } from "./raw-input.js";

const MAX_REPEATED_BODIES = 16;

/** Refuses input that is too large or too deep, before any of it is looked at. */
export function checkInputLimits(
  { tokens, depth, records, bodyBytes, sourceCalls }: Limits,
  { changes, isBulk }: ChangeSet,
): void {
  // Operations that share no batch are bounded by their source calls, and the others by this.
  if (changes.length > Math.max(tokens, sourceCalls)) throw tooManyRecords(tokens);
  let written = isBulk ? changes.length : 0;
  let linked = 0;
  const visit = ({ input }: Change, level: number): void => {
    if (level > depth) throw new LimitError("depth", `The input nests records deeper than ${depth}`);
    for (const { field, value } of input.entries) {
      if (field.kind !== "association") continue;
      const items = value as readonly Change[];
      if (isNested(field)) written += items.length;
      else if (items.length > tokens)
        throw new LimitError("tokens", `${field.name} is given more than ${tokens} ids`);
      else linked += items.length;
      if (written > tokens) return;
      if (isNested(field)) for (const item of items) visit(item, level + 1);
    }
  };
  for (const change of changes) visit(change, 0);
  if (written > tokens) throw tooManyRecords(tokens);
  // One input for many records multiplies its values and its ids.
  const shared = sharedInput(changes);
  const maxBytes = MAX_REPEATED_BODIES * bodyBytes;
  if (shared && changes.length * sizeOfInput(shared) > maxBytes)
    throw new LimitError("bodyBytes", `The input, once for each id, is larger than ${maxBytes} bytes`);
  if (isBulk && linked > records)
    throw new LimitError("records", `The input links more than ${records} records`);
}

function tooManyRecords(tokens: number): LimitError {
  return new LimitError("tokens", `The input has more than ${tokens} records`);
}

/** Roughly, the length of its attributes as JSON. */
function sizeOfInput({ entries }: RawInput): number {
  let size = 0;
  for (const { field, value } of entries) {
    if (field.kind === "attribute") size += sizeOf(value);
    else if (isNested(field)) for (const { input } of value as readonly Change[]) size += sizeOfInput(input);
  }
  return size;
}

function sizeOf(value: unknown): number {
  if (typeof value === "string" || value instanceof Uint8Array) return value.length + 2;
  if (typeof value !== "object" || value === null) return 2;
  return Object.entries(value).reduce((size, [key, member]) => size + key.length + sizeOf(member), 2);
}
