import { eq } from "drizzle-orm";
import { serializer, t, type Type } from "serigraph";
import { describe, expect, it } from "vitest";
import type { DatabaseKind } from "../support/databases.js";
import { type AnyDrizzle, CORES, describeEachDriver, drizzleOver } from "../support/drizzle.js";
import { ids, openProtocols, texts } from "../support/protocols.js";
import { connect } from "../writes/client.js";
import { buildersOf, tableOf, useTables } from "./support.js";

interface Sample {
  readonly column: () => AnyDrizzle;
  readonly type: Type<any, any, any>;
  /** As Drizzle takes and gives them, in ascending order. */
  readonly held: [unknown, unknown];
  /** What clients see and send, if that differs. */
  readonly shown?: [unknown, unknown];
  readonly isUnordered?: boolean;
}

const { sqlite: lite, postgres: pg, mysql: my } = CORES;

const times = (...shown: [string, string]) =>
  ({ type: t.timestamp, held: shown.map((time) => new Date(time)), shown }) as Omit<Sample, "column">;
const SECONDS = times("1999-12-31T23:59:59.000Z", "2024-03-10T02:30:00.000Z");
const MILLISECONDS = times("2024-03-10T02:30:00.122Z", "2024-03-10T02:30:00.123Z");
const BIG: Omit<Sample, "column"> = {
  type: t.bigint,
  held: [9007199254740992n, 9007199254740993n],
  shown: ["9007199254740992", "9007199254740993"],
};
const DAYS: Omit<Sample, "column"> = { type: t.date, held: ["1969-12-31", "2024-03-10"] };
const DAYS_AS_DATES: Omit<Sample, "column"> = {
  type: t.date,
  held: [new Date("1969-12-31"), new Date("2024-03-10")],
  shown: DAYS.held,
};
const CLOCKS: Omit<Sample, "column"> = {
  ...SECONDS,
  held: ["1999-12-31 23:59:59", "2024-03-10 02:30:00"],
};
const BYTES: Omit<Sample, "column"> = {
  type: t.bytes,
  held: [Buffer.from([0, 39]), Buffer.from([251, 255])],
  shown: ["ACc=", "+/8="],
};
const JSONS: Omit<Sample, "column"> = { type: t.json, held: [{ a: [1, null] }, ["é"]], isUnordered: true };

const common = (kind: DatabaseKind): Record<string, Sample> => {
  const { core, json, boolean } = buildersOf(kind);
  const custom = (dataType: string, toDriver: unknown, fromDriver: unknown) =>
    core.customType({ dataType: () => dataType, toDriver, fromDriver });
  const numeric = (mode: string, scale: number) => () =>
    (core.numeric ?? core.decimal)({ mode, precision: 30, scale });
  return {
    boolean: { column: boolean, type: t.boolean, held: [false, true] },
    json: { column: json, ...JSONS },
    jsonText: { column: json, type: t.json, held: ["plain", 'a "b"'], isUnordered: true },
    numeric: { column: numeric("string", 2), type: t.decimal, held: ["9.25", "10.75"] },
    numericAsNumber: { column: numeric("number", 2), type: t.float, held: [9.25, 10.75] },
    numericAsBigint: { column: numeric("bigint", 0), type: t.bigint, held: [9n, 10n], shown: ["9", "10"] },
    cents: {
      column: custom(
        "integer",
        (amount: number) => Math.round(amount * 100),
        (cents: number) => cents / 100,
      ),
      type: t.float,
      held: [9.25, 10.75],
    },
    level: {
      column: custom(
        "integer",
        (level: string) => ["low", "high"].indexOf(level),
        (index: number) => ["low", "high"][index],
      ),
      type: t.enum("low", "high"),
      held: ["low", "high"],
    },
    prefixed: {
      column: custom(
        "varchar(40)",
        (code: string) => code.slice(2),
        (stored: string) => `c_${stored}`,
      ),
      type: t.string,
      held: ["c_a", "c_b"],
    },
    words: {
      column: custom(
        "varchar(40)",
        (words: string[]) => words.join(" "),
        (stored: string) => stored.split(" "),
      ),
      type: t.array(t.string),
      held: [["a"], ["b", "c"]],
      isUnordered: true,
    },
    day: {
      column: custom(
        "varchar(40)",
        (time: Date) => time.toISOString().slice(0, 10),
        (day: string) => new Date(day),
      ),
      ...times("2024-03-09T00:00:00.000Z", "2024-03-10T00:00:00.000Z"),
    },
  };
};

