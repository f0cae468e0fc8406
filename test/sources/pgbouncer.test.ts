import { readFileSync } from "node:fs";
import { Kysely, PostgresDialect, type PostgresPool, sql } from "kysely";
import pg from "pg";
import { type Gateway, serializer, t } from "serigraph";
import { table, withPreparedStatements } from "serigraph/sql";
import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from "vitest";
import { emitDatabaseFile } from "../../src/cli/init/emit/database-file.js";
import { useDatabase } from "../support/databases.js";
import { postgresUrl } from "../support/environment.js";
import { pgbouncerPath, startPgbouncer } from "../support/pgbouncer.js";
import { startProxy } from "../support/tcp-proxy.js";
import { connect } from "../writes/client.js";

const SESSIONS = 2;
const MANUAL = readFileSync(new URL("../../docs/guides/deployment.md", import.meta.url), "utf8");
const ROLE_SETTINGS = MANUAL.match(/(?<=^alter role api )set .*$/gm)!.join(" ");
const GENERATED = emitDatabaseFile({ tables: [] } as any, { dialect: "postgres", redacted: "" } as any, ".");

/** The pool that a program makes. */
function poolIn(program: string, url: string): pg.Pool {
  const [expression] = /new pg\.Pool\(\{.*?\}\)/s.exec(program)!;
  return new Function("pg", "url", "databaseUrl", `return ${expression}`)(pg, url, url);
}

/** Starts a request, and returns what hangs up on it. */
function start(gateway: Gateway, path: string, init?: RequestInit): AbortController {
  const client = new AbortController();
  gateway.fetch(new Request(`http://localhost${path}`, { ...init, signal: client.signal })).catch(() => {});
  return client;
}

describe.skipIf(!postgresUrl || !pgbouncerPath)("behind PgBouncer in transaction mode", () => {
  const { db: direct, name, run } = useDatabase("postgres");
  let pgbouncer: Awaited<ReturnType<typeof startPgbouncer>>;
  beforeAll(async () => {
    await run(`
      create table notes (id serial primary key, title text);
      insert into notes (title) values ('first'), ('second');
      create view naps as select * from notes where pg_sleep(50) is not null`);
    pgbouncer = await startPgbouncer(postgresUrl!, SESSIONS, ROLE_SETTINGS);
  });
  afterAll(() => pgbouncer.stop());

  function open(pool: PostgresPool, timeout = 30_000) {
    const db = new Kysely<any>({ dialect: new PostgresDialect({ pool }) });
    onTestFinished(() => db.destroy());
    const resources = ["Note", "Nap"].map((model) =>
      serializer(model, {
        source: table(db.withSchema(name), `${model.toLowerCase()}s`),
        writes: { create: true, update: true, delete: true },
        fields: (f) => ({ id: t.id, title: f.attribute(t.string, { write: true }) }),
      }),
    );
    return { db, ...connect({ resources, limits: { timeout } }) };
  }

  /** Waits until that many statements run, and gives the ids of their sessions. */
  const running = (count: number) =>
    vi.waitFor(
      async () => {
        const { rows } = await sql<{ pid: number }>`select pid from pg_stat_activity
          where state = 'active' and query like ${`%"${name}".%`} and query not like '/*%'`.execute(direct);
        expect(rows).toHaveLength(count);
        return rows.map(({ pid }) => pid);
      },
      { timeout: 20_000, interval: 5 },
    );

  describe.each([
    ["the manual's pool", () => poolIn(MANUAL, pgbouncer.url)],
    ["the pool that init writes", () => poolIn(GENERATED, pgbouncer.url)],
    ["a pool that prepares statements", () => withPreparedStatements(poolIn(MANUAL, pgbouncer.url))],
  ])("%s", (_, pool) => {
    it("reads and writes, with more connections than there are sessions", async () => {
      const { get, post, planned, send } = open(pool());
      const visit = async (title: string) => {
        const { id } = (await post("/notes", { title })).body;
        for (let time = 0; time < 3; time++) expect(await get(`/notes/${id}`)).toEqual({ id, title });
        expect(
          await planned(`mutation { updateNote(id: ${id}, input: { title: "${title}!" }) { title } }`),
        ).toEqual({
          data: { updateNote: { title: `${title}!` } },
        });
        expect((await send("DELETE", `/notes/${id}`)).status).toBe(204);
      };
      await Promise.all([..."abcdef"].map(visit));
    });

    it("cancels a read and a write that waits for a lock, and nothing else", async () => {
      const { gateway, get } = open(pool());
      await direct.transaction().execute(async (holder) => {
        await sql`select from notes where id = 2 for update`.execute(holder);
        const reader = start(gateway, "/naps");
        await running(1);
        const writer = start(gateway, "/notes/2", { method: "DELETE" });
        const sessions = await running(2);
        reader.abort();
        expect(await get("/notes/1")).toEqual({ id: 1, title: "first" });
        await running(1);
        writer.abort();
        await running(0);
        // Closing the connections would also have ended the statements, but their sessions with them.
        const { rows } = await sql`select from pg_stat_activity where pid = any(${sessions})`.execute(direct);
        expect(rows).toHaveLength(2);
      });
      expect(await get("/notes/2")).toEqual({ id: 2, title: "second" });
    });
  });

  it("leaves no statement running whose cancels came to nothing", async () => {
    const proxy = await startProxy(pgbouncer.url);
    const { gateway } = open(poolIn(MANUAL, proxy.url));
    const reader = start(gateway, "/naps");
    await running(1);
    proxy.holdNew();
    reader.abort();
    await running(0);
  });

  it("frees its sessions after a burst that waited inside it", async () => {
    const hasty = open(poolIn(MANUAL, pgbouncer.url), 200);
    const burst = await Promise.all(Array.from({ length: 12 }, () => hasty.send("GET", "/naps")));
    expect(new Set(burst.map(({ status }) => status))).toEqual(new Set([504]));
    await hasty.db.destroy();
    await running(0);
    expect(await open(poolIn(MANUAL, pgbouncer.url)).get("/notes/1")).toEqual({ id: 1, title: "first" });
  });
});
