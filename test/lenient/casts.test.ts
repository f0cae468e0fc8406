import { t } from "serigraph";
import { describe, expect, it } from "vitest";
import { type Arguments, openEcho } from "./client.js";

type AnyType = Arguments[string];

const SYDNEY = { timeZone: "Australia/Sydney" };
const REFUSED = "422 /value INVALID";

const state = t.enum("draft", "live").stored({ draft: 0, live: 1 });
const at = (text: string) => new Date(text);

/** What Active Record 6.1 makes of each input, with `config.time_zone = "Sydney"`. */
// prettier-ignore
const AS_RAILS: [string, AnyType, [unknown, unknown][]][] = [
  ["a string", t.string, [["a", "a"], ["", ""], [" ", " "], [1, "1"], [1.5, "1.5"], [true, "t"], [false, "f"]]],
  ["an integer", t.integer, [
    ["1", 1], [" 12 ", 12], ["+5", 5], ["-5", -5], ["007", 7], ["1.9", 1], ["-1.9", -1], ["-0.5", 0], ["1.", 1],
    ["", null], ["  ", null], [1.9, 1], [true, 1], [false, 0],
  ]],
  ["a bigint", t.bigint, [["9007199254740993", 9007199254740993n], ["1.9", 1n], [true, 1n], ["", null]]],
  ["a float", t.float, [["1.5", 1.5], ["1", 1], ["1e3", 1000], [".5", 0.5], ["5.", 5], [" 2.5 ", 2.5], ["", null]]],
  ["a decimal", t.decimal, [
    ["12.50", "12.50"], ["1e3", "1000"], [".5", "0.5"], [" 1.5 ", "1.5"], [12.5, "12.5"], ["", null],
    ["12345678901234567.10", "12345678901234567.10"],
  ]],
  ["a boolean", t.boolean, [
    ...["0", "false", "FALSE", "f", "F", "off", "OFF", 0].map((input): [unknown, unknown] => [input, false]),
    ...["1", "true", "t", "on", "yes", "no", "False", "Off", "null", 1, 2].map((input): [unknown, unknown] => [input, true]),
    ["", null],
  ]],
  ["a timestamp", t.timestamp, [
    ["2024-03-10 20:00", at("2024-03-10T20:00+11:00")],
    ["2024-03-10T20:00", at("2024-03-10T20:00+11:00")],
    ["2024/03/10 20:00", at("2024-03-10T20:00+11:00")],
    ["2024-03-10 20:00:00.123", at("2024-03-10T20:00:00.123+11:00")],
    ["2024-03-10", at("2024-03-10T00:00+11:00")],
    ["2024-03-10T09:00:00Z", at("2024-03-10T20:00+11:00")],
    ["2024-03-10 09:00:00 UTC", at("2024-03-10T20:00+11:00")],
    ["2024-03-10 20:00:00 +0900", at("2024-03-10T22:00+11:00")],
    ["Sun, 10 Mar 2024 09:00:00 GMT", at("2024-03-10T20:00+11:00")],
    ["", null],
  ]],
  ["a time that the clocks show twice", t.timestamp, [
    ["2024-04-07 02:30", at("2024-04-07T02:30+11:00")],
    ["2024-04-07 03:00", at("2024-04-07T03:00+10:00")],
  ]],
  ["a time that the clocks skip", t.timestamp, [
    ["2024-10-06 01:59", at("2024-10-06T01:59+10:00")],
    ["2024-10-06 02:00", at("2024-10-06T03:00+11:00")],
    ["2024-10-06 02:30", at("2024-10-06T03:30+11:00")],
    ["2024-10-06 03:00", at("2024-10-06T03:00+11:00")],
  ]],
  ["a date", t.date, [
    ["2024-03-10", "2024-03-10"], ["2024/03/10", "2024-03-10"], ["2024-03-10 20:00", "2024-03-10"],
    ["2024-03-10T23:30:00-08:00", "2024-03-10"], ["", null],
  ]],
  ["an enum", state, [["live", "live"], [1, "live"], ["", null], [" ", null]]],
];

