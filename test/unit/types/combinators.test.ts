import { describe, expect, it } from "vitest";
import { dash } from "../../../src/naming/case.js";
import { t } from "../../../src/types/t.js";
import { encode, parse, refused } from "./outcomes.js";

describe("t.optional", () => {
  const type = t.optional(t.integer);

  it("shows nothing as null, and still checks the rest", () => {
    expect([null, undefined, 0].map((value) => encode(type, value))).toEqual([null, null, 0]);
    expect(encode(type, "")).toEqual(refused("expected integer, found a string"));
  });

  it("keeps a client's null apart from its silence", () => {
    expect([null, undefined, 1].map((input) => parse(type, input))).toEqual([null, undefined, 1]);
    expect(parse(type, true)).toEqual(refused("expected integer, found a boolean"));
  });
});

describe("t.array", () => {
  it("converts each element", () => {
    expect(encode(t.array(t.bigint), [1n, 2])).toEqual(["1", "2"]);
    expect(parse(t.array(t.integer), ["1", "2"], { text: true })).toEqual([1, 2]);
  });

  it("says where each fault is, holes included", () => {
    expect(encode(t.array(t.array(t.string)), [["a", 1], new Array(1)])).toEqual(
      refused("expected string at 0.1, found a number", "expected string at 1.0, found undefined"),
    );
    expect(parse(t.array(t.string), "a")).toEqual(refused("expected array of string, found a string"));
  });

  it("stops listing faults at a hundred", () => {
    expect(parse(t.array(t.string), new Array(5000).fill(1))).toHaveProperty("refused.length", 100);
  });
});

describe("t.enum", () => {
  const status = t.enum("draft", "in review", 2, "true");

  it("takes only its values", () => {
    expect([encode(status, "in review"), parse(status, 2)]).toEqual(["in review", 2]);
    const refusal = refused('expected one of "draft", "in review", 2, "true", found a string');
    expect([encode(status, "Draft"), parse(status, "2")]).toEqual([refusal, refusal]);
  });

  it("reads a number from a URL", () => expect(parse(status, "2", { text: true })).toBe(2));

  it("gives each value a name that GraphQL allows, or the one chosen", () => {
    const names = ["draft", "in review", 2, "true"].map((value) =>
      encode(status, value, { graphql: "names" }),
    );
    expect(names).toEqual(["draft", "in_review", "_2", "_true"]);
    const city = t.enum({ TOKYO: "東京" });
    expect([encode(city, "東京", { graphql: "names" }), encode(city, "東京", { graphql: "values" })]).toEqual(
      ["TOKYO", "東京"],
    );
  });
});

describe("t.any", () => {
  const type = t.any(t.integer, t.timestamp, t.string);

  it("uses the first type that fits", () => {
    expect([7n, new Date(0), "ink"].map((value) => encode(type, value))).toEqual([
      7,
      "1970-01-01T00:00:00.000Z",
      "ink",
    ]);
    expect(parse(type, "7", { text: true })).toBe(7);
  });

  it("is plain JSON in GraphQL too", () => expect(encode(type, 2 ** 40, { graphql: "names" })).toBe(2 ** 40));

  it("names them all when none fits", () => {
    const refusal = refused("expected integer or timestamp or string, found a boolean");
    expect([encode(type, true), parse(type, true)]).toEqual([refusal, refusal]);
  });
});

