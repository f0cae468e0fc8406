import { DAY, midnightOf, type ParsedTime, timeOfDay } from "./calendar.js";
import { scanTime } from "./scan-time.js";

const ISO =
  /^(\d{4})[-/](\d\d)[-/](\d\d)(?:(?:T|\s+)(\d\d):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?\s*(Z|UTC|GMT|(?:UTC|GMT)?[+-]\d\d(?::?\d\d){0,2})?)?$/i;
const BASIC_ISO = /^(\d{4})(\d\d)(\d\d)T(\d\d)(\d\d)(\d\d)(?:[.,](\d+))?(Z|[+-]\d\d(?:\d\d)?)?$/i;
const RFC_5322 = /^(?:[a-z]{3},\s*)?(\d\d?) ([a-z]{3}) (\d{4}) (.+)$/i;
const MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];

/**
 * Parses the ISO 8601, SQL, Rails and HTTP formats. `Date.parse` would guess, and use the process's time
 * zone.
 */
export function parseTime(text: string): ParsedTime | undefined {
  return scanTime(text) ?? matchTime(text);
}

/** The plain way, which knows every format. */
export function matchTime(text: string): ParsedTime | undefined {
  const parts = ISO.exec(text) ?? BASIC_ISO.exec(text) ?? ISO.exec(withMonthAsNumber(text));
  if (!parts) return undefined;
  const [, year, month, day, hour, minute = "0", second = "0", fraction = "", zone] = parts;
  const clock =
    midnightOf(Number(year), Number(month), Number(day)) +
    timeOfDay(Number(hour ?? 0), Number(minute), Number(second)) +
    Number(fraction.slice(0, 3).padEnd(3, "0"));
  const offset = zone === undefined ? undefined : readOffset(zone);
  if (Number.isNaN(clock) || Number.isNaN(offset)) return undefined;
  return { clock, offset, hasTimeOfDay: hour !== undefined, finerDigits: fraction.slice(3) };
}

function withMonthAsNumber(text: string): string {
  const [, day = "", month = "", year = "", rest = ""] = RFC_5322.exec(text) ?? [];
  const number = MONTHS.indexOf(month.toLowerCase()) + 1;
  return `${year}-${String(number).padStart(2, "0")}-${day.padStart(2, "0")} ${rest}`;
}

function readOffset(zone: string): number {
  if (zone === "Z" || zone === "+00") return 0;
  const [hours = 0, minutes = 0, seconds = 0] = (zone.match(/\d\d/g) ?? []).map(Number);
  if (hours > 23 || minutes > 59) return NaN;
  return (zone.includes("-") ? -1000 : 1000) * (hours * 3600 + minutes * 60 + seconds);
}

/** The instant that a Date or a text represents, or NaN. A text without a zone is in UTC. */
export function instantOf(value: unknown): number {
  if (value instanceof Date) return value.getTime();
  const parsed = typeof value === "string" ? parseTime(value) : undefined;
  return parsed ? parsed.clock - (parsed.offset ?? 0) : NaN;
}

/** Numbers in a time column: a fraction below this is a Julian day. */
export const MAX_JULIAN_DAY = 5_373_484.5;
/** Any other number below this is Unix seconds, and the rest are milliseconds. */
export const MAX_UNIX_SECONDS = 1e11;
/** If a column is not declared as a time, an integer or fraction below these is not treated as one. */
export const MIN_LIKELY_UNIX_SECONDS = 1e8;
export const MIN_LIKELY_JULIAN_DAY = 2e6;

/** The time that a number represents, as SQLite's users store times. */
export function timeFromNumber(stored: number): Date {
  if (!Number.isInteger(stored) && stored < MAX_JULIAN_DAY)
    return new Date(Math.round((stored - 2_440_587.5) * DAY));
  return new Date(Math.abs(stored) < MAX_UNIX_SECONDS ? Math.round(stored * 1000) : stored);
}

/** The day in UTC, as `2024-03-10`. */
export function dayOf(time: number): string {
  return new Date(time).toISOString().slice(0, -14);
}
