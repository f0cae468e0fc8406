import { Kysely, PostgresDialect, sql } from "kysely";
import pg from "pg";
import { createGateway, serializer, t } from "serigraph";
import { table, withPreparedStatements } from "serigraph/sql";
import { afterAll, beforeAll, expect, it } from "vitest";
import { describeEachDatabase } from "../support/databases.js";
import { postgresUrl } from "../support/environment.js";

describeEachDatabase(
  "withPreparedStatements",
  ({ name, run }) => {
    const pool = new pg.Pool({ connectionString: postgresUrl, options: `-c search_path=${name}`, max: 1 });
    const db = new Kysely<any>({ dialect: new PostgresDialect({ pool: withPreparedStatements(pool) }) });
    const Ink = serializer("Ink", {
      source: table(db, "inks"),
      writes: { update: true },
      fields: (f) => ({ id: t.id, name: f.attribute(t.string, { write: true }) }),
    });
    const gateway = createGateway({ resources: [Ink] });
    const send = async (path: string, init?: RequestInit) =>
      (await gateway.fetch(new Request(`http://localhost${path}`, init))).json();
    const prepared = async () => (await pool.query("select statement from pg_prepared_statements")).rows;

    beforeAll(() =>
      run(
        "create table inks (id integer primary key, name text); insert into inks values (1, 'red'), (2, 'blue')",
      ),
    );
    afterAll(() => db.destroy());

    it("prepares a statement once, whatever its values", async () => {
      // The first statement learns that the key needs no second reading.
      await send("/inks/1");
      const before = (await prepared()).length;
      for (const id of [1, 2, 1])
        expect(await send(`/inks/${id}`)).toEqual({ id, name: id === 1 ? "red" : "blue" });
      expect(await prepared()).toHaveLength(before + 1);
    });

    it("goes on after the table has gained a column, inside a transaction too", async () => {
      const patch = {
        method: "PATCH",
        headers: { "content-type": "application/json" },
        body: '{"name":"teal"}',
      };
      await send("/inks/2", patch);
      await run("alter table inks add column note text");
      expect(await send("/inks/2", patch)).toEqual({ id: 2, name: "teal" });
      for (let time = 0; time < 2; time++) expect(await send("/inks/2")).toEqual({ id: 2, name: "teal" });
    });

    it("shows what a driver needs to cancel a query", async () => {
      const wrapped: any = withPreparedStatements(pool);
      const client = await wrapped.connect();
      const { rows } = await client.query("values (pg_backend_pid())").finally(() => client.release());
      expect([wrapped.options, client.processID]).toEqual([pool.options, rows[0].column1]);
    });

    it("prepares only so many", async () => {
      for (let number = 0; number < 250; number++) {
        expect((await sql.raw(`select ${number} as number`).execute(db)).rows).toEqual([{ number }]);
      }
      expect((await prepared()).length).toBeLessThanOrEqual(201);
    });
  },
  ["postgres"],
);
