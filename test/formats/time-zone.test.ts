import fc from "fast-check";
import { createGateway, serializer, t } from "serigraph";
import { describe, expect, it } from "vitest";
import { DAY } from "../../src/types/calendar.js";
import { TimeZone } from "../../src/types/time-zone.js";
import { forAll } from "../support/properties.js";

const Event = serializer("Event", { fields: () => ({ at: t.timestamp }) });

describe("a timestamp under timeZone", () => {
  const gateway = createGateway();
  const shown = async (at: Date | string, timeZone: string) =>
    (await gateway.serialize(Event, { at }, { timeZone })).at;

  // What Active Support 6.1 gives for `in_time_zone(zone).as_json`.
  it.each([
    ["UTC", "2024-07-15T12:00:00.123Z", "2024-07-15T12:00:00.123Z"],
    ["Etc/UTC", "2024-07-15T12:00:00.123Z", "2024-07-15T12:00:00.123Z"],
    ["Europe/London", "2024-01-15T12:00:00Z", "2024-01-15T12:00:00.000+00:00"],
    ["Europe/London", "2024-07-15T12:00:00.123Z", "2024-07-15T13:00:00.123+01:00"],
    ["Africa/Abidjan", "2024-01-15T12:00:00Z", "2024-01-15T12:00:00.000+00:00"],
    ["Asia/Kathmandu", "2024-01-15T12:00:00Z", "2024-01-15T17:45:00.000+05:45"],
    ["America/St_Johns", "2024-01-15T12:00:00Z", "2024-01-15T08:30:00.000-03:30"],
    ["America/New_York", "1971-01-01T00:00:00Z", "1970-12-31T19:00:00.000-05:00"],
    ["Pacific/Apia", "2024-01-15T12:00:00Z", "2024-01-16T01:00:00.000+13:00"],
    ["Australia/Lord_Howe", "2024-07-15T12:00:00.123Z", "2024-07-15T22:30:00.123+10:30"],
    ["Australia/Sydney", "2024-04-06T15:59:59.999Z", "2024-04-07T02:59:59.999+11:00"],
    ["Australia/Sydney", "2024-04-06T16:00:00Z", "2024-04-07T02:00:00.000+10:00"],
    ["Australia/Sydney", "2024-10-05T15:59:59.999Z", "2024-10-06T01:59:59.999+10:00"],
    ["Australia/Sydney", "2024-10-05T16:00:00Z", "2024-10-06T03:00:00.000+11:00"],
  ])("in %s shows %s as %s", async (zone, at, expected) => {
    expect([await shown(at, zone), await shown(new Date(at), zone)]).toEqual([expected, expected]);
  });

  it("keeps the instant where the offset had seconds, which Rails does not", async () => {
    expect(await shown("1971-01-01T00:00:00Z", "Africa/Monrovia")).toBe("1970-12-31T23:16:00.000-00:44");
  });

  it.each([
    ["9999-12-31T23:59:59.999Z", "Pacific/Auckland"],
    ["0000-01-01T00:00:00.000Z", "America/New_York"],
  ])("keeps the instant of %s in %s", async (at, zone) => {
    expect(new Date(await shown(at, zone)).toISOString()).toBe(at);
  });
});

describe("TimeZone.isoString", () => {
  const NAMES = [
    "Australia/Sydney",
    "Australia/Lord_Howe",
    "America/St_Johns",
    "America/Sao_Paulo",
    "Europe/London",
    "Africa/Casablanca",
    "Asia/Kathmandu",
    "Pacific/Apia",
  ];
  const zones = NAMES.map((name) => ({
    zone: new TimeZone(name),
    format: new Intl.DateTimeFormat("en-US", {
      timeZone: name,
      timeZoneName: "longOffset",
      hourCycle: "h23",
      year: "numeric",
      month: "2-digit",
      day: "2-digit",
      hour: "2-digit",
      minute: "2-digit",
      second: "2-digit",
      fractionalSecondDigits: 3,
    }),
  }));
  const instants = fc.noBias(fc.integer({ min: Date.UTC(1940, 0), max: Date.UTC(2100, 0) }));

  function byIntl(format: Intl.DateTimeFormat, instant: number): string {
    const parts = Object.fromEntries(format.formatToParts(instant).map(({ type, value }) => [type, value]));
    const { year, month, day, hour, minute, second, fractionalSecond, timeZoneName } = parts;
    const offset = timeZoneName!.slice("GMT".length) || "+00:00";
    return `${year}-${month}-${day}T${hour}:${minute}:${second}.${fractionalSecond}${offset}`;
  }

  it("agrees with Intl at any instant", () => {
    forAll(fc.tuple(fc.constantFrom(...zones), instants), ([{ zone, format }, instant]) =>
      expect(zone.isoString(instant)).toBe(byIntl(format, instant)),
    );
  });

  it("agrees with Intl on both sides of a change of the clocks", () => {
    let changes = 0;
    const check = ([{ zone, format }, start]: [(typeof zones)[number], number]) => {
      const offsetAt = (instant: number) => byIntl(format, instant).slice(-6);
      const first = offsetAt(start);
      let [before, after] = [start, start + 180 * DAY];
      if (offsetAt(after) === first) return;
      while (after - before > 1) {
        const middle = Math.floor((before + after) / 2);
        [before, after] = offsetAt(middle) === first ? [middle, after] : [before, middle];
      }
      changes++;
      for (const instant of [before - DAY, before, after, after + DAY])
        expect(zone.isoString(instant)).toBe(byIntl(format, instant));
    };
    forAll(fc.tuple(fc.constantFrom(...zones), instants), check, 200);
    expect(changes).toBeGreaterThan(50);
  });
});