describe("t.object", () => {
  const members = { postCode: t.string, floor: t.optional(t.integer) };
  const closed = t.object(members);
  const open = t.object(members, { open: true });
  const address = { postCode: "N1", doorCode: "1234" };

  it("shows only declared keys, unless it is open and outside GraphQL", () => {
    expect(encode(closed, address)).toEqual({ postCode: "N1", floor: null });
    expect(encode(open, address)).toEqual({ ...address, floor: null });
    expect(encode(open, address, { graphql: "names" })).toEqual({ postCode: "N1", floor: null });
  });

  it("follows the key transform in both directions", () => {
    expect(encode(closed, address, { renameKey: dash })).toEqual({ "post-code": "N1", floor: null });
    expect(parse(closed, { "post-code": "N1" }, { renameKey: dash })).toEqual({ postCode: "N1" });
  });

  it("lets no undeclared key take the place of a declared one", () => {
    expect(encode(open, { postCode: "N1", "post-code": 7 }, { renameKey: dash })).toHaveProperty(
      "post-code",
      "N1",
    );
  });

  it("says which member is wrong", () => {
    expect(encode(t.object({ home: closed }), { home: {} })).toEqual(
      refused("expected string at home.postCode, found undefined"),
    );
    expect(encode(closed, [])).toEqual(refused("expected object, found an array"));
  });

  it("reports all of a client's mistakes at once", () => {
    expect(parse(closed, { floor: "top", flor: 1 })).toEqual(
      refused(
        "expected string at postCode, found nothing",
        "expected integer at floor, found a string",
        "expected a declared key at flor, found an unknown one",
      ),
    );
  });

  it("keeps a client's undeclared keys when open, __proto__ as a key like any other", () => {
    const text = '{"postCode":"N1","__proto__":{"admin":true}}';
    expect(JSON.stringify(parse(open, JSON.parse(text)))).toBe(text);
  });
});

describe("t.json", () => {
  it("passes any JSON, and what turns itself into JSON", () => {
    const value = { list: [1, null, "a"], at: new Date(0), left: undefined };
    expect(encode(t.json, value)).toStrictEqual({ list: [1, null, "a"], at: "1970-01-01T00:00:00.000Z" });
    expect([encode(t.json, null), parse(t.json, [false])]).toEqual([null, [false]]);
  });

  it("renames keys only when asked", () => {
    const value = { fontSize: [{ inPoints: 9 }] };
    expect(encode(t.json, value, { renameKey: dash })).toEqual(value);
    expect(encode(t.json, value, { renameJsonKey: dash })).toEqual({ "font-size": [{ "in-points": 9 }] });
  });

  it.each([
    ["NaN", NaN],
    ["a bigint", 1n],
    ["a function", () => 1],
    ["undefined", [undefined]],
    ["an object", new Map([["a", 1]])],
    ["a promise", Promise.resolve(1)],
    ["an invalid Date", new Date(NaN)],
    ["bytes", Uint8Array.of(1)],
  ])("refuses %s, which JSON would lose or change", (found, value) => {
    expect(encode(t.json, { inside: value })).toEqual(refused(`expected json, found ${found}`));
  });

  it("refuses a value that contains itself", () => {
    const loop: unknown[] = [];
    loop.push(loop, loop);
    expect(encode(t.json, loop)).toEqual(
      refused("expected json, found a value that contains itself or nests too deeply"),
    );
  });
});

describe("t.nested", () => {
  const type = t.nested(() => undefined);

  it("hands a record on to its serializer, and nothing else", () => {
    const record = { id: 1 };
    expect(encode(type, record)).toBe(record);
    expect(encode(type, Promise.resolve(record))).toEqual(refused("expected record, found a promise"));
  });

  it("takes no input", () => expect(parse(type, {})).toEqual(refused("expected no input, found an object")));
});

describe("t.custom", () => {
  const link = t.custom({
    name: "Link",
    check: (value) => value instanceof URL,
    encode: (url) => url.href,
    parse: (input) => new URL(String(input)),
  });

  it("converts with your functions", () => {
    expect(encode(link, new URL("https://example.com"))).toBe("https://example.com/");
    expect(parse(link, "https://example.com")).toEqual(new URL("https://example.com"));
  });

  it("refuses what fails the check, or makes the parser throw", () => {
    const refusal = refused("expected Link, found a string");
    expect([encode(link, "https://example.com"), parse(link, "no link")]).toEqual([refusal, refusal]);
  });

  it("refuses a JSON form that is not JSON", () => {
    const amount = t.custom({ name: "Amount", check: (value) => typeof value === "number" });
    expect([encode(amount, 0), encode(amount, NaN)]).toEqual([0, refused("expected json, found NaN")]);
  });
});

describe("coerce", () => {
  const type = t.integer.coerce((text: string) => Number(text));

  it("converts a record's value and then checks it", () => {
    expect([encode(type, "7"), encode(type, "x")]).toEqual([7, refused("expected integer, found NaN")]);
  });

  it("leaves input, and the type it came from, alone", () => {
    const refusal = refused("expected integer, found a string");
    expect([parse(type, "7"), encode(t.integer, "7")]).toEqual([refusal, refusal]);
  });
});
