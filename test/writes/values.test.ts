import { CamelCasePlugin, sql } from "kysely";
import { serializer, t } from "serigraph";
import { table } from "serigraph/sql";
import { afterAll, beforeAll, expect, it, vi } from "vitest";
import { type ColumnKind, describeEachStore } from "../sources/stores.js";
import { describeEachDatabase } from "../support/databases.js";
import { connect, EXECUTORS } from "./client.js";

// Drivers spell and read dates in the process's zone, which must make no difference.
beforeAll(() => void vi.stubEnv("TZ", "America/St_Johns"));
afterAll(() => void vi.unstubAllEnvs());

class Cents {
  constructor(readonly amount: number) {}
}

const money = t.custom({
  name: "Money",
  check: (value): value is Cents | number => value instanceof Cents || typeof value === "number",
  parse: (input) => new Cents(Number(/^\$(\d+)$/.exec(input as string)![1])),
  encode: (value) => (value instanceof Cents ? value.amount : value),
});
const size = t.enum(["small", "medium", "large"]);
const NOON = "2024-03-10T12:00:00.123Z";

/** A column, its type, and values that must come back as they went in. */
const CASES: Record<string, [ColumnKind, any, ...unknown[]]> = {
  whole: ["integer", t.integer, 0, -2147483648],
  big: ["bigint", t.bigint, "9223372036854775807", "-9007199254740993"],
  real: ["float", t.float, 0.1, 3, -1.5e300],
  price: ["decimal", t.decimal, "1234567890123456789012.10", "-0.01"],
  words: ["text", t.string, "", "007", " é 🖨️ \\ ' \" \n"],
  token: ["uuid", t.uuid, "0b7f6d1e-3c2a-4e5f-9a8b-7c6d5e4f3a2b"],
  flag: ["boolean", t.boolean, true, false],
  day: ["date", t.date, "2024-02-29", "1900-01-01"],
  clock: ["timestamp", t.timestamp, NOON, "1969-12-31T23:59:59.999Z"],
  instant: ["instant", t.timestamp, NOON, "2024-11-03T04:00:00.000Z"],
  data: ["bytes", t.bytes, "AP8nXCI=", ""],
  document: ["json", t.json, { snake_key: [1, null, { a: "é" }] }, [1, "a"], [], "text", "12", 12, false],
  size: ["size", size, "medium"],
  lines: ["text[]", t.array(t.optional(t.string)), ['a,"b"', "{c}", "NULL", null, ""], []],
  counts: ["integer[]", t.array(t.integer), [1, -2]],
  prices: ["decimal[]", t.array(t.decimal), ["12345678901234567890.10"]],
  days: ["date[]", t.array(t.date), ["2024-02-29"]],
  times: ["timestamp[]", t.array(t.timestamp), [NOON]],
  flags: ["boolean[]", t.array(t.boolean), [true, false]],
  sizes: ["size[]", t.array(size), ["large", "small"]],
  listInJson: ["json", t.array(t.string), ["a"], []],
  place: [
    "json",
    t.object({ streetName: t.string, since: t.timestamp }),
    { streetName: "Mill", since: NOON },
  ],
};

