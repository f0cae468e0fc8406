import { serializer, t, type Type } from "serigraph";
import { afterEach, describe, expect, it, vi } from "vitest";
import { DIRECTIONS, ids, openProtocols, range, texts } from "../support/protocols.js";
import { type ColumnKind, describeEachStore } from "./stores.js";

interface Sample {
  readonly column: ColumnKind;
  readonly type: Type<any, any, any>;
  /** What is stored; in ascending order where the type has one. */
  readonly held: unknown[];
  /** What clients see, if that differs. */
  readonly shown?: unknown[];
}

const TIMES = [
  "1969-12-31T23:59:59.999Z",
  "2024-03-10T02:30:00.000Z",
  "2024-03-10T09:00:00.000Z",
  "2024-11-03T08:30:00.123Z",
];
const times = { type: t.timestamp, held: TIMES.map((time) => new Date(time)), shown: TIMES };
const BIG = [-9223372036854775808n, 7n, 9007199254740992n, 9007199254740993n];
const size = t.enum("small", "medium", "large");

const ORDERED: Record<string, Sample> = {
  integer: { column: "integer", type: t.integer, held: [-2147483648, 0, 9, 10] },
  wideInteger: { column: "bigint", type: t.integer, held: [-1, 0, 9, 10] },
  bigint: { column: "bigint", type: t.bigint, held: BIG, shown: BIG.map(String) },
  float: { column: "float", type: t.float, held: [-1e300, 1e-7, 0.3, 0.1 + 0.2] },
  numeric: { column: "decimal", type: t.decimal, held: ["-0.50", "9.00", "10.10", "12345678901234567.10"] },
  text: { column: "text", type: t.string, held: ["", "007", 'O\'Neil \\ "?" $1', "é😀"] },
  uuid: {
    column: "uuid",
    type: t.uuid,
    held: ["0", "9", "a", "f"].map((digit) => `${digit.repeat(8)}-0000-4000-8000-00000000000a`),
  },
  boolean: { column: "boolean", type: t.boolean, held: [false, true] },
  date: { column: "date", type: t.date, held: ["1000-01-01", "1969-12-31", "2024-03-10", "9999-12-31"] },
  timestamp: { column: "timestamp", ...times },
  instant: { column: "instant", ...times },
  bytes: {
    column: "bytes",
    type: t.bytes,
    held: [[], [0], [0, 39, 92], [251, 255]].map((bytes) => new Uint8Array(bytes)),
    shown: ["", "AA==", "ACdc", "+/8="],
  },
  size: { column: "size", type: size, held: ["large", "medium", "small"] },
};

const UNORDERED: Record<string, Sample> = {
  document: { column: "json", type: t.json, held: [{ dark_mode: [1, null, "é"] }, [], 1.5, false] },
  jsonText: { column: "json", type: t.json, held: ["plain", "12", '{"a":1}', ""] },
  words: {
    column: "text[]",
    type: t.array(t.optional(t.string)),
    held: [[], ["a,b", '"{\\}', "", "NULL", null, " x "]],
  },
  counts: { column: "integer[]", type: t.array(t.integer), held: [[1, -2], []] },
  prices: { column: "decimal[]", type: t.array(t.decimal), held: [["12345678901234567.10"]] },
  days: { column: "date[]", type: t.array(t.date), held: [["2024-03-10"]] },
  moments: { column: "timestamp[]", type: t.array(t.timestamp), held: [TIMES] },
  flags: { column: "boolean[]", type: t.array(t.boolean), held: [[true, false]] },
  sizes: { column: "size[]", type: t.array(size), held: [["small", "large"]] },
  point: { column: "json", type: t.object({ x: t.integer, label: t.string }), held: [{ x: 1, label: "2" }] },
};

const SAMPLES = { ...ORDERED, ...UNORDERED };
const IDS = range(5);
const each = <T>(make: (sample: Sample, name: string) => T) =>
  Object.fromEntries(Object.entries(SAMPLES).map(([name, sample]) => [name, make(sample, name)]));
const SHOWN = IDS.map((id) => each(({ held, shown = held }) => shown[id - 1] ?? null));

