import { mkdtempSync, rmSync } from "node:fs";
import { Socket } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import Sqlite from "better-sqlite3";
import { type Dialect, Kysely, MysqlDialect, PostgresDialect, sql, SqliteDialect } from "kysely";
import { createPool } from "mysql2";
import pg from "pg";
import { serializer, t } from "serigraph";
import { table } from "serigraph/sql";
import { beforeAll, describe, expect, it, onTestFinished } from "vitest";
import { describeEachDatabase, eitherSpelling } from "../support/databases.js";
import { mysqlUrl, postgresUrl } from "../support/environment.js";
import { range } from "../support/protocols.js";
import { connect } from "../writes/client.js";

const NOTES = "create table notes (id integer primary key, title text); insert into notes values (1, 'old');";

function open(dialect: Dialect, name = "notes") {
  const db = new Kysely<any>({ dialect });
  onTestFinished(() => db.destroy());
  const Note = serializer("Note", {
    source: table(db, name),
    writes: { update: true },
    fields: (f) => ({ id: t.id, title: f.attribute(t.string, { write: true }) }),
  });
  const { send, planned } = connect({ resources: [Note] });
  const codeOf = async (query: string) => (await planned(query)).errors?.[0].extensions.code;
  return {
    db,
    read: async () => [(await send("GET", "/notes")).status, await codeOf("{ note(id: 1) { title } }")],
    write: async (title = "new") => [
      (await send("PATCH", "/notes/1", { title })).status,
      await codeOf(`mutation { updateNote(id: 1, input: { title: "${title}" }) { id } }`),
    ],
  };
}

const SERVED = [200, undefined];
const CONFLICT = [409, "CONFLICT"];
const AWAY = [503, "SERVICE_UNAVAILABLE"];
const SLOW = [504, "GATEWAY_TIMEOUT"];

describeEachDatabase(
  "a database that is slow or away",
  ({ db: other, name, run }) => {
    beforeAll(() =>
      run(`${NOTES}
        create view slow as select * from notes where pg_sleep(0.4) is not null;
        create function conflict() returns boolean language plpgsql as $$ begin raise sqlstate '40001'; end $$;
        create view conflicting as select * from notes where conflict()`),
    );
    const postgres = (setting: string, more?: pg.PoolConfig) => {
      const options = `-c search_path=${name} ${setting && `-c ${setting}`}`;
      return new PostgresDialect({ pool: new pg.Pool({ connectionString: postgresUrl, options, ...more }) });
    };

    it("is a 504 after statement_timeout", async () => {
      const { read, write } = open(postgres("statement_timeout=50"), "slow");
      expect([await read(), await write()]).toEqual([SLOW, SLOW]);
    });

    it("is a 504 after the driver's query_timeout", async () => {
      expect(await open(postgres("", { query_timeout: 50 }), "slow").read()).toEqual(SLOW);
    });

    it("is a 504 after lock_timeout, but a 409 for a write that waited for another", async () => {
      const { read, write } = open(postgres("lock_timeout=20"));
      await other.transaction().execute(async (holder) => {
        await sql`select from notes for update`.execute(holder);
        expect(await write()).toEqual(CONFLICT);
        await sql`lock table notes`.execute(holder);
        expect(await read()).toEqual(SLOW);
      });
    });

    it("is a 503 for writes alone on a read-only server", async () => {
      const { read, write } = open(postgres("default_transaction_read_only=on"));
      expect([await read(), await write()]).toEqual([SERVED, AWAY]);
    });

    it("is a 503 for the error with which a standby ends a read", async () => {
      expect(await open(postgres(""), "conflicting").read()).toEqual(AWAY);
    });

    it("is a 503 once the application has closed its pool", async () => {
      const { db, read } = open(postgres(""));
      expect(await read()).toEqual(SERVED);
      await db.destroy();
      expect(await read()).toEqual(AWAY);
    });
  },
  ["postgres"],
);

describeEachDatabase(
  "a database that is slow or away",
  ({ db: other, name, run }) => {
    beforeAll(() =>
      run(`${NOTES} create table digits (n integer);
        insert into digits values ${range(100)
          .map((n) => `(${n})`)
          .join()};
        create view slow as select id, title from notes
          where id < (select sum(a.n * b.n + c.n * d.n) from digits a, digits b, digits c, digits d)`),
    );
    const mysql = (setting: string) =>
      new MysqlDialect({
        pool: createPool(new URL(`/${name}`, mysqlUrl).href),
        onCreateConnection: async (connection) =>
          void (await connection.executeQuery(sql.raw(`set session ${setting}`).compile(other))),
      });

    it("is a 504 after the server's time limit", async () => {
      const limit = eitherSpelling("max_statement_time = 0.05", "max_execution_time = 50");
      const { read, write } = open(mysql(limit), "slow");
      expect([await read(), await write()]).toEqual([SLOW, SLOW]);
    });

    it("is a 503 for writes alone on a read-only server", async () => {
      const { read, write } = open(mysql("transaction read only"));
      expect([await read(), await write()]).toEqual([SERVED, AWAY]);
    });
  },
  ["mysql"],
);

describe("a name that is not resolved, or a network that is down", () => {
  it.each(["EAI_AGAIN", "EAI_FAIL", "ENETUNREACH", "EADDRNOTAVAIL"])("is a 503 for %s", async (code) => {
    // It fails as a socket does, before it reaches any network.
    const stream = () => {
      const socket = new Socket();
      process.nextTick(() => socket.destroy(Object.assign(new Error(code), { code })));
      return Object.assign(socket, { connect: () => socket });
    };
    // An old `pg` takes a socket, but no function that makes one.
    class Client extends pg.Client {
      constructor() {
        super({ stream: stream() as never });
      }
    }
    for (const dialect of [
      new PostgresDialect({ pool: Object.assign(new pg.Pool(), { Client }) }),
      new MysqlDialect({ pool: createPool({ stream }) }),
    ]) {
      const { read, write } = open(dialect);
      expect([await read(), await write()]).toEqual([AWAY, AWAY]);
    }
  });
});

describe("a SQLite file", () => {
  function openFile(options?: Sqlite.Options) {
    const folder = mkdtempSync(join(tmpdir(), "serigraph-"));
    const other = new Sqlite(join(folder, "notes.sqlite")).exec(NOTES);
    onTestFinished(() => {
      other.close();
      rmSync(folder, { recursive: true });
    });
    const database = new Sqlite(other.name, options);
    return { other, database, ...open(new SqliteDialect({ database })) };
  }

  it("is a 503 for writes where it is read-only", async () => {
    const { read, write } = openFile({ readonly: true });
    expect([await read(), await write()]).toEqual([SERVED, AWAY]);
  });

  it("is a 503 for writes where it is full", async () => {
    const { database, read, write } = openFile();
    database.pragma("max_page_count = 1");
    expect([await write("long".repeat(5000)), await read()]).toEqual([AWAY, SERVED]);
  });

  it("is a 503 while another connection has locked it", async () => {
    const { other, read, write } = openFile({ timeout: 0 });
    other.exec("begin exclusive");
    expect([await read(), await write()]).toEqual([AWAY, AWAY]);
    other.exec("rollback");
    expect(await write()).toEqual(SERVED);
  });
});
