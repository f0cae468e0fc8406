import { once } from "node:events";
import { type AddressInfo, createServer } from "node:net";
import Sqlite from "better-sqlite3";
import { Kysely, type KyselyPlugin, MysqlDialect, PostgresDialect, SqliteDialect } from "kysely";
import { createPool } from "mysql2";
import pg from "pg";
import { serializer, t } from "serigraph";
import { table } from "serigraph/sql";
import { afterEach, beforeAll, describe, expect, it, onTestFinished, vi } from "vitest";
import { DIRECTIONS, ids, openProtocols, range, texts } from "../support/protocols.js";
import { describeEachDatabase } from "../support/databases.js";
import { storeOf } from "./stores.js";

const OPEN = { filter: true, sort: true };

describe.each([false, true])("SQLite, with safe integers: %s", (isSafe) => {
  const database = new Sqlite(":memory:").defaultSafeIntegers(isSafe).exec(`
    create table logs (id integer primary key, at, done, level integer, next_id integer);
    insert into logs values
      (1, '2024-03-10T18:00:04+09:00', 't', 1, 2), (2, '2024-03-10 09:00:03', 'f', 2, 3), (3, 1710061202, 1, 1, null),
      (4, 1710061201000, 0, 2, 9007199254740993), (9007199254740993, 2460379.875, 1, 1, 1);
  `);
  const Log = serializer("Log", {
    source: table(new Kysely<any>({ dialect: new SqliteDialect({ database }) }), "logs"),
    fields: (f) => ({
      id: t.id,
      at: f.attribute(t.timestamp, OPEN),
      done: f.attribute(t.boolean, OPEN),
      level: f.attribute(t.enum({ LOW: 1, HIGH: 2 }), OPEN),
      weight: f.attribute(t.float, { from: "level" }),
      next: f.belongsTo(() => Log, { foreignKey: "next_id" }),
    }),
  });
  const { get, walkRest } = openProtocols({ resources: [Log] });
  const BIG = "9007199254740993";

  it.each(DIRECTIONS)("reads and orders times in any spelling, walking %s", async (direction) => {
    const logs = await walkRest("/logs?sort=at&page[size]=1", direction);
    expect(logs.map(({ id, at }) => [id, at])).toEqual(
      [BIG, 4, 3, 2, 1].map((id, second) => [id, `2024-03-10T09:00:0${second}.000Z`]),
    );
    expect(ids(await get("/logs?filter[at][gte]=2024-03-10T09:00:02Z"))).toEqual(texts(1, 2, 3));
  });

  it("reads booleans as numbers or letters, and integers as enums and floats", async () => {
    expect(ids(await get("/logs?filter[done]=true"))).toEqual(texts(1, 3, BIG));
    expect(ids(await get("/logs?filter[level]=2"))).toEqual(texts(2, 4));
    expect(await get("/logs/4")).toMatchObject({
      done: false,
      level: 2,
      weight: 2,
      next: { id: BIG, done: true },
    });
  });
});