describeEachStore("Written values", (store) => {
  const cases = Object.entries(CASES);
  const columns = Object.fromEntries(cases.map(([name, [column]]) => [name, column]));
  const source = store.define("samples", { id: "integer", cost: "integer", ...columns }, [{ id: 1 }]);
  const Sample = serializer("Sample", {
    source,
    writes: { create: true, update: true },
    fields: (f) => ({
      id: f.attribute(t.id, { write: true }),
      cost: f.attribute(t.optional(money), { write: true }),
      ...Object.fromEntries(
        cases.map(([name, [, type]]) => [name, f.attribute(t.optional(type), { write: true })]),
      ),
    }),
  });
  const client = connect({ resources: [Sample] });

  it.each(cases)("come back from %s as they went in", async (name, [, , ...values]) => {
    for (const value of [...values, null]) {
      const { body } = await client.patch("/samples/1", { [name]: value });
      expect([body[name], (await client.get("/samples/1"))[name], client.logged]).toEqual([value, value, []]);
    }
  });

  it.each(EXECUTORS)("are the same through GraphQL, %s", async (executor) => {
    const id = 2 + EXECUTORS.indexOf(executor);
    const values = Object.fromEntries(cases.map(([name, [, , value]]) => [name, value]));
    const query = "mutation ($input: CreateSampleInput!) { createSample(input: $input) { cost } }";
    const result = await client[executor](query, { input: { id, cost: "$12", ...values } });
    expect(result).toEqual({ data: { createSample: { cost: 12 } } });
    expect(await client.get(`/samples/${id}`)).toEqual({ id, cost: 12, ...values });
  });

  it("have the key transform reversed in an object, and not in JSON", async () => {
    const attributes = { place: { "street-name": "Mill", since: NOON }, document: { "some-key": 1 } };
    await client.jsonApi("PATCH", "/samples/1", { type: "samples", id: "1", attributes });
    expect(await client.get("/samples/1")).toMatchObject({
      place: { streetName: "Mill" },
      document: { "some-key": 1 },
    });
  });

  it("keep a key named __proto__ as data", async () => {
    const document = '{"__proto__":{"polluted":true}}';
    const { body } = await client.patch("/samples/1", `{"document":${document}}`);
    expect([JSON.stringify(body.document), "polluted" in {}]).toEqual([document, false]);
  });

  it("are refused where JSON numbers may have lost digits", async () => {
    const { faults, body } = await client.patch(
      "/samples/1",
      '{"big":9007199254740993,"price":1234567890123456.78}',
    );
    expect(faults).toEqual(["/big INVALID", "/price INVALID"]);
    expect(body.detail).toContain("expected a decimal in a string, found a number with more than 15 digits");
    expect((await client.patch("/samples/1", { price: 19.99 })).body.price).toBe("19.99");
  });
});

describeEachDatabase("Written columns", ({ kind, db, run }) => {
  const time = { sqlite: "text", postgres: "timestamp(3)", mysql: "datetime(3)" }[kind];
  beforeAll(() =>
    run(`create table print_runs (
      run_id integer primary key, started_at ${time}, batch_code varchar(9) unique, copy_count integer default 50
    )`),
  );

  const connectTo = (source: any, from: (name: string) => string) => {
    const Run = serializer("Run", {
      source,
      writes: { create: true, update: true, delete: true },
      fields: (f) => ({
        id: f.attribute(t.id, { write: true }),
        at: f.attribute(t.optional(t.timestamp), { from: from("started_at"), write: true }),
        code: f.attribute(t.optional(t.string), { from: from("batch_code"), write: true }),
        copies: f.attribute(t.integer, { from: from("copy_count"), write: { required: false } }),
      }),
    });
    return connect({ resources: [Run] });
  };

  it("hold the time of the table's zone, and the database's defaults", async () => {
    const { post } = connectTo(table(db, "print_runs", { key: "run_id", timeZone: "Asia/Tokyo" }), String);
    expect((await post("/runs", { id: 1, at: NOON })).body).toMatchObject({ at: NOON, copies: 50 });
    const { rows } = await sql<any>`select cast(started_at as char(23)) as clock from print_runs`.execute(db);
    expect(rows).toEqual([{ clock: "2024-03-10 21:00:00.123" }]);
  });

  it("are found through CamelCasePlugin", async () => {
    const source = table(db.withPlugin(new CamelCasePlugin()), "printRuns", { key: "runId" });
    const { post, patch, send } = connectTo(source, (name) =>
      name.replace(/_(.)/, (_, first) => first.toUpperCase()),
    );
    expect((await post("/runs", { id: 2, code: "a" })).body).toEqual({
      id: 2,
      at: null,
      code: "a",
      copies: 50,
    });
    expect((await post("/runs", { id: 3, code: "a" })).faults).toEqual(["/code TAKEN"]);
    expect((await patch("/runs/2", { at: NOON })).body.at).toBe(NOON);
    expect((await send("DELETE", "/runs/2")).status).toBe(204);
  });
});
