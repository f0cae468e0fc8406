import { caseVariantsOf } from "../naming/case.js";
import { isList, isPlainObject, type Members } from "../util/objects.js";
import { decimalText } from "./decimal.js";
import type { TimeZone } from "./time-zone.js";
import { dayOf, parseTime } from "./time.js";
import { type AnyType, Mismatch, type Parsing, type Structure } from "./type.js";

export interface Casting extends Pick<Parsing, "renameKey"> {
  /** The zone of a time that names none, if it is not UTC. */
  readonly timeZone: TimeZone | undefined;
}

/** Those of ActiveModel::Type::Boolean. Everything else is true. */
const FALSE_VALUES: readonly unknown[] = [false, 0, "0", "f", "F", "false", "FALSE", "off", "OFF"];

/**
 * Converts a client's input to what its type takes, as Active Record does. Where that would invent a value, as 0
 * for "abc", the input stays as it is, and the type then refuses it.
 */
export function cast(type: AnyType, input: unknown, casting: Casting): unknown {
  const { structure } = type.definition;
  if (input === null || input === undefined) return input;
  if (structure.kind === "json" || structure.kind === "custom") return input;
  if (structure.kind === "any") {
    const fits = (value: unknown): boolean => !(type.definition.parse(value, casting) instanceof Mismatch);
    const values = [input, ...structure.members.map((member) => cast(member, input, casting))];
    return values[Math.max(0, values.findIndex(fits))];
  }
  if (structure.kind === "string") return castText(input);
  if (structure.kind === "enum") return castEnum(structure, input);
  if (isBlank(input))
    return structure.kind === "bytes"
      ? input
      : structure.kind === "array" && !type.definition.nullable
        ? []
        : null;
  switch (structure.kind) {
    case "array":
      return castList(structure.element, input, casting);
    case "object":
      return isPlainObject(input) ? castMembers(structure, input, casting) : input;
    case "boolean":
      return castBoolean(input);
    case "integer":
    case "bigint":
      return castInteger(input, structure.kind);
    case "float":
    case "number":
      return typeof input === "string" && decimalText(input.trim()) !== undefined ? Number(input) : input;
    case "timestamp":
      return castTime(input, casting.timeZone);
    case "date": {
      const time = typeof input === "string" ? parseTime(input.trim()) : undefined;
      return time ? dayOf(time.clock) : input;
    }
    default:
      return input;
  }
}

export function isBlank(input: unknown): boolean {
  return typeof input === "string" && input.trim() === "";
}

export function castBoolean(input: unknown): unknown {
  // A check box comes after a hidden field of the same name, and a framework's parser keeps both.
  const last = isList(input) && input.length === 2 && input[0] === "0" ? input[1] : input;
  return typeof last === "object" ? input : !FALSE_VALUES.includes(last);
}

function castText(input: unknown): unknown {
  if (typeof input === "boolean") return input ? "t" : "f";
  // JSON.parse has rounded a longer number by now, and the digits that were sent are lost.
  const isExact =
    Number.isSafeInteger(input) || (typeof input === "number" && Number(input.toPrecision(15)) === input);
  return isExact ? String(input) : input;
}

function castInteger(input: unknown, kind: "integer" | "bigint"): unknown {
  if (typeof input === "boolean") return Number(input);
  if (typeof input === "number") return Math.trunc(input) || 0;
  const whole = typeof input === "string" ? /^[+-]?\d+(?=(\.\d*)?$)/.exec(input.trim())?.[0] : undefined;
  if (whole === undefined) return input;
  return kind === "integer" ? Number(whole) || 0 : whole;
}

function castTime(input: unknown, zone: TimeZone | undefined): unknown {
  const time = typeof input === "string" ? parseTime(input.trim()) : undefined;
  if (!time || time.offset !== undefined) return input;
  return new Date(zone?.firstInstantOf(time.clock) ?? time.clock).toISOString();
}

/** Rails takes the name of a value, or the value as it is stored. */
function castEnum({ values, storage }: Extract<Structure, { kind: "enum" }>, input: unknown): unknown {
  const shown = values.map(([, value]) => value);
  const found =
    shown.find((value) => value === input) ??
    shown.find((value) => String(value) === input || storage?.get(value) === input);
  return found ?? (isBlank(input) ? null : input);
}

function castList(element: AnyType, input: unknown, casting: Casting): unknown {
  const items = itemsOf(input);
  if (!items) return input;
  // A form sends an empty item, so that it can clear a list.
  return items
    .map((item) => cast(element, item, casting))
    .filter((item, index) => item !== null || !isBlank(items[index]));
}

/** A form may number the items of a list with the keys of an object. */
export function itemsOf(input: unknown): readonly unknown[] | undefined {
  if (isList(input)) return input;
  const keys = isPlainObject(input) ? Object.keys(input) : [];
  return keys.length > 0 && keys.every((key) => /^\d+$/.test(key))
    ? Object.values(input as Members)
    : undefined;
}

function castMembers(
  { members, open }: Extract<Structure, { kind: "object" }>,
  input: Members,
  casting: Casting,
): Members {
  const names = new Map(
    Object.keys(members).flatMap((name) => caseVariantsOf(name).map((key) => [key, name])),
  );
  return Object.fromEntries(
    Object.entries(input).flatMap(([key, value]) => {
      const name = Object.hasOwn(members, key) ? key : names.get(key);
      if (name === undefined) return open ? [[key, value]] : [];
      // The type knows a member by its name and by the document's key transform.
      return [[key === casting.renameKey?.(name) ? key : name, cast(members[name]!, value, casting)]];
    }),
  );
}
