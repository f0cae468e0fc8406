import { instantOf } from "../../../../types/time.js";
import { type AnyType, kindOfType, Mismatch, tryEncode } from "../../../../types/type.js";
import { isList } from "../../../../util/objects.js";
import type { Dialect } from "../dialect.js";
import type { TimeZone } from "../../query/time-zone.js";

/** Where a value is going. `isArray` is for a column of one of PostgreSQL's array types. */
export interface Destination {
  readonly dialect: Dialect;
  readonly zone: TimeZone;
  readonly isArray: boolean;
}

const HELD_AS_JSON = ["json", "object", "array"];

/** A checked value in the form that the driver binds exactly. */
export function storable(value: unknown, type: AnyType | undefined, destination: Destination): unknown {
  const { dialect, zone, isArray } = destination;
  if (value === null || value === undefined) return null;
  const structure = type?.definition.structure;
  if (isArray && isList(value)) {
    const element = structure?.kind === "array" ? structure.element : undefined;
    return value.map((each) =>
      storable(each, element, { ...destination, isArray: !element || kindOfType(element) === "array" }),
    );
  }
  // Drivers would spell a Date in the process's zone.
  if (value instanceof Date && structure?.kind !== "custom") {
    const time = dialect.time(...zone.format(instantOf(value)));
    // SQLite keeps the text as it is, and its own `current_timestamp` has no fraction.
    return dialect.name === "sqlite" ? time.replace(/\.000$/, "") : time;
  }
  if (value instanceof Uint8Array) return value;
  if (typeof value === "object" || HELD_AS_JSON.includes(structure?.kind ?? "")) {
    const json = type ? encoded(value, type) : value;
    return structure?.kind === "custom" && typeof json !== "object" ? json : JSON.stringify(json);
  }
  if (dialect.name !== "sqlite") return typeof value === "bigint" ? String(value) : value;
  // SQLite's driver refuses booleans, and binds every number as a real.
  if (typeof value === "boolean" || Number.isSafeInteger(value)) return BigInt(value as number);
  return typeof value === "bigint" && BigInt.asIntN(64, value) !== value ? String(value) : value;
}

/** `coerce` expects what is stored, so it may fail on input. Reading the record back then decides. */
function encoded(value: unknown, type: AnyType): unknown {
  const json = tryEncode(type, value);
  return json instanceof Mismatch ? value : json;
}
