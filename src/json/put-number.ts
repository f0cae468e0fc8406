// Each function writes text at `at` and returns its end offset. The caller must reserve the space.

const MINUS = 0x2d;
const POINT = 0x2e;
const ZERO = 0x30;

/** The maximum size of a number, including quotes. */
export const MAX_NUMBER_BYTES = 32;

/** The two digits of each number below 100, as one little-endian word. */
export const DIGIT_PAIRS = Uint16Array.from(
  { length: 100 },
  (_, value) => 0x3030 + Math.floor(value / 10) + ((value % 10) << 8),
);

/** Writes a finite number exactly as `JSON.stringify` does. */
export function putNumber(view: DataView, at: number, value: number): number {
  return (value | 0) === value ? putInt32(view, at, value | 0) : putDouble(view, at, value);
}

function putDouble(view: DataView, at: number, value: number): number {
  // Fast path for prices and measurements: with up to three decimals, these digits are the shortest form.
  const thousandths = Math.round(value * 1000);
  return Math.abs(thousandths) <= 0x7fffffff && thousandths / 1000 === value
    ? putThousandths(view, at, thousandths | 0)
    : putAscii(view, at, String(value));
}

/** A finite number as a string, as ids are in GraphQL and JSON:API. */
export function putQuotedNumber(view: DataView, at: number, value: number): number {
  view.setUint8(at, 0x22);
  const end = putNumber(view, at + 1, value);
  view.setUint8(end, 0x22);
  return end + 1;
}

/** Writes text such as `-12.50` in quotes, or returns -1 when it is not a decimal in just that form. */
export function putPlainDecimal(view: DataView, at: number, text: string): number {
  const { length } = text;
  const first = length > 0 && text.charCodeAt(0) === MINUS ? 1 : 0;
  let point = length;
  view.setUint16(at, 0x22 | (MINUS << 8), true);
  for (let index = first; index < length; index++) {
    const code = text.charCodeAt(index);
    if (code === POINT && point === length) point = index;
    else if (code < ZERO || code > ZERO + 9) return -1;
    view.setUint8(at + 1 + index, code);
  }
  const hasLeadingZero = point > first + 1 && text.charCodeAt(first) === ZERO;
  if (point === first || point === length - 1 || hasLeadingZero) return -1;
  view.setUint8(at + 1 + length, 0x22);
  return at + length + 2;
}

export function putAscii(view: DataView, at: number, text: string): number {
  for (let index = 0; index < text.length; index++) view.setUint8(at++, text.charCodeAt(index));
  return at;
}

export function putInt32(view: DataView, at: number, value: number): number {
  if (value >= 0) return putDigits(view, at, value);
  view.setUint8(at, MINUS);
  return putDigits(view, at + 1, -value);
}

function putDigits(view: DataView, at: number, value: number): number {
  return value < 10_000 ? putFewDigits(view, at, value | 0) : putManyDigits(view, at, value);
}

/** One word, which is shifted to drop its leading zeros. */
function putFewDigits(view: DataView, at: number, value: number): number {
  const length = 1 + ((9 - value) >>> 31) + ((99 - value) >>> 31) + ((999 - value) >>> 31);
  view.setInt32(at, fourDigits(value) >> (32 - 8 * length), true);
  return at + length;
}

function putManyDigits(view: DataView, at: number, value: number): number {
  const upper = (value / 10_000) | 0;
  const end = putDigits(view, at, upper);
  view.setInt32(end, fourDigits((value - upper * 10_000) | 0), true);
  return end + 4;
}

function fourDigits(value: number): number {
  const hundreds = (value / 100) | 0;
  return DIGIT_PAIRS[hundreds]! | (DIGIT_PAIRS[value - hundreds * 100]! << 16);
}

function putThousandths(view: DataView, at: number, thousandths: number): number {
  if (thousandths < 0) {
    view.setUint8(at++, MINUS);
    thousandths = -thousandths;
  }
  const whole = (thousandths / 1000) | 0;
  at = putDigits(view, at, whole);
  view.setUint8(at++, POINT);
  let rest = thousandths - whole * 1000;
  while (rest > 0) {
    const digit = (rest / 100) | 0;
    view.setUint8(at++, ZERO + digit);
    rest = (rest - digit * 100) * 10;
  }
  return at;
}
