import { describe, expect, it } from "vitest";
import { parseTime } from "../../../src/types/time.js";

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
