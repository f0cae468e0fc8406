import Sqlite from "better-sqlite3";
import { Kysely, MysqlDialect, PostgresDialect, sql, SqliteDialect } from "kysely";
import { createPool } from "mysql2";
import pg from "pg";
import { serializer, t } from "serigraph";
import { table, withPreparedStatements } from "serigraph/sql";
import { beforeAll, describe, expect, it, onTestFinished } from "vitest";
import { describeEachDatabase } from "../support/databases.js";
import { mysqlUrl, postgresUrl } from "../support/environment.js";
import { openProtocols, range } from "../support/protocols.js";
import { startProxy } from "../support/tcp-proxy.js";

const ROWS = 1000;
const ROW_BYTES = 200_000;
const IDS = `create table ids (id integer primary key); insert into ids values ${range(ROWS).map((id) => `(${id})`)};`;
const PAGE = `/scans?page[size]=${ROWS}`;

function open(db: Kysely<any>) {
  const Scan = serializer("Scan", {
    source: table(db, "scans"),
    fields: () => ({ id: t.id, body: t.string }),
  });
  const { get, request, planned } = openProtocols({ resources: [Scan], limits: { memoryBytes: 8_000_000 } });
  return {
    refusal: async (path = PAGE) => (await request(path)).body.limit,
    graphqlRefusal: async () =>
      (await planned(`{ scans(limit: ${ROWS}) { body } }`)).errors?.[0]?.extensions.limit,
    oneLength: async () => (await get("/scans/1")).body.length,
  };
}

describeEachDatabase(
  "a page that is too large for memory",
  ({ db, kind, name, run }) => {
    beforeAll(() => run(`${IDS} create view scans as select id, repeat('x', ${ROW_BYTES}) as body from ids`));
    const postgres = (connectionString: string) =>
      new pg.Pool({ connectionString, options: `-c search_path=${name}`, max: 1 });
    const mysql = (uri: string, compress: boolean) =>
      new MysqlDialect({ pool: createPool({ uri, compress, connectionLimit: 1 }) });
    const dialects =
      kind === "postgres"
        ? {
            plain: (url: string) => new PostgresDialect({ pool: postgres(url) }),
            prepared: (url: string) => new PostgresDialect({ pool: withPreparedStatements(postgres(url)) }),
          }
        : { plain: (url: string) => mysql(url, false), compressed: (url: string) => mysql(url, true) };

    it.each(Object.entries(dialects))(
      "fails its statement before it has arrived: %s",
      async (_, dialectAt) => {
        const proxy = await startProxy(
          kind === "postgres" ? postgresUrl! : new URL(`/${name}`, mysqlUrl).href,
        );
        const failed: string[] = [];
        const own = new Kysely<any>({
          dialect: dialectAt(proxy.url),
          log: ({ level, query }) => void (level === "error" && failed.push(query.sql)),
        });
        onTestFinished(() => own.destroy());
        const { refusal, graphqlRefusal, oneLength } = open(own);
        expect([await refusal(), await graphqlRefusal()]).toEqual(["memoryBytes", "memoryBytes"]);
        expect(await oneLength()).toBe(ROW_BYTES);
        expect(failed).toHaveLength(2);
        expect(proxy.received()).toBeLessThan((ROWS * ROW_BYTES) / 2);
      },
    );

    it("is read to its end in a transaction of the application's, which goes on", async () => {
      await db.transaction().execute(async (own) => {
        expect(await open(own).refusal("/scans?page[size]=100")).toBe("memoryBytes");
        expect((await sql`select id from ids where id <= 2`.execute(own)).rows).toHaveLength(2);
      });
    });
  },
  ["postgres", "mysql"],
);

describe("a page that is too large for memory (sqlite)", () => {
  function openSqlite(wrap = (database: Sqlite.Database): any => database) {
    const made = { rows: 0 };
    const database = new Sqlite(":memory:")
      .function("body", () => (made.rows++, "x".repeat(ROW_BYTES)))
      .exec(`${IDS} create view scans as select id, body() as body from ids`);
    const db = new Kysely<any>({ dialect: new SqliteDialect({ database: wrap(database) }) });
    return { made, database, ...open(db) };
  }

  it("stops between two rows", async () => {
    const { made, refusal, graphqlRefusal, oneLength } = openSqlite();
    expect([await refusal(), await graphqlRefusal()]).toEqual(["memoryBytes", "memoryBytes"]);
    expect(made.rows).toBeLessThan(ROWS / 10);
    expect(await oneLength()).toBe(ROW_BYTES);
  });

  it("does not keep the application from writing to the same database meanwhile", async () => {
    const { database, oneLength } = openSqlite();
    await oneLength();
    const reading = oneLength();
    const write = database.prepare("update ids set id = id where id = 2");
    for (let turn = 0; turn < 1000; turn++) expect((await write.run()).changes).toBe(1);
    expect(await reading).toBe(ROW_BYTES);
  });

  it("is counted as a whole by a driver that cannot read row by row", async () => {
    const { refusal, oneLength } = openSqlite((database) => ({
      prepare(text: string) {
        const statement = database.prepare(text);
        return { reader: statement.reader, all: (values: unknown[]) => statement.all(values) };
      },
    }));
    expect([await oneLength(), await refusal("/scans?page[size]=100")]).toEqual([ROW_BYTES, "memoryBytes"]);
  });
});
