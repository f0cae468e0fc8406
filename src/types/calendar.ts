/** In milliseconds. */
export const DAY = 86_400_000;

const DAYS_IN_MONTH = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
/** From 1 March of year 0. */
const DAYS_TO_1970 = 719_468;

/** The start of a day in UTC, or NaN if there is no such day. */
export function midnightOf(year: number, month: number, day: number): number {
  const isLeapDay = month === 2 && day === 29 && year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
  if (!(day >= 1 && (isLeapDay || day <= (DAYS_IN_MONTH[month - 1] ?? 0)))) return NaN;
  // Years are counted from March, so that each leap day is the last of its year.
  const years = month > 2 ? year : year - 1;
  const leapDays = Math.floor(years / 4) - Math.floor(years / 100) + Math.floor(years / 400);
  const dayInYear = Math.floor((153 * ((month + 9) % 12) + 2) / 5) + day - 1;
  return (365 * years + leapDays + dayInYear - DAYS_TO_1970) * DAY;
}

/** The milliseconds since midnight, or NaN if no clock shows that time. */
export function timeOfDay(hours: number, minutes: number, seconds: number): number {
  return hours > 23 || minutes > 59 || seconds > 59 ? NaN : ((hours * 60 + minutes) * 60 + seconds) * 1000;
}

/** A parsed time, before its offset is applied. */
export interface ParsedTime {
  /** The wall-clock time, as milliseconds since 1970. */
  readonly clock: number;
  /** The offset from UTC in milliseconds, if the text has one. */
  readonly offset: number | undefined;
  readonly hasTimeOfDay: boolean;
  /** The digits after the milliseconds. */
  readonly finerDigits: string;
}
