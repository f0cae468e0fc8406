import { exactIsoString, FineTime } from "../util/fine-time.js";
import { timestamp } from "./scalars.js";
import { type AnyType, Type } from "./type.js";

/** `t.timestamp` as the type of an id, which must have every digit to find its record. */
export const timestampId: AnyType = new Type({
  ...timestamp.definition,
  encode: (value, encoding) =>
    value instanceof FineTime ? exactIsoString(value) : timestamp.definition.encode(value, encoding),
});
