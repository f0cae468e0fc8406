import { describe, expect, it } from "vitest";
import { addDecimals, divideDecimal } from "../../../src/types/decimal.js";

describe("addDecimals", () => {
  it.each([
    [[], "0"],
    [["0.1", "0.2"], "0.3"],
    [["1", "0.250", "-0.5"], "0.750"],
    [["-0.05", "0.01"], "-0.04"],
    [["-1.50", "1.5"], "0.00"],
    [["-0.00"], "0.00"],
    [["0.999", "0.001"], "1.000"],
    [["9007199254740992", "1"], "9007199254740993"],
    [["12345678901234567890.1", "0.00000000000000000001"], "12345678901234567890.10000000000000000001"],
  ])("adds %j to %s", (texts, sum) => {
    expect(addDecimals(texts)).toBe(sum);
  });

  it("keeps a thousand places, as PostgreSQL's numeric can", () => {
    const tiny = `0.${"0".repeat(999)}1`;
    expect(addDecimals(["1", tiny])).toBe(`1${tiny.slice(1)}`);
  });
});

describe("divideDecimal", () => {
  it.each([
    ["1", 3, 4, "0.3333"],
    ["2", 3, 4, "0.6667"],
    ["-2", 3, 4, "-0.6667"],
    ["1", 8, 2, "0.13"],
    ["-1", 8, 2, "-0.13"],
    ["-1", 1000, 2, "0"],
    ["100", 1, 4, "100"],
    ["3.00", 2, 16, "1.50"],
    ["0.00", 7, 16, "0.00"],
    ["0.123456", 1, 4, "0.1235"],
    ["18014398509481987", 2, 16, "9007199254740993.5"],
  ])("divides %s by %i to at most %i places: %s", (text, divisor, scale, quotient) => {
    expect(divideDecimal(text, divisor, scale)).toBe(quotient);
  });
});
