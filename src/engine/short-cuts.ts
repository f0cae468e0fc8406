import type { JsonWriter } from "../json/json-writer.js";
import { type AnyType, type Encoding, kindOfType } from "../types/type.js";

// Most values plainly fit their type. They are checked and written here in one move, and anything
// else goes the long way, through the type's own `encode`.

const NONE = 0;
const STRING = 1;
const INT32 = 2;
const FLOAT = 3;
const BOOLEAN = 4;
const TIMESTAMP = 5;
export const ID = 6;
const QUOTED_ID = 7;

export type ShortCut = number;

export function shortCutFor(type: AnyType, encoding: Encoding | undefined): ShortCut {
  if (type.definition.coerced) return NONE;
  switch (kindOfType(type)) {
    case "string":
      return STRING;
    case "integer":
      return INT32;
    case "float":
    case "number":
      return FLOAT;
    case "boolean":
      return BOOLEAN;
    case "timestamp":
      return TIMESTAMP;
    case "id":
      return encoding?.graphql ? QUOTED_ID : ID;
    default:
      return NONE;
  }
}

/** Writes the value if the short cut applies to it, and says whether it did. */
export function takeShortCut(out: JsonWriter, shortCut: ShortCut, value: unknown): boolean {
  if (typeof value === "string") {
    if (shortCut !== STRING && shortCut < ID) return false;
    out.string(value);
  } else if (typeof value === "number") {
    const isInt32 = (value | 0) === value;
    if (shortCut === FLOAT ? Number.isFinite(value) : isInt32 && (shortCut === INT32 || shortCut === ID))
      out.number(value);
    else if (shortCut === QUOTED_ID && isInt32) out.quotedNumber(value);
    else return false;
  } else if (typeof value === "boolean") {
    if (shortCut !== BOOLEAN) return false;
    out.boolean(value);
  } else {
    const time = shortCut === TIMESTAMP && value instanceof Date ? value.getTime() : NaN;
    if (Number.isNaN(time)) return false;
    out.timestamp(time);
  }
  return true;
}
