import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { compareDecimals } from "../../../src/types/decimal.js";
import { t } from "../../../src/types/t.js";
import type { ScalarKind } from "../../../src/types/type.js";
import { forAll } from "../../support/properties.js";
import { encode, parse, refused } from "./outcomes.js";

type Pairs = [given: unknown, expected: unknown][];

interface Cases {
  shows: Pairs;
  cannotShow: unknown[];
  reads: Pairs;
  readsInUrl: Pairs;
  cannotRead: unknown[];
}

const UUID = "0f8fad5b-d9cb-469f-a165-70867728950e";
const NINE = "2024-03-10T09:00:00.000Z";
const nine = new Date(NINE);

const CASES: Record<Exclude<ScalarKind, "json">, Cases> = {
  id: {
    shows: [
      [0, 0],
      ["007", "007"],
      [7n, 7],
      [2n ** 60n, "1152921504606846976"],
    ],
    cannotShow: [1.5, 2 ** 53, true, {}],
    reads: [
      [7, 7],
      [" a ", " a "],
    ],
    readsInUrl: [[" 7", " 7"]],
    cannotRead: [1.5, true, [1]],
  },
  uuid: {
    shows: [[UUID.toUpperCase(), UUID]],
    cannotShow: [UUID.slice(1), 7],
    reads: [[UUID, UUID]],
    readsInUrl: [[UUID, UUID]],
    cannotRead: [`${UUID}\n`, UUID.replace("f", "g")],
  },
  string: {
    shows: [
      ["", ""],
      ["ink", "ink"],
    ],
    cannotShow: [7, true, nine, ["ink"]],
    reads: [["", ""]],
    readsInUrl: [[" ink ", " ink "]],
    cannotRead: [7, {}],
  },
  integer: {
    shows: [
      [0, 0],
      [-7n, -7],
      [2 ** 53 - 1, 2 ** 53 - 1],
    ],
    cannotShow: [1.5, "7", NaN, 2 ** 53, 2n ** 53n, true],
    reads: [[7, 7]],
    readsInUrl: [
      ["-7", -7],
      [" 7 ", 7],
      ["1e3", 1000],
    ],
    cannotRead: ["", "7a", "0x10", "1.5", 1.5, "9007199254740993", true],
  },
  float: {
    shows: [
      [0, 0],
      [0.1, 0.1],
    ],
    cannotShow: [NaN, Infinity, "0.1", 1n],
    reads: [[0.5, 0.5]],
    readsInUrl: [
      [".5", 0.5],
      ["-1e-3", -0.001],
    ],
    cannotRead: ["", "NaN", "Infinity", "1e999", "1,5"],
  },
  number: {
    shows: [
      [0.1, 0.1],
      [7n, 7],
    ],
    cannotShow: [NaN, "7", 2n ** 53n],
    reads: [[7, 7]],
    readsInUrl: [["2.5", 2.5]],
    cannotRead: ["seven", false],
  },
  boolean: {
    shows: [
      [true, true],
      [false, false],
    ],
    cannotShow: [0, 1, "true"],
    reads: [[false, false]],
    readsInUrl: [
      ["TRUE", true],
      ["false", false],
      ["1", true],
      ["0", false],
    ],
    cannotRead: ["", "yes", "constructor", 1],
  },
  timestamp: {
    shows: [
      [nine, NINE],
      ["2024-03-10 09:00:00", NINE],
      ["2024-03-10 10:00:00+01", NINE],
      ["2024-03-10T03:30:00.000999-05:30", NINE],
      ["20240310T090000Z", NINE],
      ["Sun, 10 Mar 2024 09:00:00 GMT", NINE],
      ["0050-01-01", "0050-01-01T00:00:00.000Z"],
    ],
    cannotShow: [
      new Date(NaN),
      nine.getTime(),
      "2023-02-29",
      "0000-00-00 00:00:00",
      "2024-03-10 24:00",
      "soon",
    ],
    reads: [
      [NINE, nine],
      [nine, nine],
      ["2024-03-10", new Date("2024-03-10")],
    ],
    readsInUrl: [["2024-03-10T11:00:00 02:00", nine]],
    cannotRead: ["2024-03-10T09:00:00", "2024-03-10T09:00:00+25:00", "10/03/2024", 0, new Date(NaN)],
  },
  date: {
    shows: [
      [nine, "2024-03-10"],
      ["2024-02-29", "2024-02-29"],
      ["2024-03-10T23:30:00-08:00", "2024-03-10"],
    ],
    cannotShow: ["2024-13-01", "2024-04-31", new Date(NaN), 20240310],
    reads: [["2024-03-10", "2024-03-10"]],
    readsInUrl: [[" 2024-03-10", "2024-03-10"]],
    cannotRead: [NINE, "2024-3-10", "2023-02-29"],
  },
  decimal: {
    shows: [
      ["12.50", "12.50"],
      [0.99, "0.99"],
      [1e21, "1000000000000000000000"],
      [-1.5e-7, "-0.00000015"],
      [7n, "7"],
    ],
    cannotShow: [NaN, Infinity, "", ".", "1,5", true],
    reads: [
      ["0.10000000000000000001", "0.10000000000000000001"],
      [2.5, "2.5"],
    ],
    readsInUrl: [
      [" +007.50", "7.50"],
      ["1.25e1", "12.5"],
    ],
    cannotRead: ["1e9999", "1".repeat(1001), "1.2.3"],
  },
  bigint: {
    shows: [
      [2n ** 63n, "9223372036854775808"],
      [0, "0"],
      ["-007", "-7"],
    ],
    cannotShow: [2 ** 53, 1.5, "1.0", ""],
    reads: [
      ["9007199254740993", 9007199254740993n],
      [7, 7n],
    ],
    readsInUrl: [[" 0 ", 0n]],
    cannotRead: [2 ** 53, "0x10", "1".repeat(1001)],
  },
  bytes: {
    shows: [
      [Uint8Array.of(251, 255), "+/8="],
      [Buffer.from("ink"), "aW5r"],
      [new Uint8Array(), ""],
    ],
    cannotShow: ["aW5r", [1, 2]],
    reads: [
      ["+/8=", Uint8Array.of(251, 255)],
      ["-_8", Uint8Array.of(251, 255)],
    ],
    readsInUrl: [[" /8=", Uint8Array.of(251, 255)]],
    cannotRead: ["a", "ink!", 7],
  },
};

