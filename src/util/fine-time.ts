/** A time with digits after its milliseconds. They are not shown, but they tell one key from another. */
export class FineTime extends Date {
  readonly #finerDigits: string;

  constructor(time: number, finerDigits: string) {
    super(time);
    this.#finerDigits = finerDigits;
  }

  get finerDigits(): string {
    return this.#finerDigits;
  }
}

/** `finerDigits` are those of the fraction of a second, from the fourth on. Equal times get equal digits. */
export function timeOf(time: number, finerDigits = ""): Date {
  let end = finerDigits.length;
  while (finerDigits[end - 1] === "0") end--;
  return end === 0 ? new Date(time) : new FineTime(time, finerDigits.slice(0, end).padEnd(3, "0"));
}

export function finerDigitsOf(value: unknown): string {
  return value instanceof FineTime ? value.finerDigits : "";
}

/** As `toISOString`, with all the digits. */
export function exactIsoString(time: Date): string {
  return `${time.toISOString().slice(0, -1)}${finerDigitsOf(time)}Z`;
}