describeEachStore("values", (store) => {
  const Value = serializer("Value", {
    source: store.define(
      "samples",
      { id: "integer", box_id: "integer", ...each(({ column }) => column) },
      IDS.map((id) => ({ id, box_id: 1, ...each(({ held }) => held[id - 1] ?? null) })),
    ),
    fields: (f) => ({
      id: t.id,
      ...each(({ type }, name) =>
        f.attribute(t.optional(type), { filter: name in ORDERED, sort: name in ORDERED }),
      ),
    }),
  });
  const Box = serializer("Box", {
    source: store.define("boxes", { id: "integer" }, [{ id: 1 }, { id: 2 }]),
    fields: (f) => ({ id: t.id, values: f.hasMany(() => Value, { foreignKey: "box_id" }) }),
  });
  const { get, data, walkRest } = openProtocols({ resources: [Value, Box] });

  describe.each(["UTC", "Asia/Tokyo", "America/Los_Angeles"])("with the process in %s", (zone) => {
    const enterZone = () => {
      vi.stubEnv("TZ", zone);
      expect(new Intl.DateTimeFormat().resolvedOptions().timeZone).toBe(zone);
    };
    afterEach(() => void vi.unstubAllEnvs());

    it("are shown exactly, directly and through an association", async () => {
      enterZone();
      const records = SHOWN.map((shown, index) => ({ id: index + 1, ...shown }));
      expect(await get("/values")).toEqual(records);
      expect((await get("/boxes"))[0].values).toEqual(records);
      expect((await get("/boxes?includeLimit[values]=5"))[0].values).toEqual(records);
      const fields = Object.keys(SAMPLES).join(" ").replace("point", "point { x label }");
      expect(await data(`{ values { ${fields} } }`)).toEqual({ values: SHOWN });
    });

    it.each(Object.entries(ORDERED))(
      "of %s are found by what they show",
      async (name, { held, shown = held }) => {
        enterZone();
        const all = IDS.slice(0, shown.length);
        for (const [index, value] of shown.entries()) {
          const find = async (operator: string) =>
            ids(
              await get(
                `/values?fields=id&filter[${name}][${operator}]${operator === "in" ? "[]" : ""}=${encodeURIComponent(String(value))}`,
              ),
            );
          expect([await find("eq"), await find("in")]).toEqual([texts(index + 1), texts(index + 1)]);
          expect(await find("ne")).toEqual(texts(...all.toSpliced(index, 1)));
          if (!["boolean", "bytes", "size"].includes(name))
            expect(await find("gt")).toEqual(texts(...all.slice(index + 1)));
        }
      },
    );

    it.each(Object.keys(ORDERED))("of %s make exact cursors", async (name) => {
      enterZone();
      for (const direction of DIRECTIONS)
        expect(ids(await walkRest(`/values?fields=id&sort=${name}&page[size]=1`, direction))).toEqual(
          texts(...IDS),
        );
    });
  });
});

describeEachStore("an operand that is wider than its column", (store) => {
  const Stock = serializer("Stock", {
    source: store.define("stocks", { id: "integer", count: "smallint" }, [
      { id: 1, count: 1 },
      { id: 2, count: 2 },
    ]),
    fields: (f) => ({
      id: f.attribute(t.id, { filter: true }),
      integer: f.attribute(t.integer, { from: "count", filter: true }),
      bigint: f.attribute(t.bigint, { from: "count", filter: true }),
      decimal: f.attribute(t.decimal, { from: "count", filter: true }),
      number: f.attribute(t.number, { from: "count", filter: true }),
    }),
  });
  const { get } = openProtocols({ resources: [Stock] });

  it.each([
    ["[integer][lt]=40000", [1, 2]],
    ["[integer][in]=2,9007199254740991", [2]],
    ["[bigint][gt]=-99999999999999999999999", [1, 2]],
    ["[bigint][notIn]=1,99999999999999999999999", [2]],
    ["[decimal][gt]=1.5", [2]],
    ["[decimal]=2.00", [2]],
    ["[number][lte]=1.5", [1]],
    ["[number][lt]=1e300", [1, 2]],
  ])("is compared by its value: %s", async (filter, expected) => {
    expect(ids(await get(`/stocks?filter${filter}`))).toEqual(texts(...expected));
  });
});
