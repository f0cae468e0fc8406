import { Kysely, PostgresDialect, sql } from "kysely";
import pg from "pg";
import { createGateway, serializer, t } from "serigraph";
import { table, withPreparedStatements } from "serigraph/sql";
import { afterAll, beforeAll, expect, it, onTestFinished, vi } from "vitest";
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

    it("makes room for a statement that is in use, and keeps it while others come and go", async () => {
      const used = async () => {
        await sql`select 'used'`.execute(db);
        return (
          await pool.query("select name from pg_prepared_statements where statement = $1", ["select 'used'"])
        ).rows;
      };
      vi.useFakeTimers({ toFake: ["Date"] });
      onTestFinished(() => void vi.useRealTimers());
      const names = new Set<string>();
      for (let number = 1; number <= 500; number++) {
        await sql.raw(`select ${number} as junk`).execute(db);
        if (number > 200 && number % 50 === 0) names.add((await used())[0].name);
      }
      expect(names.size).toBe(1);
      expect(await prepared()).toHaveLength(200);
    });

    it.each(["(select 1 as one) union all (select 2)", "with two as (select 2) select * from two"])(
      "prepares %s",
      async (statement) => {
        await sql.raw(statement).execute(db);
        expect(await prepared()).toContainEqual({ statement });
      },
    );

    it("counts the rows of a write that starts with `with`", async () => {
      for (let time = 0; time < 2; time++) {
        const write = sql`with one as (select 1) update inks set name = name`;
        expect((await write.execute(db)).numAffectedRows).toBe(2n);
      }
    });

    /** How many rows of a column equal a value, by a statement that does not return the column. */
    async function changing(type: string, stored: string, first: string) {
      await run(
        `drop table if exists pens; create table pens (value ${type}); insert into pens values ('${stored}')`,
      );
      const count = async (value: string) =>
        (await sql`select 1 as ${sql.id(type)} from pens where value = ${value}`.execute(db)).rows.length;
      for (let time = 0; time < 2; time++) expect(await count(first)).toBe(1);
      const change = (to: string, value: string) =>
        run(`alter table pens alter value type ${to} using '${value}'`);
      return { count, change };
    }

    it.each([
      ["date", "2024-03-10", "timestamptz", "2024-03-10T12:00:00Z"],
      ["timestamp", "2024-03-10T09:00:00", "timestamptz", "2024-03-10T12:00:00+05:30"],
      ["real", "0.5", "double precision", "0.1"],
      ["integer", "1", "bigint", "5000000000"],
      ["smallint", "1", "text", "one"],
      ["text", "1", "integer", "2"],
    ])("compares as the new type once %s (%s) has become %s", async (type, first, to, value) => {
      const { count, change } = await changing(type, first, first);
      await change(to, value);
      for (let time = 0; time < 3; time++) expect(await count(value)).toBe(1);
    });

    it("goes on after a parameter's type has been dropped", async () => {
      await run("create type mood as enum ('calm')");
      const { count, change } = await changing("mood", "calm", "calm");
      await change("text", "wild");
      await run("drop type mood");
      for (let time = 0; time < 3; time++) expect(await count("wild")).toBe(1);
    });

    it("catches up with any other change of type after a while", async () => {
      const { count, change } = await changing("varchar", "ink", "ink");
      await change("char(5)", "ink");
      vi.useFakeTimers({ toFake: ["Date"], now: Date.now() + 11_000 });
      onTestFinished(() => void vi.useRealTimers());
      expect(await count("ink  ")).toBe(1);
    });
  },
  ["postgres"],
);
