import { setTimeout as sleep } from "node:timers/promises";
import Sqlite from "better-sqlite3";
import { drizzle as overSqlite } from "drizzle-orm/better-sqlite3";
import { int, mysqlTable } from "drizzle-orm/mysql-core";
import { drizzle as overMysql } from "drizzle-orm/mysql2";
import { drizzle as overPg } from "drizzle-orm/node-postgres";
import { integer as pgInteger, pgTable } from "drizzle-orm/pg-core";
import { integer, sqliteTable } from "drizzle-orm/sqlite-core";
import { graphql } from "graphql";
import { Kysely, SqliteDialect } from "kysely";
import { createGateway, type GatewayOptions, serializer, type Source, t } from "serigraph";
import { table as drizzleTable } from "serigraph/drizzle";
import { database, type DatabaseOptions, table } from "serigraph/sql";
import { afterAll, beforeAll, beforeEach, describe, expect, it, vi } from "vitest";
import { DATABASE_KINDS, isAvailable, useDatabase } from "../support/databases.js";

const DRIZZLE = {
  postgres: {
    open: (url: string) => overPg(url),
    accounts: pgTable("accounts", { id: pgInteger().primaryKey(), balance: pgInteger() }),
  },
  mysql: {
    open: (url: string) => overMysql(url),
    accounts: mysqlTable("accounts", { id: int().primaryKey(), balance: int() }),
  },
  sqlite: {
    open: (url: string) => overSqlite(url),
    accounts: sqliteTable("accounts", { id: integer().primaryKey(), balance: integer() }),
  },
};

const TRANSFER =
  "update accounts set balance = balance + case id when 1 then -10 else 10 end where id in (1, 3)";

