import { hasToJson, LongNumber } from "../json/long-number.js";
import { isList, isObject, type Members, setMember } from "../util/objects.js";
import { compareDecimals, decimalText } from "./decimal.js";
import type { AnyType } from "./type.js";

// `JSON.parse` rounds a number that a double cannot hold, and does not say so.

/** JSON text that does not match this has no such number. Databases read the pattern too. */
export const MAY_HAVE_LONG_NUMBER = "[0-9.]{16}|[0-9][eE][-+]{0,1}[0-9]{3}([^0-9a-zA-Z]|$)";

const SUSPECT = new RegExp(MAY_HAVE_LONG_NUMBER);
const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;

/** For the arrays and objects of clients' JSON that has many digits: whether a number in them has been rounded. */
const hasRoundedMember = new WeakMap<object, boolean>();

/** As `JSON.parse`, but a number keeps its digits wherever `type` can show them. */
export function parseExactly(text: string, type: AnyType): unknown {
  let hasAny = false;
  const value = parseAndVisit(text, (holder, key, digits) => {
    if (digits === undefined) return;
    setMember(holder, key, new LongNumber(digits));
    hasAny = true;
  });
  return hasAny ? longNumbersAs(type, value) : value;
}

/** As `JSON.parse`, and notes for `mayBeRounded` where a number has been rounded. */
export function parseNotingRounded(text: string): unknown {
  return parseAndVisit(text, (holder, _, digits) => {
    if (!hasRoundedMember.get(holder)) hasRoundedMember.set(holder, digits !== undefined);
  });
}

/** Whether a client's value may hold a number that has lost digits. */
export function mayBeRounded(value: unknown, isExact = false): boolean {
  // After another parser, an integer with all the digits of a double is taken to have had more.
  if (typeof value === "number") {
    const size = Math.abs(value);
    return !isExact && size > Number.MAX_SAFE_INTEGER && size < 1e21 && Number(size.toPrecision(15)) !== size;
  }
  if (typeof value !== "object" || value === null || hasToJson(value)) return false;
  const isRounded = hasRoundedMember.get(value);
  return (
    isRounded === true || Object.values(value).some((member) => mayBeRounded(member, isRounded === false))
  );
}

/** Gives each `LongNumber` in a parsed value the form that its declared type takes. */
function longNumbersAs(type: AnyType | undefined, value: unknown): unknown {
  const structure = type?.definition.coerced ? undefined : type?.definition.structure;
  if (structure?.kind === "json") return value;
  if (value instanceof LongNumber)
    return ["decimal", "bigint", "id"].includes(structure?.kind ?? "") ? value.text : Number(value.text);
  if (isList(value))
    return value.map((each) =>
      longNumbersAs(structure?.kind === "array" ? structure.element : undefined, each),
    );
  if (!isObject(value)) return value;
  const declared = structure?.kind === "object" ? structure : undefined;
  for (const [key, member] of Object.entries(value)) {
    const memberType = declared && Object.hasOwn(declared.members, key) ? declared.members[key] : undefined;
    if (memberType ?? !declared?.open) setMember(value, key, longNumbersAs(memberType, member));
  }
  return value;
}

/**
 * If the text may have long numbers, visits every number, and gives the digits of those. A second parse, with them
 * in quotes, differs from the first just where they are.
 */
function parseAndVisit(
  text: string,
  visit: (holder: Members, key: string, digits?: string) => void,
): unknown {
  const value: unknown = JSON.parse(text);
  if (!SUSPECT.test(text)) return value;
  const quoted = text.replace(STRING_OR_NUMBER, (token) => (isLong(token) ? `"${token}"` : token));
  const root = { value };
  const second: unknown = quoted.length === text.length ? value : JSON.parse(quoted);
  const pending: [Members, Members][] = [[root, { value: second }]];
  for (let pair = pending.pop(); pair; pair = pending.pop()) {
    const [holder, other] = pair;
    for (const [key, member] of Object.entries(holder)) {
      if (typeof member === "object" && member !== null)
        pending.push([member as Members, other[key] as Members]);
      else if (typeof member === "number")
        visit(holder, key, typeof other[key] === "string" ? other[key] : undefined);
    }
  }
  return root.value;
}

/** A fraction with 17 digits is how some languages print a double. */
function isLong(token: string): boolean {
  if (token.startsWith('"') || !SUSPECT.test(token)) return false;
  const number = Number(token);
  const exact = decimalText(token);
  if (exact === undefined || !Number.isFinite(number)) return true;
  const printed = /[.e]/i.test(token) ? [number, number.toPrecision(17)] : [number];
  return printed.every((each) => compareDecimals(exact, decimalText(each)!) !== 0);
}