const OWN: Record<DatabaseKind, Record<string, Sample>> = {
  sqlite: {
    seconds: { column: () => lite.integer({ mode: "timestamp" }), ...SECONDS },
    milliseconds: { column: () => lite.integer({ mode: "timestamp_ms" }), ...MILLISECONDS },
    buffer: { column: () => lite.blob({ mode: "buffer" }), ...BYTES },
    blobAsJson: { column: () => lite.blob({ mode: "json" }), ...JSONS },
    blobAsBigint: { column: () => lite.blob({ mode: "bigint" }), ...BIG },
  },
  postgres: {
    bigint: { column: () => pg.bigint({ mode: "bigint" }), ...BIG },
    bigintAsNumber: { column: () => pg.bigint({ mode: "number" }), type: t.integer, held: [9, 10] },
    timestamp: { column: () => pg.timestamp(), ...MILLISECONDS },
    instant: { column: () => pg.timestamp({ withTimezone: true }), ...MILLISECONDS },
    timestampAsText: { column: () => pg.timestamp({ mode: "string" }), ...CLOCKS },
    date: { column: () => pg.date(), ...DAYS },
    dateAsDate: { column: () => pg.date({ mode: "date" }), ...DAYS_AS_DATES },
    time: { column: () => pg.time(), type: t.string, held: ["09:00:00", "10:30:00"] },
    interval: { column: () => pg.interval(), type: t.string, held: ["1 day", "2 days"] },
    bytes: { column: pg.customType({ dataType: () => "bytea" }), ...BYTES },
    ...unordered({
      plainJson: { column: () => pg.json(), ...JSONS },
      point: {
        column: () => pg.point(),
        type: t.array(t.float),
        held: [
          [1, 2.5],
          [3, 4],
        ],
      },
      pointAsObject: {
        column: () => pg.point({ mode: "xy" }),
        type: t.object({ x: t.float, y: t.float }),
        held: [
          { x: 1, y: 2.5 },
          { x: 3, y: 4 },
        ],
      },
      texts: { column: () => pg.text().array(), type: t.array(t.string), held: [[], ["a,b", '"']] },
      grid: {
        column: () => pg.integer().array().array(),
        type: t.array(t.array(t.integer)),
        held: [
          [[1]],
          [
            [1, 2],
            [3, 4],
          ],
        ],
      },
      bigints: {
        column: () => pg.bigint({ mode: "bigint" }).array(),
        type: t.array(t.bigint),
        held: [[], BIG.held],
        shown: [[], BIG.shown],
      },
      prices: {
        column: () => pg.numeric().array(),
        type: t.array(t.decimal),
        held: [[], ["12345678901234567.10"]],
      },
      moments: {
        column: () => pg.timestamp().array(),
        type: t.array(t.timestamp),
        held: [[], MILLISECONDS.held],
        shown: [[], MILLISECONDS.shown],
      },
      levels: {
        column: () => common("postgres").level!.column().array(),
        type: t.array(t.enum("low", "high")),
        held: [["low"], ["high", "low"]],
      },
    }),
  },
  mysql: {
    bigint: { column: () => my.bigint({ mode: "bigint" }), ...BIG },
    bigintAsNumber: { column: () => my.bigint({ mode: "number" }), type: t.integer, held: [9, 10] },
    datetime: { column: () => my.datetime({ fsp: 3 }), ...MILLISECONDS },
    datetimeAsText: { column: () => my.datetime({ mode: "string" }), ...CLOCKS },
    timestamp: { column: () => my.timestamp({ fsp: 3 }), ...MILLISECONDS },
    date: { column: () => my.date({ mode: "string" }), ...DAYS },
    dateAsDate: { column: () => my.date(), ...DAYS_AS_DATES },
    binary: { column: () => my.varbinary({ length: 20 }), type: t.string, held: ["a", "b"] },
  },
};

function unordered(samples: Record<string, Sample>): Record<string, Sample> {
  return Object.fromEntries(
    Object.entries(samples).map(([name, each]) => [name, { ...each, isUnordered: true }]),
  );
}

/** A row also holds the exact text of some columns, under names such as `id:digits`. */
const withoutShadows = (record: object) =>
  Object.fromEntries(Object.entries(record).filter(([name]) => !name.includes(":")));

