import { midnightOf, type ParsedTime, timeOfDay } from "./calendar.js";

const [DASH, COLON, SPACE, POINT, PLUS, T, Z] = Array.from("-: .+TZ", (sign) => sign.charCodeAt(0));

/** Where the digits after the point begin, and where those after the milliseconds do. */
const FRACTION = 20;
const FINER_DIGITS = 23;

/**
 * A fast path for what databases print: `2024-03-10 09:00:00`, perhaps with a fraction, and with `Z` or an offset
 * such as `+09`. It gives nothing for any other text.
 */
export function scanTime(text: string): ParsedTime | undefined {
  const { length } = text;
  if (length < FRACTION - 1 || !hasSeparators(text)) return undefined;
  let clock =
    midnightOf(pairAt(text, 0) * 100 + pairAt(text, 2), pairAt(text, 5), pairAt(text, 8)) +
    timeOfDay(pairAt(text, 11), pairAt(text, 14), pairAt(text, 17));
  let end = FRACTION - 1;
  if (length > FRACTION && text.charCodeAt(end) === POINT && digitAt(text, FRACTION) >= 0) {
    for (let place = 100; ++end < length && digitAt(text, end) >= 0; place = (place / 10) | 0)
      clock += digitAt(text, end) * place;
  }
  const offset = end === length ? undefined : offsetAt(text, end);
  if (Number.isNaN(clock) || Number.isNaN(offset)) return undefined;
  const finerDigits = end > FINER_DIGITS ? text.slice(FINER_DIGITS, end) : "";
  return { clock, offset, hasTimeOfDay: true, finerDigits };
}

function hasSeparators(text: string): boolean {
  const between = text.charCodeAt(10);
  return (
    (between === SPACE || between === T) &&
    text.charCodeAt(4) === DASH &&
    text.charCodeAt(7) === DASH &&
    text.charCodeAt(13) === COLON &&
    text.charCodeAt(16) === COLON
  );
}

function offsetAt(text: string, at: number): number {
  const sign = text.charCodeAt(at);
  if (text.length === at + 1) return sign === Z ? 0 : NaN;
  if (text.length !== at + 3 || (sign !== PLUS && sign !== DASH)) return NaN;
  return (sign === PLUS ? 1 : -1) * timeOfDay(pairAt(text, at + 1), 0, 0);
}

function pairAt(text: string, at: number): number {
  return digitAt(text, at) * 10 + digitAt(text, at + 1);
}

function digitAt(text: string, at: number): number {
  const digit = text.charCodeAt(at) - 0x30;
  return digit >= 0 && digit <= 9 ? digit : NaN;
}