describeEachDatabase("a driver", (database) => {
  const { db, kind, run } = database;
  const { define } = storeOf(database);
  const days = define("days", { id: "date" }, [{ id: "2024-03-10" }]);
  const shifts = define(
    "shifts",
    { id: "integer", day: "date" },
    range(50).map((id) => ({ id, day: "2024-03-10" })),
  );
  beforeAll(() =>
    run(`
      create table readings (id integer primary key, level ${kind === "mysql" ? "float" : "real"}, flag ${kind === "mysql" ? "bit(1)" : "boolean"});
      insert into readings values (1, 0.1, true), (2, 0.1, false), (3, 0.10000001, true), (4, 0.05, false);
    `),
  );
  afterEach(() => void vi.unstubAllEnvs());

  it.each(DIRECTIONS)("gives exact cursors for single precision and bits, walking %s", async (direction) => {
    const Reading = serializer("Reading", {
      source: table(db, "readings"),
      fields: (f) => ({ id: t.id, level: f.attribute(t.float, OPEN), flag: f.attribute(t.boolean, OPEN) }),
    });
    const { walkRest } = openProtocols({ resources: [Reading] });
    expect(ids(await walkRest("/readings?sort=level&page[size]=1", direction))).toEqual(texts(4, 1, 2, 3));
    const byFlag = await walkRest("/readings?sort=flag&page[size]=1", direction);
    expect(byFlag.map(({ id, flag }) => [id, flag])).toEqual([
      [2, false],
      [4, false],
      [1, true],
      [3, true],
    ]);
  });

  const coats = define(
    "coats",
    { id: "integer", size: "size", grade: "bigint" },
    ["medium", "small", "large", "small"].map((size, index) => ({ id: index + 1, size, grade: 1 })),
  );

  it.each(DIRECTIONS)(
    "meets each row once on a walk %s by an enum column that is declared a string",
    async (direction) => {
      const Coat = serializer("Coat", {
        source: coats,
        fields: (f) => ({ id: t.id, size: f.attribute(t.string, OPEN), grade: t.enum({ FIRST: 1 }) }),
      });
      const { get, walkRest } = openProtocols({ resources: [Coat] });
      const whole = await get("/coats?sort=size");
      expect(whole.map(({ grade }: any) => grade)).toEqual([1, 1, 1, 1]);
      expect(await walkRest("/coats?sort=size&page[size]=1", direction)).toEqual(whole);
    },
  );

  it.each(["Asia/Tokyo", "America/Los_Angeles"])(
    "gives rows of your own their dates and children in %s",
    async (zone) => {
      vi.stubEnv("TZ", zone);
      const Shift = serializer("Shift", { source: shifts, fields: () => ({ id: t.id }) });
      const Day = serializer("Day", {
        source: days,
        fields: (f) => ({ id: t.date, shifts: f.hasMany(() => Shift, { foreignKey: "day" }) }),
      });
      const row = await db.selectFrom("days").selectAll().executeTakeFirstOrThrow();
      expect(await openProtocols({}).gateway.serialize(Day, row)).toEqual({
        id: "2024-03-10",
        shifts: range(50).map((id) => ({ id })),
      });
    },
  );

  it("hands over no more rows than the record budget and one, or than a parent's limit", async () => {
    const fetched: number[] = [];
    const counting: KyselyPlugin = {
      transformQuery: ({ node }) => node,
      transformResult: async ({ result }) => (fetched.push(result.rows.length), result),
    };
    const Shift = serializer("Shift", {
      source: table(db.withPlugin(counting), "shifts"),
      fields: (f) => ({
        id: t.id,
        peers: f.hasMany(() => Shift, { foreignKey: "day", primaryKey: "day" }),
        day: t.date,
      }),
    });
    const { request, get } = openProtocols({ resources: [Shift], limits: { records: 10 } });
    expect((await request("/shifts/1")).body.limit).toBe("records");
    expect(fetched.splice(0)).toEqual([1, 10]);
    await get("/shifts/1?includeLimit[peers]=2");
    expect(fetched).toEqual([1, 2]);
  });
});

it.each([
  [
    "PostgreSQL",
    (port: number) => new PostgresDialect({ pool: new pg.Pool({ host: "127.0.0.1", port, user: "test" }) }),
  ],
  ["MySQL", (port: number) => new MysqlDialect({ pool: createPool({ host: "127.0.0.1", port }) })],
])("a %s server that hangs up gives 503", async (_, dialectAt) => {
  const server = createServer((socket) => socket.destroy()).listen(0, "127.0.0.1");
  await once(server, "listening");
  const db = new Kysely<any>({ dialect: dialectAt((server.address() as AddressInfo).port) });
  onTestFinished(async () => {
    await db.destroy();
    server.close();
  });
  const { request } = openProtocols({
    resources: [serializer("Post", { source: table(db, "posts"), fields: () => ({ id: t.id }) })],
  });
  const { status, body } = await request("/posts");
  expect([status, body.code]).toEqual([503, "SERVICE_UNAVAILABLE"]);
  expect(JSON.stringify(body)).not.toContain("127.0.0.1");
});
