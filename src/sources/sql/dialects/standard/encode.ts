import { stringifyJson } from "../../../../json/long-number.js";
import { instantOf } from "../../../../types/time.js";
import { type AnyType, kindOfType, Mismatch, tryEncode } from "../../../../types/type.js";
import { finerDigitsOf } from "../../../../util/fine-time.js";
import { isList } from "../../../../util/objects.js";
import type { TimeZone } from "../../../../types/time-zone.js";
import type { Codec } from "../codec.js";

/** The forms in which one driver binds times and primitives exactly. */
interface BindForms {
  /** From what a clock in the table's zone shows, and that zone's offset. */
  readonly time: (clock: string, offset: string) => string;
  readonly primitive?: (value: unknown) => unknown;
}

const STORED_AS_JSON = ["json", "object", "array"];

export function createEncoder({ time, primitive = bigintAsText }: BindForms): Codec["encode"] {
  const encode = (value: unknown, type: AnyType | undefined, zone: TimeZone, isArray: boolean): unknown => {
    if (value === null || value === undefined) return null;
    const structure = type?.definition.structure;
    if (isArray && isList(value)) {
      const element = structure?.kind === "array" ? structure.element : undefined;
      return value.map((each) => encode(each, element, zone, !element || kindOfType(element) === "array"));
    }
    // Drivers would print a Date in the process's zone.
    if (value instanceof Date && structure?.kind !== "custom") {
      const [clock, offset] = zone.format(instantOf(value));
      return time(clock + finerDigitsOf(value), offset);
    }
    if (value instanceof Uint8Array) return value;
    if (typeof value !== "object" && !STORED_AS_JSON.includes(structure?.kind ?? "")) return primitive(value);
    const json = type ? toJson(value, type) : value;
    return structure?.kind === "custom" && typeof json !== "object" ? json : stringifyJson(json);
  };
  return (value, type, zone, facts) => encode(value, type, zone, facts?.isArray === true);
}

function bigintAsText(value: unknown): unknown {
  return typeof value === "bigint" ? String(value) : value;
}

/** `coerce` expects what is stored, so it may fail on input. Reading the record back then decides. */
function toJson(value: unknown, type: AnyType): unknown {
  const json = tryEncode(type, value);
  return json instanceof Mismatch ? value : json;
}
