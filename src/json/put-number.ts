// Each function puts text at `at` and returns where it ends. The caller has made room.

const ZERO = 0x30;

/** The room that any number takes at most. */
export const NUMBER_BYTES = 32;

/** Puts a finite number exactly as `JSON.stringify` does. */
export function putNumber(bytes: Uint8Array, at: number, value: number): number {
  if (value < 0) {
    bytes[at++] = 0x2d;
    value = -value;
  }
  if ((value | 0) === value) return putDigits(bytes, at, value | 0);
  // Prices and measures have few decimals, and then their shortest form is those very digits.
  const thousandths = Math.round(value * 1000);
  if (thousandths <= 0x7fffffff && thousandths / 1000 === value)
    return putThousandths(bytes, at, thousandths | 0);
  return putAscii(bytes, at, String(value));
}

export function putAscii(bytes: Uint8Array, at: number, text: string): number {
  for (let index = 0; index < text.length; index++) bytes[at++] = text.charCodeAt(index);
  return at;
}

function putDigits(bytes: Uint8Array, at: number, value: number): number {
  let end = at + 1;
  for (let bound = 10; bound <= value; bound *= 10) end++;
  for (let index = end - 1; index >= at; index--) {
    const rest = (value / 10) | 0;
    bytes[index] = ZERO + value - rest * 10;
    value = rest;
  }
  return end;
}

function putThousandths(bytes: Uint8Array, at: number, thousandths: number): number {
  const whole = (thousandths / 1000) | 0;
  at = putDigits(bytes, at, whole);
  bytes[at++] = 0x2e;
  let rest = thousandths - whole * 1000;
  while (rest > 0) {
    const digit = (rest / 100) | 0;
    bytes[at++] = ZERO + digit;
    rest = (rest - digit * 100) * 10;
  }
  return at;
}
