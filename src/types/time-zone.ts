import { DAY } from "./calendar.js";

const MINUTE = 60_000;
const MAX_REMEMBERED_DAYS = 10_000;

/** The time zone in which a table's columns without a zone were written, or in which a document shows times. */
export class TimeZone {
  readonly #format: Intl.DateTimeFormat | undefined;
  /** The offset at the start of each day in UTC. Asking `Intl` takes longer than writing a whole record. */
  readonly #dayOffsets = new Map<number, number>();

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

  /** The same as people mean it: the first of two such instants, and for a skipped time, the one an hour on. */
  firstInstantOf(clock: number): number {
    const candidates = [clock - DAY, clock + DAY].map((near) => clock - this.#offsetAt(near));
    return candidates.find((instant) => instant + this.#offsetAt(instant) === clock) ?? candidates[0]!;
  }

  /** The offset at an instant, in whole minutes. Those of old local times have seconds, which RFC 3339 cannot write. */
  minutesAt(instant: number): number {
    const day = Math.floor(instant / DAY);
    const atStart = this.#offsetOfDay(day);
    return Math.trunc((atStart === this.#offsetOfDay(day + 1) ? atStart : this.#offsetAt(instant)) / MINUTE);
  }

  /** An instant as `2024-03-10T18:00:00.000+09:00`. */
  isoString(instant: number): string {
    const offset = this.minutesAt(instant) * MINUTE;
    const clock = new Date(instant + offset).toISOString().slice(0, -1);
    return `${clock}${offset < 0 ? "-" : "+"}${new Date(Math.abs(offset)).toISOString().slice(11, 16)}`;
  }

  /** What the zone's clocks showed at an instant, as `2024-03-10 18:00:00.000`, and their offset, as `+09:00`. */
  format(instant: number): [clock: string, offset: string] {
    const offset = this.#format ? this.#offsetText(instant) : "+00:00";
    const clock = new Date(this.#format ? instant + millisecondsOf(offset) : instant).toISOString();
    return [clock.slice(0, -1).replace("T", " "), offset];
  }

  #offsetOfDay(day: number): number {
    let offset = this.#dayOffsets.get(day);
    if (offset !== undefined) return offset;
    if (this.#dayOffsets.size >= MAX_REMEMBERED_DAYS) this.#dayOffsets.clear();
    this.#dayOffsets.set(day, (offset = this.#offsetAt(day * DAY)));
    return offset;
  }

  #offsetText(instant: number): string {
    return /[+-][\d:]+$/.exec(this.#format?.format(instant) ?? "")?.[0] ?? "+00:00";
  }

  #offsetAt(instant: number): number {
    return millisecondsOf(this.#offsetText(instant));
  }
}

const zones = new Map<string, TimeZone | undefined>();

/** The zone with an IANA name, or nothing for UTC. Throws a `RangeError` if there is no such zone. */
export function zoneNamed(name: string | undefined): TimeZone | undefined {
  if (name === undefined) return undefined;
  if (!zones.has(name)) {
    const { timeZone } = new Intl.DateTimeFormat("en-US", { timeZone: name }).resolvedOptions();
    zones.set(name, /^(Etc\/)?UTC$/.test(timeZone) ? undefined : new TimeZone(name));
  }
  return zones.get(name);
}

export function isZoneName(name: unknown): boolean {
  if (typeof name !== "string") return false;
  try {
    zoneNamed(name);
    return true;
  } catch {
    return false;
  }
}

function millisecondsOf(offset: string): number {
  const [hours = 0, minutes = 0, seconds = 0] = offset.slice(1).split(":").map(Number);
  return (offset.startsWith("-") ? -1000 : 1000) * (hours * 3600 + minutes * 60 + seconds);
}