/** Rails stores 0, null, a part of the text or a guess for most of these, and raises for the rest. */
const NOT_GUESSED: [string, AnyType, unknown[]][] = [
  ["a string", t.string, [["a"], { a: 1 }, 2 ** 60]],
  ["an integer", t.integer, ["abc", "12abc", "1e3", "1,000", "0x1A", "9007199254740993", ["1"]]],
  ["a float", t.float, ["abc", "1,5", "NaN", "Infinity", "1e999"]],
  ["a decimal", t.decimal, ["abc", "1,50", "$5"]],
  ["a boolean", t.boolean, [{}, ["1"]]],
  [
    "a timestamp",
    t.timestamp,
    ["abc", "2024-02-30 10:00", "10/03/2024", "2024-03-10T20:00:00 09:00", 1710061200],
  ],
  ["a date", t.date, ["abc", "2024-02-30", "10/03/2024"]],
  ["an enum", state, ["Live", "1", 2]],
];

describe("casts", () => {
  it.each(AS_RAILS)("reads %s as Rails does", async (_, type, cases) => {
    const { fromJson, fromForm } = openEcho({ value: t.optional(type) }, SYDNEY);
    for (const [input, value] of cases) {
      expect(await fromJson({ value: input }), JSON.stringify(input)).toEqual({ value });
      if (typeof input === "string")
        expect(await fromForm(`value=${encodeURIComponent(input)}`), input).toEqual({ value });
    }
  });

  it.each(NOT_GUESSED)("refuses what is not %s", async (_, type, inputs) => {
    const { fromJson } = openEcho({ value: t.optional(type) }, SYDNEY);
    for (const value of inputs) expect(await fromJson({ value }), JSON.stringify(value)).toBe(REFUSED);
  });

  it("reads a time without a zone in UTC by default", async () => {
    const { fromForm } = openEcho({ value: t.timestamp });
    expect(await fromForm("value=2024-03-10T20:00")).toEqual({ value: at("2024-03-10T20:00Z") });
  });

  it("refuses a blank where null is refused", async () => {
    expect(await openEcho({ value: t.integer }).fromForm("value=")).toBe(REFUSED);
  });

  it("reads a check box after its hidden field", async () => {
    const { fromForm } = openEcho({ value: t.boolean });
    expect(await fromForm("value=0&value=1")).toEqual({ value: true });
    expect(await fromForm("value=0")).toEqual({ value: false });
  });

  it("reads an enum of numbers from text", async () => {
    expect(await openEcho({ value: t.enum(0, 1) }).fromForm("value=0")).toEqual({ value: 0 });
  });

  it.each([
    ["value[]=1&value[]=2", [1, 2]],
    ["value[0]=1&value[1]=2", [1, 2]],
    ["value[]=&value[]=2", [2]],
    ["value[]=", []],
    ["value=", []],
  ])("reads the list %s", async (body, value) => {
    expect(await openEcho({ value: t.array(t.integer) }).fromForm(body)).toEqual({ value });
  });

  it("casts an object's members in any spelling, and drops the others unless it is open", async () => {
    const members = { floorCount: t.integer, lift: t.optional(t.boolean) };
    const body = "value[floor_count]=3&value[lift]=off&value[other]=1";
    const value = { floorCount: 3, lift: false };
    expect(await openEcho({ value: t.object(members) }).fromForm(body)).toEqual({ value });
    expect(await openEcho({ value: t.object(members, { open: true }) }).fromForm(body)).toEqual({
      value: { ...value, other: "1" },
    });
  });

  it("casts for t.any only what none of its types takes", async () => {
    expect(await openEcho({ value: t.any(t.integer, t.string) }).fromForm("value=1")).toEqual({ value: "1" });
    expect(await openEcho({ value: t.any(t.date, t.integer) }).fromForm("value=1")).toEqual({ value: 1 });
  });

  it("leaves t.json and custom types what was sent", async () => {
    const custom = t.custom({ name: "Raw", check: (value) => typeof value === "string" });
    const { fromForm } = openEcho({ json: t.json, custom });
    expect(await fromForm("json[n]=1&json[blank]=&custom=")).toEqual({
      json: { n: "1", blank: "" },
      custom: "",
    });
  });
});
