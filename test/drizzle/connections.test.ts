import Sqlite from "better-sqlite3";
import { eq, sql } from "drizzle-orm";
import { drizzle as overSqlite } from "drizzle-orm/better-sqlite3";
import { Cache } from "drizzle-orm/cache/core";
import { drizzle as overMysql2 } from "drizzle-orm/mysql2";
import { drizzle as overPg } from "drizzle-orm/node-postgres";
import { drizzle as overPostgresJs } from "drizzle-orm/postgres-js";
import { withReplicas } from "drizzle-orm/sqlite-core";
import { drizzle as overProxy } from "drizzle-orm/sqlite-proxy";
import { sql as kyselySql } from "kysely";
import { createPool } from "mysql2";
import { createConnection } from "mysql2/promise";
import pg from "pg";
import postgresJs from "postgres";
import { type GatewayOptions, serializer, t } from "serigraph";
import { sqlFilter, withPreparedStatements } from "serigraph/drizzle";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { type AnyDrizzle, describeEachDriver, drizzleOver } from "../support/drizzle.js";
import { connect } from "../writes/client.js";
import { buildersOf, tableOf, useTables } from "./support.js";

describe("table", () => {
  const { define, serial } = buildersOf("sqlite");
  const tags = define("tags", { id: serial() });
  const db = () => overSqlite(new Sqlite(":memory:"));

  it.each<[string, () => unknown, string]>([
    ["a client", () => tableOf(new Sqlite(":memory:"), tags), "takes the instance that `drizzle()` returns"],
    [
      "a name",
      () => tableOf(db(), "tags"),
      "takes a table or view of your Drizzle schema, but was given a string",
    ],
    ["a transaction", () => db().transaction((tx) => tableOf(tx, tags)), "and not a transaction"],
    [
      "withReplicas",
      () => tableOf(withReplicas(db(), [db()]), tags),
      "Use `database(db.$primary, { replica })`",
    ],
    [
      "another driver",
      () =>
        tableOf(
          overProxy(async () => ({ rows: [] })),
          tags,
        ),
      "works with the drivers node-postgres, postgres-js, mysql2 and better-sqlite3",
    ],
    ["another version", () => tableOf({ session: {}, dialect: {} }, tags), "works with drizzle-orm 0.45"],
  ])("refuses %s", (_, declare, message) => expect(declare).toThrow(message));
});

class EmptyCache extends Cache {
  strategy = () => "explicit" as const;
  get = async () => undefined;
  put = async () => {};
  onMutate = async () => {};
}

