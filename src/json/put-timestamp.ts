import { putAscii } from "./put-number.js";

const DAY = 86_400_000;
const YEAR_1 = -62_135_596_800_000;
const YEAR_10000 = 253_402_300_800_000;

/** The room that any timestamp takes at most. */
export const TIMESTAMP_BYTES = 32;

/** Puts a valid time as `JSON.stringify` puts a Date, by arithmetic, and returns where it ends. */
export function putTimestamp(bytes: Uint8Array, at: number, time: number): number {
  if (time < YEAR_1 || time >= YEAR_10000) return putAscii(bytes, at, JSON.stringify(new Date(time)));
  const days = Math.floor(time / DAY) | 0;
  bytes[at] = 0x22;
  putDate(bytes, at + 1, days);
  bytes[at + 11] = 0x54;
  putTimeOfDay(bytes, at + 12, (time - days * DAY) | 0);
  bytes[at + 24] = 0x5a;
  bytes[at + 25] = 0x22;
  return at + 26;
}

/** Counts from 1 March of year 0, so that each leap day is the last of its year, century and era. */
function putDate(bytes: Uint8Array, at: number, daysSince1970: number): void {
  const quarterDays = 4 * (daysSince1970 + 719_468) + 3;
  const century = (quarterDays / 146_097) | 0;
  const quartersInCentury = (quarterDays % 146_097) | 3;
  const dayInYear = (quartersInCentury % 1461) >> 2;
  const monthFromMarch = ((5 * dayInYear + 2) / 153) | 0;
  const inNextYear = monthFromMarch >= 10 ? 1 : 0;
  const year = century * 100 + ((quartersInCentury / 1461) | 0) + inNextYear;
  putPair(bytes, at, (year / 100) | 0);
  putPair(bytes, at + 2, year % 100);
  bytes[at + 4] = 0x2d;
  putPair(bytes, at + 5, monthFromMarch + 3 - 12 * inNextYear);
  bytes[at + 7] = 0x2d;
  putPair(bytes, at + 8, dayInYear - (((153 * monthFromMarch + 2) / 5) | 0) + 1);
}

function putTimeOfDay(bytes: Uint8Array, at: number, milliseconds: number): void {
  const seconds = (milliseconds / 1000) | 0;
  const minutes = (seconds / 60) | 0;
  const fraction = milliseconds - seconds * 1000;
  putPair(bytes, at, (minutes / 60) | 0);
  bytes[at + 2] = 0x3a;
  putPair(bytes, at + 3, minutes % 60);
  bytes[at + 5] = 0x3a;
  putPair(bytes, at + 6, seconds - minutes * 60);
  bytes[at + 8] = 0x2e;
  bytes[at + 9] = 0x30 + ((fraction / 100) | 0);
  putPair(bytes, at + 10, fraction % 100);
}

function putPair(bytes: Uint8Array, at: number, value: number): void {
  const tens = (value / 10) | 0;
  bytes[at] = 0x30 + tens;
  bytes[at + 1] = 0x30 + value - tens * 10;
}
