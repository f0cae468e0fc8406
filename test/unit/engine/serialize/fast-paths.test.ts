import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { fastPathFor } from "../../../../src/engine/plan/fast-path.js";
import { FAST_PATHS } from "../../../../src/engine/serialize/fast-paths.js";
import { memberFragment } from "../../../../src/json/fragment.js";
import { JsonWriter } from "../../../../src/json/json-writer.js";
import { t } from "../../../../src/types/t.js";
import { zoneNamed } from "../../../../src/types/time-zone.js";
import { type AnyType, type Encoding, Mismatch } from "../../../../src/types/type.js";
import { anyString, forAll } from "../../../support/properties.js";

const prefix = memberFragment("a_key_of_more_than_two_words");

const scalars = Object.entries(t).filter((entry): entry is [string, any] => typeof entry[1] !== "function");
const types: [string, AnyType][] = [
  ...scalars,
  ["optional string", t.optional(t.string)],
  ["optional id", t.optional(t.id)],
  ["enum", t.enum("a", 1)],
  ["any", t.any(t.id, t.boolean)],
  ["array", t.array(t.string)],
  ["coerced string", t.string.coerce((value) => `${String(value)}!`)],
  ["optional coerced integer", t.optional(t.integer.coerce(() => 7))],
];

const values = fc.oneof(
  anyString,
  fc.integer(),
  fc.maxSafeInteger(),
  fc.double(),
  fc.boolean(),
  fc.bigInt(),
  fc.date(),
  fc.date({ min: new Date("0000-12-30"), max: new Date("+010000-01-02") }),
  fc.string({ unit: fc.constantFrom(..."-+.0019e"), maxLength: 6 }),
  fc.constantFrom<unknown>(null, undefined, -0, NaN, Infinity, 2 ** 31, -(2 ** 31), new Date(NaN), {}, []),
);

describe.each<[string, Encoding]>([
  ["REST", {}],
  ["GraphQL", { graphql: "names" }],
  ["a zone east of UTC", { timeZone: zoneNamed("Australia/Lord_Howe") }],
  ["a zone west of UTC", { timeZone: zoneNamed("America/St_Johns") }],
])("in %s", (_, encoding) => {
  const out = new JsonWriter();
  const tryFastPath = (out: JsonWriter, type: AnyType, value: unknown) =>
    FAST_PATHS[fastPathFor(type, encoding)](out, { prefix, selected: { encoding } }, value);

  it.each(types)("a short cut for %s writes what the type encodes, or nothing", (_, type) => {
    forAll(
      values,
      (value) => {
        const taken = tryFastPath(out, type, value);
        const text = out.popText(0);
        if (!taken) return expect(text).toBe("");
        const encoded = type.definition.encode(value, encoding);
        expect(encoded).not.toBeInstanceOf(Mismatch);
        expect(text).toBe(`,"a_key_of_more_than_two_words":${JSON.stringify(encoded)}`);
      },
      400,
    );
  });

  it.each([
    ["id", 7],
    ["id", "a7"],
    ["string", "ink"],
    ["string", '"ink"\n'],
    ["integer", -7],
    ["float", 0.5],
    ["number", 2 ** 40],
    ["decimal", "-0.50"],
    ["boolean", false],
    ["timestamp", new Date(0)],
  ] as const)("an everyday %s takes the short cut, also across the end of the buffer: %s", (name, value) => {
    const expected = `,"a_key_of_more_than_two_words":${JSON.stringify(t[name].definition.encode(value, encoding))}`;
    for (let spare = 0; spare < 100; spare++) {
      const out = new JsonWriter();
      const start = (out.position = out.capacity - spare);
      expect(tryFastPath(out, t[name], value)).toBe(true);
      expect(out.popText(start)).toBe(expected);
    }
  });
});