describe.each(DATABASE_KINDS.flatMap((kind) => ["Kysely", "Drizzle"].map((layer) => [kind, layer] as const)))(
  "a snapshot (%s) through %s",
  (kind, layer) => {
    describe.skipIf(!isAvailable(kind))("of three accounts", () => {
      const { run, url, dialect } = useDatabase(kind, { isShared: true });
      let db: any;
      beforeAll(async () => {
        await run(
          `${kind === "sqlite" ? "pragma journal_mode = wal;" : ""} create table accounts (id integer primary key, balance integer)`,
        );
        db =
          layer === "Drizzle"
            ? DRIZZLE[kind].open(url)
            : new Kysely({
                dialect: kind === "sqlite" ? new SqliteDialect({ database: new Sqlite(url) }) : dialect,
              });
      });
      beforeEach(() => run("delete from accounts; insert into accounts values (1, 100), (2, 100), (3, 100)"));
      afterAll(() => (layer === "Kysely" ? db.destroy() : db.$client[kind === "sqlite" ? "close" : "end"]()));

      function serve(snapshot: DatabaseOptions<any>["snapshot"], options: GatewayOptions = {}) {
        const routed = database(db, { snapshot });
        const source: Source<any> =
          layer === "Drizzle"
            ? drizzleTable(routed, DRIZZLE[kind].accounts)
            : table<any, string>(routed, "accounts", { key: "id" });
        const Account = serializer("Account", {
          source,
          cache: { ttl: 60_000 },
          writes: { update: true },
          fields: (f) => ({ id: t.id, balance: f.attribute(t.integer, { write: true }) }),
        });
        const gateway = createGateway({
          resources: [{ serializer: Account, export: true }],
          typeDefs: "extend type Query { total: Int }",
          resolvers: {
            Query: {
              async total(_: unknown, __: unknown, { find }: any) {
                const first = await find(Account, 1);
                await run(TRANSFER);
                // On PostgreSQL, this one fails.
                await find(Account, "x");
                return first.balance + (await find(Account, 3)).balance;
              },
            },
          },
          onError: () => {},
          ...options,
        });
        const send = (path: string, init?: RequestInit) =>
          gateway.fetch(new Request(`http://localhost${path}`, init));
        const total = async () =>
          JSON.parse(new TextDecoder().decode(await gateway.graphql({ query: "{ total }" }))).data.total;
        const startExport = async (init?: RequestInit) =>
          send("/accounts", { ...init, headers: { accept: "application/x-ndjson" } });
        return { gateway, send, total, startExport };
      }

      const sumOf = (lines: string) =>
        lines
          .trim()
          .split("\n")
          .reduce((sum, line) => sum + JSON.parse(line).balance, 0);
      const ONE_A_CHUNK = { limits: { maxPageSize: 1 } };

      it("shows a request none of what is committed meanwhile", async () => {
        expect(await serve(false).total()).toBe(210);
        const { total, gateway } = serve(true);
        expect(await total()).toBe(200);
        expect(await graphql({ schema: gateway.schema, source: "{ total }", contextValue: {} })).toEqual({
          data: { total: 200 },
        });
      });

      it("lasts through a short gap under graphql-js, and is never replaced after a long one", async () => {
        const balancesAfter = async (gap: number) => {
          const { schema } = serve(true).gateway;
          const field = schema.getQueryType()!.getFields().account!;
          const resolve = field.resolve!;
          let first: unknown;
          field.resolve = async (...args) => {
            if (args[1].id === "1") return (first = resolve(...args));
            await first;
            await Promise.all([run(TRANSFER), sleep(gap)]);
            return resolve(...args);
          };
          return graphql({
            schema,
            source: "{ a: account(id: 1) { balance } b: account(id: 3) { balance } }",
            contextValue: {},
          });
        };
        // A busy machine can make any gap a long one.
        const { a, b }: any = await vi.waitUntil(async () => {
          const { data, errors } = await balancesAfter(5);
          return !errors && data;
        }, 20_000);
        expect(a.balance + b.balance).toBe(200);
        expect(await balancesAfter(300)).toMatchObject({ data: { b: null }, errors: [{ path: ["b"] }] });
      });

      it("lasts for an export that has no timeout", async () => {
        const response = await serve(true, { limits: { maxPageSize: 1, timeout: Infinity } }).startExport();
        await sleep(20);
        expect(sumOf(await response.text())).toBe(300);
      });

      it("covers all the chunks of an export", async () => {
        for (const [snapshot, sum] of [
          [false, 310],
          [(_: unknown, { isExport }: any) => isExport, 300],
        ] as const) {
          const response = await serve(snapshot, ONE_A_CHUNK).startExport();
          await run(TRANSFER);
          expect(sumOf(await response.text())).toBe(sum);
        }
      });

      it("neither uses the cache nor fills it", async () => {
        const { send } = serve(({ header }) => header("x-snapshot") === "1");
        const balance = async (snapshot: string) =>
          ((await (await send("/accounts/1", { headers: { "x-snapshot": snapshot } })).json()) as any)
            .balance;
        expect(await balance("1")).toBe(100);
        await run(TRANSFER);
        expect(await balance("0")).toBe(90);
        await run(TRANSFER);
        expect([await balance("1"), await balance("0")]).toEqual([80, 90]);
      });

      it("is not taken by a request that writes", async () => {
        const init = {
          method: "PATCH",
          headers: { "content-type": "application/json" },
          body: '{"balance":5}',
        };
        expect(await (await serve(true).send("/accounts/1", init)).json()).toEqual({ id: 1, balance: 5 });
      });

      it("is given up when its export is cancelled, or is only asked for its headers", async () => {
        const { startExport, send } = serve(true, { limits: { maxPageSize: 1, timeout: 5000 } });
        // More than any of the pools has connections.
        for (let count = 0; count < 12; count++) {
          await (await startExport()).body!.cancel();
          await startExport({ method: "HEAD" });
        }
        expect((await send("/accounts/1")).status).toBe(200);
      });

      it("breaks an export off whose client has stopped reading", async () => {
        const { startExport, send } = serve(true, { limits: { maxPageSize: 1, timeout: 500 } });
        const response = await startExport();
        await sleep(800);
        expect((await send("/accounts/1")).status).toBe(200);
        await expect(response.text()).rejects.toThrow("The snapshot was given up");
      });
    });
  },
);
