/** The time zone in which a table's columns without a zone were written. */
export class TimeZone {
  readonly #format: Intl.DateTimeFormat | undefined;

  constructor(readonly name: string | undefined) {
    if (name !== undefined)
      this.#format = new Intl.DateTimeFormat("en-US", { timeZone: name, timeZoneName: "longOffset" });
  }

  get isGiven(): boolean {
    return this.#format !== undefined;
  }

  /** The instant at which the zone's clocks showed `clock`. */
  instantOf(clock: number): number {
    return this.#format ? clock - this.#offsetAt(clock - this.#offsetAt(clock)) : clock;
  }

  /** What the zone's clocks showed at an instant, as `2024-03-10 18:00:00.000`, and their offset, as `+09:00`. */
  format(instant: number): [clock: string, offset: string] {
    const offset = this.#format ? this.#offsetText(instant) : "+00:00";
    const clock = new Date(this.#format ? instant + millisecondsOf(offset) : instant).toISOString();
    return [clock.slice(0, -1).replace("T", " "), offset];
  }

  #offsetText(instant: number): string {
    return /[+-][\d:]+$/.exec(this.#format?.format(instant) ?? "")?.[0] ?? "+00:00";
  }

  #offsetAt(instant: number): number {
    return millisecondsOf(this.#offsetText(instant));
  }
}

function millisecondsOf(offset: string): number {
  const [hours = 0, minutes = 0, seconds = 0] = offset.slice(1).split(":").map(Number);
  return (offset.startsWith("-") ? -1000 : 1000) * (hours * 3600 + minutes * 60 + seconds);
}
