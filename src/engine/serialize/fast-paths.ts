import { putFragment } from "../../json/fragment.js";
import type { JsonWriter } from "../../json/json-writer.js";
import {
  MAX_NUMBER_BYTES,
  putInt32,
  putNumber,
  putPlainDecimal,
  putQuotedNumber,
} from "../../json/put-number.js";
import { putString, maxTextBytes } from "../../json/put-string.js";
import { MAX_TIMESTAMP_BYTES, putTimestamp, putZonedTimestamp } from "../../json/put-timestamp.js";
import { FAST_PATH, type FastPath } from "../plan/fast-path.js";
import type { FieldPlan } from "../plan/plan.js";

// Most values plainly fit their type. They are checked and written here in one step, and anything
// else takes the slow path, through the type's own `encode`.

type Member = Pick<FieldPlan, "prefix"> & { readonly selected: Pick<FieldPlan["selected"], "encoding"> };

/** Writes the member's prefix and the value if it plainly fits, and says whether it did. */
export type WriteFast = (out: JsonWriter, member: Member, value: unknown) => boolean;

const writeString: WriteFast = (out, { prefix }, value) => {
  if (typeof value !== "string") return false;
  const view = out.reserve(prefix.length + maxTextBytes(value));
  const at = putFragment(view, out.position, prefix);
  const end = putString(view, out.utf8, at, value);
  out.position = end < 0 ? at : end;
  // Escapes may need more room than was reserved.
  if (end < 0) out.raw(JSON.stringify(value));
  return true;
};

const writeFloat: WriteFast = (out, { prefix }, value) => {
  if (typeof value !== "number" || !Number.isFinite(value)) return false;
  const view = out.reserve(prefix.length + MAX_NUMBER_BYTES);
  out.position = putNumber(view, putFragment(view, out.position, prefix), value);
  return true;
};

const writeInt32: WriteFast = (out, { prefix }, value) => {
  if (!isInt32(value)) return false;
  const view = out.reserve(prefix.length + MAX_NUMBER_BYTES);
  out.position = putInt32(view, putFragment(view, out.position, prefix), value | 0);
  return true;
};

const writeQuotedId: WriteFast = (out, member, value) => {
  if (!isInt32(value)) return writeString(out, member, value);
  const view = out.reserve(member.prefix.length + MAX_NUMBER_BYTES);
  out.position = putQuotedNumber(view, putFragment(view, out.position, member.prefix), value);
  return true;
};

/** "true" and "fals" are one word each. */
const writeBoolean: WriteFast = (out, { prefix }, value) => {
  if (typeof value !== "boolean") return false;
  const view = out.reserve(prefix.length + "false".length);
  const at = putFragment(view, out.position, prefix);
  view.setInt32(at, value ? 0x65757274 : 0x736c6166, true);
  view.setUint8(at + 4, 0x65);
  out.position = at + (value ? 4 : 5);
  return true;
};

const writeTimestamp: WriteFast = (out, { prefix }, value) => {
  const time = value instanceof Date ? value.getTime() : NaN;
  if (Number.isNaN(time)) return false;
  const view = out.reserve(prefix.length + MAX_TIMESTAMP_BYTES);
  out.position = putTimestamp(view, putFragment(view, out.position, prefix), time);
  return true;
};

const writeZonedTimestamp: WriteFast = (out, { prefix, selected }, value) => {
  const time = value instanceof Date ? value.getTime() : NaN;
  if (Number.isNaN(time)) return false;
  const view = out.reserve(prefix.length + MAX_TIMESTAMP_BYTES);
  const minutes = selected.encoding!.timeZone!.minutesAt(time);
  return advance(out, putZonedTimestamp(view, putFragment(view, out.position, prefix), time, minutes));
};

const writeDecimal: WriteFast = (out, { prefix }, value) => {
  if (typeof value !== "string") return false;
  const view = out.reserve(prefix.length + maxTextBytes(value));
  return advance(out, putPlainDecimal(view, putFragment(view, out.position, prefix), value));
};

export const FAST_PATHS: Readonly<Record<FastPath, WriteFast>> = {
  [FAST_PATH.none]: () => false,
  [FAST_PATH.string]: writeString,
  [FAST_PATH.int32]: writeInt32,
  [FAST_PATH.float]: writeFloat,
  [FAST_PATH.boolean]: writeBoolean,
  [FAST_PATH.timestamp]: writeTimestamp,
  [FAST_PATH.zonedTimestamp]: writeZonedTimestamp,
  [FAST_PATH.id]: (out, member, value) => writeInt32(out, member, value) || writeString(out, member, value),
  [FAST_PATH.quotedId]: writeQuotedId,
  [FAST_PATH.decimal]: writeDecimal,
};

/** For a value that has been checked already. */
export const writeScalar: WriteFast = (out, member, value) =>
  writeString(out, member, value) || writeFloat(out, member, value) || writeBoolean(out, member, value);

function isInt32(value: unknown): value is number {
  return typeof value === "number" && (value | 0) === value;
}

function advance(out: JsonWriter, end: number): boolean {
  if (end >= 0) out.position = end;
  return end >= 0;
}
