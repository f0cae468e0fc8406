import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { scanTime } from "../../../src/types/scan-time.js";
import { matchTime, parseTime } from "../../../src/types/time.js";
import { forAll } from "../../support/properties.js";

const pad = (number: number, length = 2) => String(number).padStart(length, "0");

describe("parseTime", () => {
  it.each([0, 4, 99, 100, 1900, 1970, 2000, 2023, 2024, 2100, 9999])(
    "agrees with Date on every day of %i",
    (year) => {
      const texts = Array.from({ length: 14 * 33 }, (_, index) => {
        return `${pad(year, 4)}-${pad(Math.floor(index / 33))}-${pad(index % 33)}T23:59:58.123Z`;
      });
      const byDate = (text: string) => (new Date(text).toJSON() === text ? Date.parse(text) : undefined);
      expect(texts.map((text) => parseTime(text)?.clock)).toEqual(texts.map(byDate));
    },
  );
});

describe("the fast path for the times that databases print", () => {
  const printed = fc
    .tuple(
      fc.date({ min: new Date("0000-01-01"), max: new Date("9999-12-31"), noInvalidDate: true }),
      fc.constantFrom(" ", "T"),
      fc.constantFrom("", ".5", ".05", ".123", ".1234", ".000001", ".123456789"),
      fc.constantFrom("", "Z", "+00", "-00", "+09", "-23"),
    )
    .map(
      ([date, between, fraction, zone]) =>
        date.toISOString().slice(0, 19).replace("T", between) + fraction + zone,
    );

  it("takes them all, and agrees with the plain way", () => {
    forAll(printed, (text) => expect(scanTime(text) ?? "refused").toEqual(matchTime(text)));
  });

  it("agrees with the plain way or gives up, whichever character is changed, added or lost", () => {
    const edit = fc.tuple(printed, fc.nat(32), fc.constantFrom("", ..."0369:-+/., TZz٣"), fc.nat(1));
    forAll(
      edit,
      ([original, at, put, taken]) => {
        const text = original.slice(0, at) + put + original.slice(at + taken);
        expect(parseTime(text), text).toEqual(matchTime(text));
      },
      5000,
    );
  });
});