const refusal = { refused: [expect.stringMatching(/^expected .+, found .+/)] };
const each = (values: unknown[]) => [...values, null, undefined].map((value) => [value]);

describe.each(Object.keys(CASES) as (keyof typeof CASES)[])("t.%s", (name) => {
  const { shows, cannotShow, reads, readsInUrl, cannotRead } = CASES[name];
  const type = t[name];

  it.each(shows)("shows %o as %o", (value, json) => expect(encode(type, value)).toEqual(json));
  it.each(each(cannotShow))("refuses to show %o", (value) => expect(encode(type, value)).toEqual(refusal));
  it.each(reads)("reads %o as %o", (input, value) => expect(parse(type, input)).toEqual(value));
  it.each(readsInUrl)("reads %o in a URL as %o", (input, value) => {
    expect(parse(type, input, { text: true })).toEqual(value);
  });
  it.each(each(cannotRead))("refuses to read bad input %#", (input) => {
    expect([parse(type, input), parse(type, input, { text: true })]).toEqual([refusal, refusal]);
  });
});

it.each(["integer", "float", "number", "boolean"] as const)("t.%s takes text only from a URL", (name) => {
  expect(parse(t[name], "1")).toEqual(refusal);
});

describe("in GraphQL", () => {
  it("an id is a string", () => expect(encode(t.id, 7, { graphql: "names" })).toBe("7"));

  it("an integer has 32 bits, and the error beyond them names t.bigint", () => {
    expect(encode(t.integer, -(2 ** 31), { graphql: "names" })).toBe(-(2 ** 31));
    expect(encode(t.integer, 2 ** 31, { graphql: "names" })).toEqual(
      refused("expected GraphQL's 32-bit Int (declare t.bigint for larger ones), found a larger integer"),
    );
  });
});

it("a refusal names the kind of value, never the value", () => {
  expect(encode(t.integer, "secret")).toEqual(refused("expected integer, found a string"));
  expect(parse(t.timestamp, "2024-03-10T09:00")).toEqual(
    refused("expected a timestamp such as 2024-03-10T09:00:00Z, found a time without a zone"),
  );
});

describe("what is shown reads back as the same value", () => {
  it("for any timestamp with a four-digit year", () => {
    const dates = fc.date({ min: new Date("0000-01-01"), max: new Date("9999-12-31"), noInvalidDate: true });
    forAll(dates, (date) => expect(parse(t.timestamp, encode(t.timestamp, date))).toEqual(date));
  });

  it("for any number as a decimal", () => {
    forAll(fc.double({ noNaN: true, noDefaultInfinity: true }), (value) => {
      const text = parse(t.decimal, encode(t.decimal, value));
      expect(text).toMatch(/^-?\d+(\.\d+)?$/);
      expect(Number(text)).toBe(value + 0);
    });
  });

  it("for any bytes, and for many", () => {
    forAll(fc.uint8Array(), (bytes) => expect(parse(t.bytes, encode(t.bytes, bytes))).toEqual(bytes));
    const many = Uint8Array.from({ length: 300_000 }, (_, index) => index * 7);
    expect(encode(t.bytes, many)).toBe(Buffer.from(many).toString("base64"));
  });
});

it.each([
  ["1.50", "1.5", 0],
  ["9", "10", -1],
  ["-0.5", "-0.25", -1],
  ["0.10000000000000000001", "0.1", 1],
])("decimals compare exactly: %s and %s", (left, right, order) =>
  expect(compareDecimals(left, right)).toBe(order),
);
