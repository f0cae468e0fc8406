import { expect, it } from "vitest";
import { floorsOf } from "./floors.js";

it("finds the floor of each alternative, and passes over a version that cannot work", () => {
  expect(floorsOf({ kysely: "^0.28.21 || ^0.29.10", mysql2: ">=3.0.0", pg: "^8.0.0" })).toEqual({
    first: ["kysely@0.28.21", "mysql2@3.0.0", "pg@8.0.3"],
    later: ["kysely@0.29.10"],
  });
});

it.each([
  ["*", "Cannot tell the lowest version of redis"],
  ["^4.0.0 || ^5.0.0 || ^6.0.0", "needs one more run"],
])("refuses the range %s rather than leave a floor untested", (range, message) => {
  expect(() => floorsOf({ redis: range })).toThrow(message);
});