describeEachDriver("Drizzle's connections", (database, driver) => {
  const { kind, url } = database;
  const { define, serial, text, time } = buildersOf(kind);
  const tags = define("tags", { id: serial(), tag_name: text().unique(), at: time() });
  const db = drizzleOver(database, driver, { max: 1 });
  const at = new Date("2024-03-10T09:00:00.123Z");
  const INK = { id: 1, name: "Ink", at: at.toISOString() };
  useTables(database, db, [[tags, [{ id: 1, tag_name: "Ink", at }]]]);

  function serve(over: AnyDrizzle, more: object = {}, options: GatewayOptions = {}) {
    const Tag = serializer("Tag", {
      source: tableOf(over, tags),
      fields: (f) => ({
        id: t.id,
        name: f.attribute(t.string, { from: "tag_name", write: true }),
        at: t.optional(t.timestamp),
      }),
      writes: { create: true, update: true },
      ...more,
    });
    return connect({ resources: [Tag], ...options });
  }

  /** Reads and writes at once, some of which fail. */
  async function exercise(over: AnyDrizzle): Promise<void> {
    const { get, post } = serve(over);
    const created = (name: string) => post("/tags", { name }).then(({ status }) => status);
    const answers = [
      get("/tags/1"),
      created("Ink"),
      created("a"),
      get("/tags/1"),
      created("Ink"),
      created("b"),
    ];
    expect(await Promise.all(answers)).toEqual([INK, 409, 201, INK, 409, 201]);
    expect(await over.$count(tags)).toBe(3);
  }

  it("are given back after each request", () => exercise(db));

  if (kind === "sqlite") return;

  it("may be given in the driver's other forms", async () => {
    const client: any = await {
      "node-postgres": async () => {
        const single = new pg.Client(url);
        return single.connect().then(() => single);
      },
      "postgres-js": async () => postgresJs(url, { prepare: false, fetch_types: false }),
      mysql2: () => createConnection(url),
    }[driver as "mysql2"]();
    onTestFinished(() => client.end());
    const over: AnyDrizzle =
      driver === "mysql2" ? overMysql2 : driver === "postgres-js" ? overPostgresJs : overPg;
    await exercise(over(client));
  });

  it("are read, but not written, under Drizzle's cache", async () => {
    const { get, post, logged } = serve(drizzleOver(database, driver, { cache: new EmptyCache() }));
    expect(await get("/tags/1")).toEqual(INK);
    expect((await post("/tags", { name: "a" })).status).toBe(500);
    expect(String(logged[0])).toContain(`A write to "tags" would not invalidate Drizzle's cache.`);
    expect(await db.$count(tags)).toBe(1);
  });

  it("neither read from that cache in tx.db nor fill it, but invalidate it", async () => {
    const cache = Object.assign(new EmptyCache(), {
      strategy: () => "all",
      get: vi.fn(async () => [[99]]),
      put: vi.fn(),
      onMutate: vi.fn(),
    });
    const { gateway } = serve(drizzleOver(database, driver, { cache }));
    const found = await gateway.transaction({}, async (tx) => {
      await tx.db.update(tags).set({ tag_name: "Paper" });
      return tx.db.select({ name: tags.tag_name }).from(tags).$withCache();
    });
    expect(found).toEqual([{ name: "Paper" }]);
    expect([cache.get, cache.put, cache.onMutate].map(({ mock }) => mock.calls.length)).toEqual([0, 0, 1]);
  });

  describe("when a request times out", () => {
    const seconds = driver === "postgres-js" ? 0.3 : 20;
    const mark = sql.raw(`/* ${database.name} */`);
    const sleep = sql`${mark} ${sql.raw(kind === "mysql" ? `sleep(${seconds}) = 0` : `pg_sleep(${seconds}) is not null`)}`;
    const limits = { timeout: 100 };
    const sleepers = async () => {
      const [list, column] =
        kind === "mysql" ? ["information_schema.processlist", "info"] : ["pg_stat_activity", "query"];
      const isActive = kind === "mysql" ? "true" : "state = 'active'";
      const text = `select ${column} as text from ${list} where ${isActive}`;
      const { rows } = await kyselySql.raw<{ text: string | null }>(text).execute(database.db);
      return rows.filter((row) => row.text?.includes(`/* ${database.name} */`));
    };
    const expectFree = async () => {
      await vi.waitFor(async () => expect(await sleepers()).toEqual([]), 5000);
      expect(await serve(db).get("/tags")).toEqual([INK]);
    };

    it("a read ends, and its connection serves again", async () => {
      const { send } = serve(db, { rows: () => sqlFilter(() => sleep) }, { limits });
      expect((await send("GET", "/tags")).status).toBe(504);
      await expectFree();
    });

    it("a statement of tx.db ends, and the write is rolled back", async () => {
      const writes = { update: true, after: ({ tx }: any) => tx.db.execute(sql`select ${sleep}`) };
      expect((await serve(db, { writes }, { limits }).patch("/tags/1", { name: "a" })).status).toBe(504);
      await expectFree();
    });
  });

  it("are replaced when the server ends one during a write", async () => {
    const end = kind === "mysql" ? "kill connection_id()" : "select pg_terminate_backend(pg_backend_pid())";
    const writes = { update: true, after: ({ tx }: any) => tx.db.execute(sql.raw(end)) };
    expect((await serve(db, { writes }).patch("/tags/1", { name: "a" })).status).toBeGreaterThanOrEqual(500);
    // postgres.js gives the last error of a session to the first statement of the next, whoever sends it.
    if (driver === "postgres-js") await vi.waitFor(() => db.$count(tags));
    await exercise(db);
  });

  it("send nothing more of a write once the server has ended its idle session", async () => {
    const [id, end] =
      kind === "mysql"
        ? ["connection_id()", "kill ?"]
        : ["pg_backend_pid()", "select pg_terminate_backend(?, 5000)"];
    async function after({ tx }: any) {
      const [own] = await tx.db.select({ id: sql.raw(id) }).from(tags);
      await database.run(end.replace("?", own.id));
      // postgres.js gives the connection's place to the next statement.
      if (driver === "postgres-js") await vi.waitFor(() => db.$count(tags));
      await tx.db.insert(tags).values({ tag_name: "late" });
    }
    expect(
      (await serve(db, { writes: { update: true, after } }).patch("/tags/1", { name: "a" })).status,
    ).toBe(503);
    await exercise(db);
  });

  if (driver === "mysql2") {
    it("cannot stream in tx.db", async () => {
      const streaming = serve(db).gateway.transaction({ scope: {} }, (tx: any) =>
        tx.db.select().from(tags).iterator().next(),
      );
      await expect(streaming).rejects.toThrow("`tx.db` cannot stream rows with `iterator()`.");
    });

    it("may be a pool with callbacks", async () => {
      const pool = createPool(url);
      onTestFinished(() => pool.promise().end());
      await exercise(overMysql2(pool));
    });
  }

  if (driver === "postgres-js") {
    it("are refused where postgres.js changes the names of columns", () => {
      const client = postgresJs(url, { transform: postgresJs.camel });
      expect(() => serve(overPostgresJs(client))).toThrow("The `transform` of postgres.js would rename");
    });
  }

  if (driver !== "node-postgres") return;

  it("prepare our statements in a pool that Drizzle uses too", async () => {
    const pool = new pg.Pool({ connectionString: url, max: 1 });
    onTestFinished(() => pool.end());
    const prepared: AnyDrizzle = overPg(withPreparedStatements(pool));
    const { get } = serve(prepared);
    for (let round = 0; round < 3; round++) {
      expect(await get("/tags/1")).toEqual(INK);
      expect(await prepared.select().from(tags)).toEqual([{ id: 1, tag_name: "Ink", at }]);
      const undone = prepared.transaction(async (tx: AnyDrizzle) => {
        await tx.update(tags).set({ tag_name: "a" }).where(eq(tags.id, 1));
        tx.rollback();
      });
      await expect(undone).rejects.toThrow("Rollback");
    }
    const { rows } = await prepared.execute(sql`select statement from pg_prepared_statements`);
    expect(rows).toContainEqual({ statement: expect.stringContaining('from "tags" t0') });
    await exercise(prepared);
    expect([pool.totalCount, pool.idleCount]).toEqual([1, 1]);
  });
});
