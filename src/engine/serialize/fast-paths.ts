import { type Fragment, putFragment } from "../../json/fragment.js";
import type { JsonWriter } from "../../json/json-writer.js";
import { MAX_NUMBER_BYTES, putNumber, putQuotedNumber } from "../../json/put-number.js";
import { putString, maxTextBytes } from "../../json/put-string.js";
import { putTimestamp, MAX_TIMESTAMP_BYTES } from "../../json/put-timestamp.js";
import { FAST_PATH, type FastPath } from "../plan/fast-path.js";

// Most values plainly fit their type. They are checked and written here in one step, and anything
// else takes the slow path, through the type's own `encode`.

const { string: STRING, int32: INT32, float: FLOAT, boolean: BOOLEAN } = FAST_PATH;
const { timestamp: TIMESTAMP, id: ID, quotedId: QUOTED_ID } = FAST_PATH;

const MAX_FIXED_BYTES = Math.max(MAX_NUMBER_BYTES, MAX_TIMESTAMP_BYTES);

/** Writes the prefix and the value if the fast path applies to it, and says whether it did. */
export function tryFastPath(out: JsonWriter, prefix: Fragment, fastPath: FastPath, value: unknown): boolean {
  const isText = typeof value === "string";
  const view = out.reserve(prefix.length + (isText ? maxTextBytes(value) : MAX_FIXED_BYTES));
  const at = putFragment(view, out.position, prefix);
  let end = -1;
  if (isText) {
    if (fastPath !== STRING && fastPath < ID) return false;
    end = putString(view, out.utf8, at, value);
    if (end < 0) end = putEscaped(out, at, value);
  } else if (typeof value === "number") {
    const isInt32 = (value | 0) === value;
    if (fastPath === FLOAT ? Number.isFinite(value) : isInt32 && (fastPath === INT32 || fastPath === ID))
      end = putNumber(view, at, value);
    else if (fastPath === QUOTED_ID && isInt32) end = putQuotedNumber(view, at, value);
  } else if (typeof value === "boolean") {
    if (fastPath === BOOLEAN) end = putBoolean(view, at, value);
  } else if (fastPath === TIMESTAMP && value instanceof Date) {
    const time = value.getTime();
    if (!Number.isNaN(time)) end = putTimestamp(view, at, time);
  }
  if (end < 0) return false;
  out.position = end;
  return true;
}

/** Escapes may need more room than was reserved, so the writer takes over. */
function putEscaped(out: JsonWriter, at: number, text: string): number {
  out.position = at;
  out.raw(JSON.stringify(text));
  return out.position;
}

/** "true" and "fals" are one word each. */
function putBoolean(view: DataView, at: number, value: boolean): number {
  view.setInt32(at, value ? 0x65757274 : 0x736c6166, true);
  view.setUint8(at + 4, 0x65);
  return at + (value ? 4 : 5);
}
