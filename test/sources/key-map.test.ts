import fc from "fast-check";
import { expect, it } from "vitest";
import { KeyMap } from "../../src/sources/contract/key-map.js";
import { forAll } from "../support/properties.js";

const anyKey = fc.oneof(
  fc.integer({ min: -300, max: 300 }),
  fc.integer({ min: 0, max: 9 }).map((multiple) => multiple * 2 ** 32),
  fc.integer({ min: 0, max: 20 }).map(String),
  fc.constantFrom(NaN, Infinity, -0, 0.5, 1.5, Number.MAX_SAFE_INTEGER, "", "__proto__"),
);

it("numbers keys as a Map does, however many were expected", () => {
  const numbered = (keys: (string | number)[], get: any, add: any) =>
    keys.map((key, index) => get(key) ?? void add(key, index));
  forAll(
    fc.tuple(fc.constantFrom(0, 63, 64, 200), fc.array(anyKey, { maxLength: 300, size: "max" })),
    ([expected, keys]) => {
      const ours = new KeyMap<number>(expected);
      const plain = new Map();
      expect(numbered(keys, ours.get.bind(ours), ours.add.bind(ours))).toEqual(
        numbered(keys, plain.get.bind(plain), plain.set.bind(plain)),
      );
    },
    200,
  );
});
