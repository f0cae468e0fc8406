import type { TimeZone } from "../../../types/time-zone.js";

/** How a SQLite table spells its times. A fraction in brackets is left out when it is zero. */
export type TimeFormat =
  | `YYYY-MM-DD HH:MM:SS${"" | ".SSS" | ".SSSSSS" | "[.SSS]" | "[.SSSSSS]"}`
  | `YYYY-MM-DDTHH:MM:SS${"" | ".SSS"}Z`
  | "YYYY-MM-DDTHH:MM:SS.SSS+00:00"
  | "seconds"
  | "milliseconds";

interface Spelling {
  /** Matches what is stored. */
  readonly pattern: RegExp;
  /** From what a clock shows, as `2024-03-10 18:00:00.000`. What the format cannot hold is cut off. */
  readonly spell: (clock: string) => string | number;
  readonly isUtc?: true;
}

const clockWith = (separator: string, end: string): RegExp =>
  new RegExp(String.raw`^\d{4}-\d\d-\d\d${separator}\d\d:\d\d:\d\d${end}$`);

const withoutZeroFraction = (clock: string): string => clock.replace(/\.0+$/, "");
const iso = (clock: string): string => `${clock.replace(" ", "T")}Z`;

/** In each of these, the order of the stored values is the order of their times. */
const SPELLINGS: Record<TimeFormat, Spelling> = {
  "YYYY-MM-DD HH:MM:SS": { pattern: clockWith(" ", ""), spell: (clock) => clock.slice(0, -4) },
  "YYYY-MM-DD HH:MM:SS.SSS": { pattern: clockWith(" ", "\\.\\d{3}"), spell: (clock) => clock },
  "YYYY-MM-DD HH:MM:SS.SSSSSS": { pattern: clockWith(" ", "\\.\\d{6}"), spell: (clock) => `${clock}000` },
  "YYYY-MM-DD HH:MM:SS[.SSS]": { pattern: clockWith(" ", "(\\.(?!000)\\d{3})?"), spell: withoutZeroFraction },
  "YYYY-MM-DD HH:MM:SS[.SSSSSS]": {
    pattern: clockWith(" ", "(\\.(?!0{6})\\d{6})?"),
    spell: (clock) => withoutZeroFraction(`${clock}000`),
  },
  "YYYY-MM-DDTHH:MM:SSZ": {
    pattern: clockWith("T", "Z"),
    spell: (clock) => iso(clock.slice(0, -4)),
    isUtc: true,
  },
  "YYYY-MM-DDTHH:MM:SS.SSSZ": { pattern: clockWith("T", "\\.\\d{3}Z"), spell: iso, isUtc: true },
  "YYYY-MM-DDTHH:MM:SS.SSS+00:00": {
    pattern: clockWith("T", "\\.\\d{3}\\+00:00"),
    spell: (clock) => iso(clock).replace("Z", "+00:00"),
    isUtc: true,
  },
  seconds: {
    pattern: /^-?\d{1,11}$/,
    spell: (clock) => Math.floor(Date.parse(iso(clock)) / 1000),
    isUtc: true,
  },
  milliseconds: { pattern: /^-?[1-9]\d{11,14}$/, spell: (clock) => Date.parse(iso(clock)), isUtc: true },
};

export const TIME_FORMATS = Object.keys(SPELLINGS) as readonly TimeFormat[];

export function spellTime(format: TimeFormat, instant: number, zone: TimeZone): string | number {
  const { spell, isUtc } = SPELLINGS[format];
  return spell(
    isUtc ? new Date(instant).toISOString().slice(0, -1).replace("T", " ") : zone.format(instant)[0],
  );
}

export function isSpelledAs(format: TimeFormat, stored: unknown): boolean {
  const { pattern, spell } = SPELLINGS[format];
  return typeof stored === typeof spell("2000-01-01 00:00:00.000") && pattern.test(String(stored));
}
