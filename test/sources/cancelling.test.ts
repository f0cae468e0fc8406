import { EventEmitter, once } from "node:events";
import { createServer, get } from "node:http";
import type { AddressInfo } from "node:net";
import { type Dialect, Kysely, MysqlDialect, PostgresDialect, type PostgresPool, sql } from "kysely";
import { createPool } from "mysql2";
import pg from "pg";
import { createGateway, type GatewayOptions, serializer, t } from "serigraph";
import { nodeHandler } from "serigraph/node";
import { table, withPreparedStatements } from "serigraph/sql";
import { beforeAll, beforeEach, expect, it, onTestFinished, vi } from "vitest";
import { describeEachDatabase } from "../support/databases.js";
import { mysqlUrl, postgresUrl } from "../support/environment.js";
import { startProxy } from "../support/tcp-proxy.js";

const until = (check: () => unknown) => vi.waitFor(check, { timeout: 20_000, interval: 5 });

function serve(db: Kysely<any>, options?: Partial<GatewayOptions>) {
  const named = (name: string, source: string, cache?: { ttl: number }) =>
    serializer(name, {
      source: table(db, source),
      writes: { update: true },
      cache,
      fields: (f) => ({ id: t.id, name: f.attribute(t.string, { write: true }) }),
    });
  const resources = [named("Tag", "tags"), named("Note", "notes"), named("Nap", "naps")];
  const gateway = createGateway({
    resources: [...resources, named("Memo", "notes", { ttl: 60_000 })],
    onError: () => {},
    ...options,
  });
  /** Starts a request, whose client can hang up. */
  const start = (path: string, method = "GET", body?: object) => {
    const client = new AbortController();
    const headers = { "content-type": "application/json" };
    const init = { method, headers, body: JSON.stringify(body), signal: client.signal };
    const status = gateway.fetch(new Request(`http://localhost${path}`, init)).then(
      (response) => response.status,
      () => "left",
    );
    return { status, hangUp: () => client.abort() };
  };
  return { gateway, start, status: (...request: Parameters<typeof start>) => start(...request).status };
}

