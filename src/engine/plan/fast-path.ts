import { timestampId } from "../../types/timestamp-id.js";
import { type AnyType, type Encoding, kindOfType } from "../../types/type.js";

/** The types whose usual values `serialize/fast-paths.ts` can check and write in one step. */
export const FAST_PATH = {
  none: 0,
  string: 1,
  int32: 2,
  float: 3,
  boolean: 4,
  timestamp: 5,
  zonedTimestamp: 6,
  id: 7,
  quotedId: 8,
  decimal: 9,
} as const;

export type FastPath = (typeof FAST_PATH)[keyof typeof FAST_PATH];

export function fastPathFor(type: AnyType, encoding: Encoding | undefined): FastPath {
  if (type.definition.coerced || type === timestampId) return FAST_PATH.none;
  switch (kindOfType(type)) {
    case "string":
      return FAST_PATH.string;
    case "integer":
      return FAST_PATH.int32;
    case "float":
    case "number":
      return FAST_PATH.float;
    case "boolean":
      return FAST_PATH.boolean;
    case "timestamp":
      return encoding?.timeZone ? FAST_PATH.zonedTimestamp : FAST_PATH.timestamp;
    case "id":
      return encoding?.graphql ? FAST_PATH.quotedId : FAST_PATH.id;
    case "decimal":
      return encoding?.trimsDecimals ? FAST_PATH.none : FAST_PATH.decimal;
    default:
      return FAST_PATH.none;
  }
}
