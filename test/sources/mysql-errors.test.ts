import { Kysely, MysqlDialect, sql } from "kysely";
import { createPool, type PoolOptions } from "mysql2";
import { serializer, t } from "serigraph";
import { table } from "serigraph/sql";
import { beforeAll, expect, it, onTestFinished } from "vitest";
import { openProtocols } from "../support/protocols.js";
import { describeEachDatabase } from "../support/databases.js";
import { mysqlUrl } from "../support/environment.js";

describeEachDatabase(
  "the errors of a server and its pool",
  ({ db, name, run }) => {
    // Each server sends only its own numbers, so a function raises the others.
    beforeAll(() =>
      run(`
        create table faults (id integer primary key);
        create function fail(number integer) returns integer reads sql data begin
          signal sqlstate 'HY000' set mysql_errno = number;
          return 0;
        end;
        create view failing as select fail(id) as id from faults;
        create table notes (id integer primary key, twice integer as (id * 2));
        insert into notes (id) values (1);
      `),
    );

    const serve = (from: string, database = db) => {
      const Note = serializer("Note", {
        source: table(database, from),
        fields: (f) => ({ id: f.attribute(t.integer, { filter: true }) }),
      });
      return openProtocols({ resources: [Note] });
    };

    it.each([
      [1203, "too many connections of one user", 503],
      [1524, "a way to log in that the server lacks", 503],
      [1862, "an expired password", 503],
      [3159, "a connection without the required TLS", 503],
      [1927, "MariaDB closed the connection", 503],
      [3169, "MySQL closed the session", 503],
      [4031, "MySQL closed an idle connection", 503],
      [1290, "a read-only server", 503],
      [1114, "a full table", 503],
      [1047, "a node that has left its cluster", 503],
      [1969, "MariaDB's time limit", 504],
      [3024, "MySQL's time limit", 504],
      [1205, "a wait for a lock", 504],
      [3700, "a pattern too big for MySQL", 400],
      [3988, "text that MySQL cannot convert", 400],
      [1146, "a missing table", 500],
    ])("answers %i, %s, with %i", async (number, _, status) => {
      await run(`delete from faults; insert into faults values (${number})`);
      expect((await serve("failing").request("/notes?filter[id]=1")).status).toBe(status);
    });

    it("answers 503 for unknown users, whichever way to log in the server offers them", async () => {
      for (const user of ["nobody", "nobody2", "x", "yy", "zzz"]) {
        const { hostname: host, port } = new URL(mysqlUrl!);
        const pool = createPool({ host, port: Number(port) || 3306, user, password: "wrong" });
        const refused = new Kysely<any>({ dialect: new MysqlDialect({ pool }) });
        onTestFinished(() => refused.destroy());
        expect((await serve("notes", refused).request("/notes")).status).toBe(503);
      }
    });

    it.each<PoolOptions>([{ waitForConnections: false }, { queueLimit: 1 }])(
      "answers 503 while a pool with %o is full",
      async (options) => {
        const pool = createPool({ uri: new URL(`/${name}`, mysqlUrl).href, connectionLimit: 1, ...options });
        const limited = new Kysely<any>({ dialect: new MysqlDialect({ pool }) });
        onTestFinished(() => limited.destroy());
        const { request } = serve("notes", limited);
        const queued = new Promise<void>((resolve) => pool.once("enqueue", resolve));
        let waiting: Promise<unknown> | undefined;
        await limited.connection().execute(async () => {
          if (options.queueLimit) {
            waiting = sql`select 1`.execute(limited);
            await queued;
          }
          expect((await request("/notes")).status).toBe(503);
        });
        await waiting;
        expect((await request("/notes")).status).toBe(200);
      },
    );

    it("refuses a value for a generated column as the client's mistake", async () => {
      const Note = serializer("Note", {
        source: table(db, "notes"),
        writes: { update: true },
        fields: (f) => ({ id: t.id, twice: f.attribute(t.integer, { write: true }) }),
      });
      const { errors } = await openProtocols({ resources: [Note] }).planned(
        "mutation { updateNote(id: 1, input: { twice: 5 }) { id } }",
      );
      expect(errors![0]!.extensions.code).toBe("INVALID_INPUT");
    });
  },
  ["mysql"],
);
