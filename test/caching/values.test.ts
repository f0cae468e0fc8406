import fc from "fast-check";
import { serializer, t } from "serigraph";
import { describe, expect, it } from "vitest";
import { fromExactJson, toExactJson } from "../../src/json/exact.js";
import { storeOf } from "../sources/stores.js";
import { describeEachDatabase } from "../support/databases.js";
import { anyString, forAll } from "../support/properties.js";
import { describeEachStore, open, ttl } from "./support.js";

const SHOWN = {
  id: "9007199254740993",
  amount: "12345678901234567.10",
  day: "2024-03-10",
  at: "2024-03-10T09:00:00.123Z",
  blob: "AP8K",
  text: 'a\n"é😀',
  data: { list: ["d", "1"], n: null },
  none: null,
};

describeEachDatabase("cached rows", (database) => {
  const source = storeOf(database).define(
    "samples",
    {
      id: "bigint",
      amount: "decimal",
      day: "date",
      at: "instant",
      blob: "bytes",
      text: "text",
      data: "json",
      none: "text",
    },
    [{ ...SHOWN, id: BigInt(SHOWN.id), at: new Date(SHOWN.at), blob: new Uint8Array([0, 255, 10]) }],
  );

  describeEachStore("in a store", (newStore) => {
    it("come back as the driver gave them", async () => {
      const records: object[] = [];
      const Sample = serializer("Sample", {
        source,
        cache: { ttl },
        fields: (f) => ({
          id: t.bigint,
          amount: t.decimal,
          day: t.date,
          at: t.timestamp,
          blob: t.bytes,
          text: t.string,
          data: t.json,
          none: f.attribute(t.optional(t.string), { if: (record) => records.push(record) }),
        }),
      });
      const { ask, faults } = open({ resources: [Sample], cacheStore: newStore() });
      const query = `{ sample(id: "${SHOWN.id}") { ${Object.keys(SHOWN).join(" ")} } }`;
      expect([await ask(`/samples/${SHOWN.id}`), await ask(`/samples/${SHOWN.id}`)]).toEqual([SHOWN, SHOWN]);
      expect(await ask(query)).toEqual({ data: { sample: SHOWN } });
      expect([database.statements.length, faults]).toEqual([1, []]);
      expect(records.at(-1)).not.toBe(records[0]);
      expect(records.at(-1)).toStrictEqual(records[0]);
    });
  });
});

describe("exact JSON", () => {
  it("gives back any plain data as it was, on one line", () => {
    const { value } = fc.letrec((tie) => ({
      value: fc.oneof(
        { maxDepth: 3 },
        fc.constantFrom(null, undefined, true, "a", "d", -0, NaN, -Infinity),
        anyString,
        fc.double(),
        fc.bigInt(),
        fc.date(),
        fc.uint8Array(),
        fc.uint8Array().map((bytes) => Buffer.from(bytes)),
        fc.array(tie("value"), { maxLength: 4 }),
        fc.dictionary(fc.constantFrom("a", "0", "__proto__", "toJSON"), tie("value"), {
          noNullPrototype: true,
        }),
      ),
    }));
    forAll(value, (each) => {
      const text = toExactJson(each);
      expect(text.isWellFormed() && !text.includes("\n")).toBe(true);
      expect(fromExactJson(text)).toStrictEqual(each);
    });
  });
});
