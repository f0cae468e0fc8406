import { Kysely, type PostgresPool, PostgresDialect, sql } from "kysely";
import pg from "pg";
import { createGateway, serializer, t } from "serigraph";
import { table, withPreparedStatements } from "serigraph/sql";
import { beforeEach, expect, it, onTestFinished } from "vitest";
import { describeEachDatabase } from "../support/databases.js";
import { postgresUrl } from "../support/environment.js";

describeEachDatabase(
  "a transaction whose rollback the driver gives up on",
  ({ db: other, name, run }) => {
    beforeEach(() =>
      run(`
        drop table if exists inks;
        create table inks (id integer primary key, name text);
        insert into inks values (1, 'red'), (2, 'blue')`),
    );

    it.each([
      ["a pool", (pool: PostgresPool) => pool],
      ["a pool that prepares statements", withPreparedStatements],
    ])("is not committed by the next write through %s", async (_, wrap) => {
      const options = `-c search_path=${name}`;
      const pool = new pg.Pool({ connectionString: postgresUrl, options, max: 1, query_timeout: 500 });
      // Later connections may take their time.
      pool.once("connect", () => delete pool.options.query_timeout);
      const db = new Kysely<any>({ dialect: new PostgresDialect({ pool: wrap(pool) }) });
      onTestFinished(() => db.destroy());
      const Ink = serializer("Ink", {
        source: table(db, "inks"),
        writes: { update: true },
        fields: (f) => ({ id: t.id, name: f.attribute(t.string, { write: true }) }),
      });
      const gateway = createGateway({ resources: [Ink], onError: () => {} });
      const rename = async (name: string, ...ids: string[]) => {
        const operations = ids.map((id) => ({
          op: "update",
          data: { type: "inks", id, attributes: { name } },
        }));
        const request = new Request("http://localhost/operations", {
          method: "POST",
          headers: { "content-type": 'application/vnd.api+json; ext="https://jsonapi.org/ext/atomic"' },
          body: JSON.stringify({ "atomic:operations": operations }),
        });
        return (await gateway.fetch(request)).status;
      };

      // The second update waits for this lock, and the rollback waits behind it.
      await other.transaction().execute(async (holder) => {
        await sql`select from inks where id = 2 for update`.execute(holder);
        expect(await rename("grey", "1", "2")).toBe(504);
      });
      expect(await rename("teal", "2")).toBe(200);
      const { rows } = await sql`select name from inks order by id`.execute(other);
      expect(rows).toEqual([{ name: "red" }, { name: "teal" }]);
    });
  },
  ["postgres"],
);