describeEachDriver("Drizzle's column types", (database, driver) => {
  const { define, serial } = buildersOf(database.kind);
  const db = drizzleOver(database, driver, { casing: "snake_case" });
  const samples = Object.entries({ ...common(database.kind), ...OWN[database.kind] });
  const each = (make: (sample: Sample, name: string) => unknown): any =>
    Object.fromEntries(samples.map(([name, sample]) => [name, make(sample, name)]));
  const heldAt = (index: number) => each(({ held }) => held[index]);
  const shownAt = (index: number) => each(({ held, shown = held }) => shown[index]);
  const definition = define("samples", { id: serial(), ...each(({ column }) => column()) });
  // The order of the ids is the reverse of that of the values.
  useTables(database, db, [[definition, [{ id: 1, ...heldAt(1) }, { id: 2, ...heldAt(0) }, { id: 3 }]]]);
  const source = tableOf(db, definition);
  const fields = (f: any) => ({
    id: t.id,
    ...each(({ type, isUnordered }) =>
      f.attribute(t.optional(type), { filter: !isUnordered, sort: !isUnordered, write: true }),
    ),
  });
  const writes = { create: true, update: true, bulk: true } as const;
  const Sample = serializer("Sample", { source, fields, writes });
  const { get, request, data, walkRest, walkGraphQL } = openProtocols({
    resources: [{ serializer: Sample, aggregate: true }],
  });
  const SHOWN = [
    { id: 1, ...shownAt(1) },
    { id: 2, ...shownAt(0) },
    { id: 3, ...each(() => null) },
  ];
  const stored = async (id: unknown) => (await db.select().from(definition).where(eq(definition.id, id)))[0];

  it("are shown as their fields' types", async () => {
    expect(await get("/samples")).toEqual(SHOWN);
    const selection = samples.map(([name]) => (name === "pointAsObject" ? `${name} { x y }` : name));
    const { samples: page } = await data(`{ samples { ${selection.join(" ")} } }`);
    expect(page).toEqual(SHOWN.map(({ id: _, ...rest }) => rest));
  });

  it.each([
    ["declared", fields],
    ["undeclared", () => ({ id: t.id })],
  ])("reach your functions as Drizzle gives them, when %s and when cached", async (_, declared) => {
    const records: object[] = [];
    const Seen = serializer("Seen", {
      source,
      cache: { ttl: 600_000 },
      fields: (f) => ({
        ...declared(f),
        seen: f.attribute(t.integer, { from: (record) => records.push(withoutShadows(record)) && 0 }),
      }),
    });
    const client = openProtocols({ resources: [Seen] });
    const first = await client.get("/seens/1");
    database.statements.splice(0);
    expect(await client.get("/seens/1")).toEqual(first);
    expect(database.statements).toEqual([]);
    const expected = await stored(1);
    expect(records).toEqual([expected, expected]);
  });

  it("are shown from a record that Drizzle has read", async () => {
    const { gateway } = connect({ resources: [Sample] });
    const document = await gateway.serialize(Sample, await stored(1), { scope: {} });
    expect(JSON.parse(JSON.stringify(document))).toEqual(SHOWN[0]);
  });

  it("are written as Drizzle writes them", async () => {
    const { post, patch, logged } = connect({ resources: [Sample] });
    const created = await post("/samples", shownAt(0));
    expect([logged, created.body]).toEqual([[], { id: expect.any(Number), ...shownAt(0) }]);
    const { id } = created.body;
    expect(await stored(id)).toEqual({ ...(await stored(2)), id });
    expect((await patch(`/samples/${id}`, shownAt(1))).body).toEqual({ id, ...shownAt(1) });
    expect(await stored(id)).toEqual({ ...(await stored(1)), id });
  });

  it("are written in bulk", async () => {
    const before = [await stored(1), await stored(2)];
    const { patch, logged } = connect({ resources: [Sample] });
    await patch("/samples", [
      { id: 1, ...shownAt(0) },
      { id: 2, ...shownAt(1) },
    ]);
    expect(logged).toEqual([]);
    expect([await stored(2), await stored(1)]).toEqual([
      { ...before[0], id: 2 },
      { ...before[1], id: 1 },
    ]);
  });

  it("are written from what a hook returns, for columns that no field declares", async () => {
    const Bare = serializer("Bare", {
      source,
      fields: () => ({ id: t.id }),
      writes: { create: true, before: () => heldAt(1) },
    });
    const { post, logged } = connect({ resources: [Bare] });
    const { body } = await post("/bares", {});
    expect(logged).toEqual([]);
    expect(await stored(body.id)).toEqual({ ...(await stored(1)), id: body.id });
  });

  it("are written from $defaultFn", async () => {
    const columns = each(({ column, held }) => column().$defaultFn(() => held[1]));
    const Filled = serializer("Filled", {
      source: tableOf(db, define("samples", { id: serial(), ...columns })),
      fields: () => ({ id: t.id }),
      writes: { create: true },
    });
    const { post, logged } = connect({ resources: [Filled] });
    const { body } = await post("/filleds", {});
    expect(logged).toEqual([]);
    expect(await stored(body.id)).toEqual({ ...(await stored(1)), id: body.id });
  });

  it("let a client's filter fail only as a client's mistake", async () => {
    const statusOf = async (filter: string) => (await request(`/samples?filter${filter}`)).status;
    const filters = [
      "[cents]=1e30",
      "[cents][gt]=1e308",
      "[prefixed]=",
      "[prefixed]=c_%00",
      "[prefixed][contains]=a",
    ];
    if (database.kind === "mysql") filters.push("[binary][contains]=a");
    for (const filter of filters) expect([200, 400], filter).toContain(await statusOf(filter));
  });

  it("are summed as records hold them", async () => {
    expect(await get("/samples/aggregate?sum=numericAsNumber,cents&max=cents")).toMatchObject([
      { sum: { numericAsNumber: 20, cents: 20 }, max: { cents: 10.75 } },
    ]);
  });

  it("are summed for a parent", async () => {
    const Parent = serializer("Parent", {
      source,
      fields: (f) => ({
        id: t.id,
        own: f.hasMany(() => Sample, { foreignKey: "id", includeByDefault: false }),
        total: f.aggregate(t.float, { over: "own", sum: "cents", default: 0, filter: true, sort: true }),
      }),
    });
    const client = openProtocols({ resources: [Parent] });
    const totals = async (query: string) =>
      (await client.get(`/parents${query}`)).map(({ total }: any) => total);
    expect(await totals("")).toEqual([10.75, 9.25, 0]);
    expect(await totals("?filter[total][gt]=10")).toEqual([10.75]);
    expect(await totals("?sort=total")).toEqual([0, 9.25, 10.75]);
  });

  it("are not cached where they give instances of a class", async () => {
    class Money {
      constructor(readonly cents: number) {}
    }
    const money = CORES[database.kind].customType({
      dataType: () => "integer",
      fromDriver: (cents: number) => new Money(cents),
    });
    const Priced = serializer("Priced", {
      source: tableOf(db, define("samples", { id: serial(), cents: money() })),
      cache: { ttl: 600_000 },
      fields: (f) => ({ isMoney: f.attribute(t.boolean, { from: ({ cents }) => cents instanceof Money }) }),
    });
    const client = openProtocols({ resources: [Priced] });
    for (const _ of [1, 2]) expect(await client.get("/priceds/1")).toEqual({ isMoney: true });
    expect(database.statements).toHaveLength(2);
  });

  describe.each(samples.filter(([, { isUnordered }]) => !isUnordered))("%s", (name, sample) => {
    const { type, held, shown = held } = sample;

    it("is filtered, sorted, paged, grouped and checked by rules", async () => {
      const found = async (query: string) => ids(await get(`/samples?fields[samples]=id&${query}`));
      const [low, high] = shown.map((value) => encodeURIComponent(String(value)));
      expect(await found(`filter[${name}]=${low}`)).toEqual(["2"]);
      if (!["boolean", "level"].includes(name) && type !== t.bytes) {
        expect(await found(`filter[${name}][gt]=${low}`)).toEqual(["1"]);
        expect(await found(`filter[${name}][in]=${low},${high}`)).toEqual(["1", "2"]);
      }
      const walked = await walkRest(`/samples?fields[samples]=id&sort=${name}&page[size]=1`, "forward");
      expect(ids(walked)).toEqual(texts(2, 1, 3));
      expect(await walkGraphQL("samplesConnection", `sort: [{ ${name}: ASC }]`, 1, "backward")).toEqual(
        texts(2, 1, 3),
      );
      if (type !== t.float && type !== t.bytes && type !== t.timestamp) {
        const groups = await get(`/samples/aggregate?groupBy=${name}`);
        expect(groups.map(({ key }: any) => key[name])).toEqual([...shown, null]);
      }

      for (const declared of [{}, { [name]: t.optional(type) }]) {
        const Ruled = serializer("Ruled", {
          source,
          rows: () => ({ [name]: { eq: held[1] } }),
          fields: () => ({ id: t.id, ...declared }),
        });
        expect(ids(await openProtocols({ resources: [Ruled] }).get("/ruleds"))).toEqual(["1"]);
      }
    });
  });
});
