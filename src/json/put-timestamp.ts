import { DIGIT_PAIRS, putAscii } from "./put-number.js";

const MINUTE = 60_000;
const DAY = 86_400_000;
const YEAR_1 = -62_135_596_800_000;
const YEAR_10000 = 253_402_300_800_000;

/** The maximum size of a timestamp. */
export const MAX_TIMESTAMP_BYTES = 32;

/** Writes a valid time as `JSON.stringify` writes a Date, using only arithmetic, and returns the end offset. */
export function putTimestamp(view: DataView, at: number, time: number): number {
  if (time < YEAR_1 || time >= YEAR_10000) return putAscii(view, at, JSON.stringify(new Date(time)));
  const days = Math.floor(time / DAY) | 0;
  putDate(view, at, days);
  putTimeOfDay(view, at + 12, (time - days * DAY) | 0);
  return at + 26;
}

/** Writes a time as `"2024-03-10T18:00:00.000+09:00"`, or returns -1 unless its year is from 1 to 9999. */
export function putZonedTimestamp(view: DataView, at: number, time: number, offsetMinutes: number): number {
  const clock = time + offsetMinutes * MINUTE;
  if (clock < YEAR_1 || clock >= YEAR_10000) return -1;
  const zone = putTimestamp(view, at, clock) - 'Z"'.length;
  const minutes = Math.abs(offsetMinutes);
  const hours = quotient(minutes, 60);
  // +09:  00"
  view.setInt32(zone, (offsetMinutes < 0 ? 0x3a00002d : 0x3a00002b) | (DIGIT_PAIRS[hours]! << 8), true);
  view.setInt32(zone + 4, 0x220000 | DIGIT_PAIRS[minutes - hours * 60]!, true);
  return zone + 7;
}

/** For integers that are not negative. V8 turns an unsigned division by a constant into one multiplication. */
function quotient(dividend: number, divisor: number): number {
  return ((dividend >>> 0) / divisor) >>> 0;
}

/** Counts from 1 March of year 0, so that each leap day is the last of its year, century and era. */
function putDate(view: DataView, at: number, daysSince1970: number): void {
  const quarterDays = 4 * (daysSince1970 + 719_468) + 3;
  const century = quotient(quarterDays, 146_097);
  const quartersInCentury = (quarterDays - century * 146_097) | 3;
  const years = quotient(quartersInCentury, 1461);
  const dayInYear = (quartersInCentury - years * 1461) >> 2;
  const monthFromMarch = quotient(5 * dayInYear + 2, 153);
  const inNextYear = monthFromMarch >= 10 ? 1 : 0;
  const year = century * 100 + years + inNextYear;
  const hundreds = quotient(year, 100);
  const yearInCentury = DIGIT_PAIRS[year - hundreds * 100]!;
  const month = DIGIT_PAIRS[monthFromMarch + 3 - 12 * inNextYear]!;
  const day = DIGIT_PAIRS[dayInYear - quotient(153 * monthFromMarch + 2, 5) + 1]!;
  // "202  4-03  -10T
  view.setInt32(at, 0x22 | (DIGIT_PAIRS[hundreds]! << 8) | (yearInCentury << 24), true);
  view.setInt32(at + 4, (yearInCentury >> 8) | 0x2d00 | (month << 16), true);
  view.setInt32(at + 8, 0x5400002d | (day << 8), true);
}

function putTimeOfDay(view: DataView, at: number, milliseconds: number): void {
  const seconds = quotient(milliseconds, 1000);
  const minutes = quotient(seconds, 60);
  const hours = quotient(minutes, 60);
  const fraction = milliseconds - seconds * 1000;
  const tenths = quotient(fraction, 100);
  const minute = DIGIT_PAIRS[minutes - hours * 60]!;
  // 09:0  0:00  .000  Z"
  view.setInt32(at, DIGIT_PAIRS[hours]! | 0x3a0000 | (minute << 24), true);
  view.setInt32(at + 4, (minute >> 8) | 0x3a00 | (DIGIT_PAIRS[seconds - minutes * 60]! << 16), true);
  view.setInt32(at + 8, 0x302e | (tenths << 8) | (DIGIT_PAIRS[fraction - tenths * 100]! << 16), true);
  view.setUint16(at + 12, 0x225a, true);
}
