import { expect, it } from "vitest";
import { placeFor, readProperty } from "../../src/engine/read-property.js";

const names = Array.from({ length: 100 }, (_, index) => `name${index}`);

it("gives the first names a place each, for good, and the rest one to share", () => {
  const places = names.map(placeFor);
  expect(places).toEqual(names.map((_, index) => Math.min(index, 32)));
  expect(names.map(placeFor)).toEqual(places);
});

it("reads a property as brackets do, at every place", () => {
  const record = Object.create({
    get inherited(): number {
      return (this as any).own + 1;
    },
  });
  record.own = 1;
  for (const place of names.map(placeFor))
    expect(["own", "inherited", "absent"].map((name) => readProperty(record, name, place))).toEqual([
      1,
      2,
      undefined,
    ]);
});