describeEachDatabase(
  "a request that is stopped",
  ({ db: other, kind, name, run }) => {
    const isPostgres = kind === "postgres";
    const url = isPostgres ? postgresUrl! : mysqlUrl && new URL(`/${name}`, mysqlUrl).href;
    // MariaDB can stall every `sleep()` for seconds when two are killed at once, so `naps` waits for a lock there.
    const nap = isPostgres ? "pg_sleep(50) is not null" : `get_lock('${name}', 49 + id) = 0`;
    if (!isPostgres) beforeAll(() => sql`select get_lock(${name}, 0)`.execute(other));
    beforeAll(() =>
      run(`
        create table tags (id integer primary key, name text);
        create table notes (id integer primary key, name text);
        insert into tags values (1, 'ink');
        insert into notes values (1, 'old'), (2, 'old');
        create view naps as select id, name from tags where ${nap}`),
    );
    beforeEach(() => run("update notes set name = 'old'"));

    /** A plain pool, set up with no listeners. */
    function open(max: number, { at = url!, wrap = (pool: PostgresPool) => pool, more = {} } = {}) {
      const options = `-c search_path=${name}`;
      const settings = { connectionString: at, options, application_name: name, max, ...more };
      const dialect: Dialect = isPostgres
        ? new PostgresDialect({ pool: wrap(new pg.Pool(settings)) })
        : new MysqlDialect({ pool: createPool({ uri: at, connectionLimit: max }) });
      const logged: string[] = [];
      const db = new Kysely<any>({
        dialect,
        log: ({ query }) => void (query.sql.includes("serigraph catalog") || logged.push(query.sql)),
      });
      onTestFinished(() => db.destroy());
      const session = async () =>
        (await sql.raw(`select ${isPostgres ? "pg_backend_pid" : "connection_id"}() as id`).execute(db)).rows;
      return { db, logged, session };
    }

    /** Waits until the server is running so many statements of the pool's that name a table. */
    const running = (count: number, tables = "notes|naps") =>
      until(async () => {
        const { rows } = await (
          isPostgres
            ? sql<any>`select query from pg_stat_activity where application_name = ${name} and state = 'active'`
            : sql<any>`select info as query from information_schema.processlist where db = ${name}`
        ).execute(other);
        const pattern = new RegExp(`^(?!/\\*).*["\`](${tables})["\`]`, "s");
        expect(rows.filter(({ query }) => pattern.test(query))).toHaveLength(count);
      });

    /** Runs `work` while another session has locked the second note, or all of them for reads too. */
    async function whileLocked(what: "row" | "table", work: () => Promise<unknown>) {
      if (what === "table" && !isPostgres) {
        return other.connection().execute(async (holder) => {
          await sql`lock tables notes write`.execute(holder);
          await work().finally(() => sql`unlock tables`.execute(holder));
        });
      }
      return other.transaction().execute(async (holder) => {
        const lock = what === "row" ? "select id from notes where id = 2 for update" : "lock table notes";
        await sql.raw(lock).execute(holder);
        await work();
      });
    }

    const names = async () =>
      (await other.selectFrom("notes").select("name").orderBy("id").execute()).map((row) => row.name);

    it.each([
      ["REST", "/naps"],
      ["GraphQL", "/graphql?query={nap(id:1){name}}"],
    ])(
      "has its statement cancelled when its %s client hangs up, and keeps the connection",
      // A machine that stalls for half a second makes the connection look silent.
      { retry: 2 },
      async (_, path) => {
        const { db, logged, session } = open(1);
        const before = await session();
        const { gateway, status } = serve(db);
        const server = createServer(nodeHandler(gateway)).listen(0, "127.0.0.1");
        onTestFinished(() => void server.close());
        await once(server, "listening");
        const client = get(`http://127.0.0.1:${(server.address() as AddressInfo).port}${path}`);
        await running(1);
        client.on("error", () => {}).destroy();
        await running(0);
        expect(await status("/tags/1")).toBe(200);
        expect(logged.filter((each) => each.includes("naps"))).toHaveLength(1);
        expect(await session()).toEqual(before);
      },
    );

    it("has its statements cancelled when time runs out with the pool full", async () => {
      const { db } = open(2);
      const { status } = serve(db, { limits: { timeout: 300 } });
      const burst = await Promise.all(Array.from({ length: 20 }, () => status("/naps")));
      expect(new Set(burst)).toEqual(new Set([504]));
      await running(0);
      expect(await serve(db).status("/tags/1")).toBe(200);
    });

    it("starts none of the statements or transactions that were waiting for the pool", async () => {
      const { db, logged } = open(1);
      const { start, status } = serve(db);
      await status("/tags/1");
      await db.connection().execute(async () => {
        const waiting = [start("/tags"), start("/tags/1"), start("/tags/1", "PATCH", { name: "new" })];
        await running(0);
        for (const { hangUp } of waiting) hangUp();
        logged.length = 0;
      });
      await sql`select 1`.execute(db);
      expect(logged).toEqual(["select 1"]);
    });

    it("stops waiting for a locked row, and rolls back what it had written", async () => {
      const { db, logged, session } = open(1);
      const client = new AbortController();
      // Operations of one type would be one batch, which locks both rows before it writes either.
      const operations = ["memos", "notes"].map((type, index) => ({
        op: "update",
        data: { type, id: String(index + 1), attributes: { name: "new" } },
      }));
      const request = new Request("http://localhost/operations", {
        method: "POST",
        headers: { "content-type": 'application/vnd.api+json; ext="https://jsonapi.org/ext/atomic"' },
        body: JSON.stringify({ "atomic:operations": operations }),
        signal: client.signal,
      });
      await whileLocked("row", async () => {
        serve(db)
          .gateway.fetch(request)
          .catch(() => {});
        await until(() => expect(logged.join("\n")).toMatch(/^update/m));
        await running(1, `notes(?=.*for (no key )?update)`);
        client.abort();
        await session();
        expect(logged.at(-2)).toBe("rollback");
      });
      expect(await names()).toEqual(["old", "old"]);
    });

    it("answers 504 to writes that wait for a locked row or for the pool, and frees the pool", async () => {
      const { db } = open(2);
      const { status } = serve(db, { limits: { timeout: 300 } });
      const mutation = { query: 'mutation { updateNote(id: 2, input: { name: "new" }) { id } }' };
      await whileLocked("row", async () => {
        const inGraphql = status("/graphql", "POST", mutation);
        const all = Array.from({ length: 5 }, () => status("/notes/2", "PATCH", { name: "new" }));
        expect(new Set(await Promise.all(all))).toEqual(new Set([504]));
        await inGraphql;
        await running(0);
        expect(await serve(db).status("/notes/1", "PATCH", { name: "next" })).toBe(200);
      });
      expect(await names()).toEqual(["next", "old"]);
    });

    it("keeps its connection from others until a late cancel has arrived", async () => {
      const proxy = await startProxy(url!);
      const { db } = open(1, { at: proxy.url });
      const { start, status } = serve(db);
      await status("/notes/1");
      const letThrough = proxy.holdNew();
      await whileLocked("table", async () => {
        const first = start("/notes/1");
        await running(1);
        first.hangUp();
        await until(() => expect(proxy.connections()).toBe(2));
      });
      // The statement has ended by itself, and its cancel is still on the way.
      await running(0);
      const next = sql.raw(`select ${isPostgres ? "pg_sleep(0.2)::text = ''" : "sleep(0.2) = 0"} as whole`);
      const answer = next.execute(db);
      await running(0);
      letThrough();
      expect((await answer).rows).toEqual([{ whole: isPostgres ? true : 1 }]);
    });

    it("does not fail the requests that were waiting for its load into the cache", async () => {
      const { start, status } = serve(open(2).db);
      await status("/memos/2");
      let second!: Promise<unknown>;
      await whileLocked("table", async () => {
        const first = start("/memos/1");
        await running(1);
        second = status("/memos/1");
        await running(1);
        first.hangUp();
        await first.status;
      });
      expect(await second).toBe(200);
    });

    it("does not fail the requests that were asking the catalog with it", async () => {
      const { db } = open(1);
      const { start } = serve(db);
      const second = await db.connection().execute(async () => {
        const [leaving, staying] = [start("/tags/1"), start("/tags/1")];
        await running(0);
        leaving.hangUp();
        await leaving.status;
        return staying;
      });
      expect(await second.status).toBe(200);
    });

    it.each(["transaction", "connection"] as const)(
      "leaves a %s of the application's whole",
      async (method) => {
        const { db } = open(1);
        await db[method]().execute(async (own: Kysely<any>) => {
          if (method === "connection") await sql`begin`.execute(own);
          await sql`update tags set name = ${method}`.execute(own);
          const { start } = serve(own);
          await whileLocked("table", async () => {
            const request = start("/notes/1");
            await running(1);
            request.hangUp();
            await request.status;
            // Long enough for a cancel, had there been one.
            await sql.raw(`select ${isPostgres ? "pg_sleep" : "sleep"}(0.1)`).execute(other);
            await running(1);
          });
          if (method === "connection") await sql`commit`.execute(own);
        });
        expect(await other.selectFrom("tags").select("name").execute()).toEqual([{ name: method }]);
      },
    );

    it("closes a silent connection, and then the pool's others without trying them", async () => {
      const proxy = await startProxy(url!);
      const { db } = open(3, { at: proxy.url });
      const { status } = serve(db);
      await whileLocked("table", async () => {
        for (let count = 0; count < 3; count++) void status("/notes/1");
        await running(3);
      });
      await running(0);
      await Promise.all([1, 2, 3].map(() => status("/tags/1")));
      proxy.silence();
      const hasty = serve(db, { limits: { timeout: 50 } });
      expect(await hasty.status("/tags/1")).toBe(504);
      // Two of these hold the other silent connections, so the third gets in only when the first has been closed.
      const hold = (count: number): Promise<void> =>
        count === 0 ? Promise.resolve() : db.connection().execute(() => hold(count - 1));
      await hold(3);
      expect(await Promise.all([1, 2, 3].map(() => status("/tags/1")))).toEqual([200, 200, 200]);
    });

    it.each(["transaction", "update"])(
      "closes a connection that goes silent at a write's %s",
      async (word) => {
        const proxy = await startProxy(url!);
        const { db } = open(1, { at: proxy.url });
        const { start, status } = serve(db);
        await status("/notes/1");
        const silenced = proxy.silenceAt(word === "update" ? `update ${isPostgres ? '"' : "`"}` : word);
        const write = start("/notes/1", "PATCH", { name: "lost" });
        await silenced;
        write.hangUp();
        expect(await status("/notes/2", "PATCH", { name: "next" })).toBe(200);
        expect(await names()).toEqual(["old", "next"]);
      },
    );

    it.each([
      ["read", "from", "GET", undefined],
      ["write", "transaction", "PATCH", { name: "lost" }],
    ])("lets the pool end while a silent %s is still being stopped", async (_, word, method, body) => {
      const proxy = await startProxy(url!);
      const { db } = open(1, { at: proxy.url });
      const { start, status } = serve(db);
      await status("/notes/1");
      const silenced = proxy.silenceAt(word);
      const request = start("/notes/1", method, body);
      await silenced;
      request.hangUp();
      await expect(db.destroy()).resolves.toBeUndefined();
      expect(await request.status).toBe(499);
    });

    it("leaves EventEmitter as it was", async () => {
      const methods = () => [Reflect.get(EventEmitter, "init"), Reflect.get(EventEmitter.prototype, "emit")];
      const before = methods();
      expect(await serve(open(1).db).status("/tags/1")).toBe(200);
      expect(methods()).toEqual(before);
    });

    if (!isPostgres) {
      it("kills no session of the same number on another server", async () => {
        const proxy = await startProxy(url!);
        const { start, status } = serve(open(1, { at: proxy.url }).db);
        await status("/notes/1");
        const [{ host }] = (await sql<any>`select @@hostname as host`.execute(other)).rows;
        await whileLocked("table", async () => {
          const request = start("/notes/1");
          await running(1);
          const renamed = (chunk: Buffer) => chunk.toString("latin1").replace(`${host} `, `${host}_`);
          proxy.rewrite((chunk) => Buffer.from(renamed(chunk), "latin1"));
          request.hangUp();
          expect(await status("/tags/1")).toBe(200);
          expect(proxy.sent()).not.toContain("kill");
        });
      });
      return;
    }

    it("has a prepared statement cancelled", async () => {
      const { start, status } = serve(open(1, { wrap: withPreparedStatements }).db);
      for (let time = 0; time < 3; time++) await status("/notes/1");
      await whileLocked("table", async () => {
        const request = start("/notes/1");
        await running(1);
        request.hangUp();
        expect(await status("/tags/1")).toBe(200);
      });
      expect(await status("/notes/1")).toBe(200);
    });

    it("has a statement cancelled that the driver's query_timeout gave up on", async () => {
      const { status } = serve(open(1, { more: { query_timeout: 300 } }).db);
      expect(await status("/naps")).toBe(504);
      await running(0);
    });

    it("is committed if its client hangs up during the commit", async () => {
      await run(`
        create function wait() returns trigger language plpgsql as $$ begin perform from notes for update; return null; end $$;
        create constraint trigger waiting after update on tags initially deferred for each row execute function wait()`);
      onTestFinished(() => run("drop function wait cascade"));
      const { db, logged } = open(1);
      const commits = sql`select from pg_stat_activity
        where application_name = ${name} and query = 'commit' and wait_event_type = 'Lock'`;
      await whileLocked("row", async () => {
        const write = serve(db).start("/tags/1", "PATCH", { name: "kept" });
        await until(async () => expect((await commits.execute(other)).rows).toHaveLength(1));
        write.hangUp();
        await sql`select pg_sleep(0.1)`.execute(other);
      });
      await until(() => expect(logged).toContain("commit"));
      expect(await other.selectFrom("tags").select("name").execute()).toEqual([{ name: "kept" }]);
    });

    it("is served through a pool of another driver's, which cannot cancel", async () => {
      const wrap = (pool: PostgresPool): any => ({
        end: () => pool.end(),
        async connect() {
          const client = await pool.connect();
          const query = async (text: string, values: unknown[]) =>
            client.query(await Promise.resolve(text), values);
          return { query, release: () => client.release() };
        },
      });
      const { status } = serve(open(1, { wrap }).db);
      expect([await status("/notes/1", "PATCH", { name: "new" }), await status("/notes/1")]).toEqual([
        200, 200,
      ]);
    });
  },
  ["postgres", "mysql"],
);
