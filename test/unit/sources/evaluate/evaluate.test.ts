import { expect, it } from "vitest";
import { ALWAYS, type Condition } from "../../../../src/sources/contract/condition.js";
import { filterRecords } from "../../../../src/sources/evaluate/evaluate.js";

const relation = { parentKey: [], join: undefined, where: ALWAYS, order: [], takesFirst: false };
const hasNone: Condition = { kind: "not", condition: { kind: "some", relation, condition: ALWAYS } };

it("judges a condition through an association by what was loaded for it", () => {
  const [alone, related] = [{}, {}];
  const kept = filterRecords([alone, related], hasNone, (_, record) => record === related);
  expect(kept).toHaveLength(1);
  expect(kept[0]).toBe(alone);
});

it("fails closed where none were loaded", () => {
  expect(() => filterRecords([{}], hasNone)).toThrow("was not loaded");
});
