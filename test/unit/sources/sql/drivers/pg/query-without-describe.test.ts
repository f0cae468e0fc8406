import fc from "fast-check";
import { Kysely, PostgresDialect } from "kysely";
import pg from "pg";
import { createGateway, serializer, t } from "serigraph";
import { table, withPreparedStatements } from "serigraph/sql";
import { beforeAll, expect, it, onTestFinished, vi } from "vitest";
import { readInteger } from "../../../../../../src/sources/sql/drivers/pg/query-without-describe.js";
import { describeEachDatabase } from "../../../../../support/databases.js";
import { postgresUrl } from "../../../../../support/environment.js";
import { forAll } from "../../../../../support/properties.js";

it("reads an integer as parseInt does", () => {
  forAll(fc.integer(), (value) => expect(readInteger(String(value))).toBe(parseInt(String(value), 10)));
});

describeEachDatabase(
  "a prepared statement that runs again",
  ({ name, run }) => {
    function open(settings: object = {}) {
      const options = `-c search_path=${name}`;
      const pool = new pg.Pool({ connectionString: postgresUrl, options, max: 1, ...settings });
      const prepared = withPreparedStatements(pool);
      onTestFinished(() => pool.end());
      const ask = async (text: string, values: unknown[] = []) => {
        const client: any = await prepared.connect();
        return (await client.query(text, values).finally(() => client.release())).rows;
      };
      return { pool, prepared, ask };
    }

    beforeAll(() =>
      run(`
        create table kinds (id integer primary key, small smallint, wide bigint, price numeric, name text,
          at timestamptz, body jsonb, tags text[], bytes bytea, flag boolean);
        insert into kinds values (1, -7, 9007199254740993, 1.50, 'é"\\', '2024-03-10 09:00Z', '{"a":[1]}',
          '{x,"y z"}', '\\x00ff', true), (-2147483648, null, null, null, null, null, null, null, null, null);
        create table songs as select id, id / 10 as album_id from generate_series(1, 3500) id;
        alter table songs add primary key (id);
        create index on songs (album_id);
        create table albums as select id from generate_series(1, 50) id;
        analyze songs`),
    );

    it.each([
      ["id = $1", 1],
      ["id = $1", "-2147483648"],
      ["id = any($1)", [1, -(2 ** 31)]],
      ["id = any($1)", []],
      ["id = any($1)", [1, null]],
      ["name = any($1)", ['é"\\']],
      ["name = any($1)", ["NULL", "", "a,b", "{x}", 'é"\\', " "]],
      ["wide = any($1)", ["9007199254740993", 1]],
      ["flag = $1", true],
      ["flag = any($1)", [false]],
      ["tags = $1", ["x", "y z"]],
      ["at = $1", new Date("2024-03-10T09:00Z")],
      ["small is not distinct from $1", null],
    ])("gives what pg gives, where %s with %j", async (where, value) => {
      const { pool, ask } = open();
      const text = `select * from kinds where ${where} order by id`;
      const expected = (await pool.query(text, [value])).rows.map(Object.entries);
      for (let time = 0; time < 3; time++)
        expect((await ask(text, [value])).map(Object.entries)).toEqual(expected);
    });

    // pg is no reference here, since its older versions lose such a column.
    it("keeps a column named __proto__", async () => {
      const { ask } = open();
      const text = 'select $1::boolean as "__proto__"';
      await ask(text, ["true"]);
      expect((await ask(text, ["true"])).map(Object.entries)).toEqual([[["__proto__", true]]]);
    });

    it("asks for its columns only once", async () => {
      const { pool, ask } = open();
      const described = vi.fn();
      pool.on("connect", (client: any) => client.connection.on("rowDescription", described));
      for (const id of [1, 2, 3]) expect(await ask("select $1::int as id", [id])).toEqual([{ id }]);
      expect(described).toHaveBeenCalledOnce();
    });

    it("goes by the application's parsers, and passes on what they throw", async () => {
      const getTypeParser = () => (text: string) => {
        if (text === "3") throw new Error("Not three.");
        return `#${text}`;
      };
      const { ask } = open({ types: { getTypeParser } });
      const text = "select $1::int as id";
      for (const id of [1, 2]) expect(await ask(text, [id])).toEqual([{ id: `#${id}` }]);
      await expect(ask(text, [3])).rejects.toThrow("Not three.");
      expect(await ask(text, [4])).toEqual([{ id: "#4" }]);
    });

    it("leaves the connection usable after an error", async () => {
      const { ask } = open();
      const text = "select 6 / $1::int as share";
      await ask(text, [1]);
      await expect(ask(text, [0])).rejects.toMatchObject({ code: "22012" });
      await expect(ask(text, ["x"])).rejects.toMatchObject({ code: "22P02" });
      expect(await ask(text, [2])).toEqual([{ share: 3 }]);
    });

    it("follows a column that is renamed or changes its type", async () => {
      const { ask } = open();
      await run("create table moving as select 1 as old");
      const twice = async () => [await ask("select * from moving"), await ask("select * from moving")].flat();
      expect(await twice()).toEqual([{ old: 1 }, { old: 1 }]);
      await run("alter table moving rename old to new");
      expect(await twice()).toEqual([{ new: 1 }, { new: 1 }]);
      await run("alter table moving alter new type text");
      expect(await twice()).toEqual([{ new: "1" }, { new: "1" }]);
    });

    it.each([
      ["integer", "1", "abc"],
      ["integer", "1", "2"],
      ["uuid", "00000000-0000-0000-0000-000000000001", "abc"],
    ])("finds text in a column that was %s: %s, then %s", async (type, before, after) => {
      const { ask } = open();
      await run(
        `drop table if exists tags; create table tags as select 1 as id, '${before}'::${type} as tag`,
      );
      const text = "select id from tags where tag = $1";
      expect(await ask(text, [before])).toEqual([{ id: 1 }]);
      await run(`alter table tags alter tag type text; insert into tags values (2, '${after}')`);
      for (let time = 0; time < 3; time++) expect(await ask(text, [after])).toEqual([{ id: 2 }]);
    });

    it("is not prepared anew for each value that does not suit it", async () => {
      const { pool, ask } = open();
      for (const id of ["1", "x", "y", "2"]) await ask("select $1::int", [id]).catch(() => undefined);
      expect((await pool.query("select from pg_prepared_statements")).rowCount).toBe(1);
    });

    it("keeps to pg's query_timeout", async () => {
      const { ask } = open({ query_timeout: 500 });
      await ask("select pg_sleep($1)", [0]);
      await expect(ask("select pg_sleep($1)", [2])).rejects.toThrow("Query read timeout");
    });

    it("works on a pipelined connection", async () => {
      const { ask } = open({ pipeline: true });
      for (const id of [1, 2]) expect(await ask("select $1::int as id", [id])).toEqual([{ id }]);
    });

    it("finds an association by its index, once PostgreSQL has settled on one plan", async () => {
      const { pool, prepared } = open();
      const db = new Kysely<any>({ dialect: new PostgresDialect({ pool: prepared }) });
      const Song = serializer("Song", { source: table(db, "songs"), fields: () => ({ id: t.id }) });
      const Album = serializer("Album", {
        source: table(db, "albums"),
        fields: (f) => ({ id: t.id, songs: f.hasMany(() => Song, { foreignKey: "album_id" }) }),
      });
      const gateway = createGateway({ resources: [Album] });
      await pool.query("set plan_cache_mode = force_generic_plan");
      const [first] = await gateway.serialize(Album, [{ id: 1 }, { id: 2 }]);
      expect(first!.songs.map(({ id }) => id)).toEqual([10, 11, 12, 13, 14, 15, 16, 17, 18, 19]);
      const { rows } = await pool.query("select name from pg_prepared_statements");
      const plan = await pool.query(`explain execute ${rows[0].name}('{1,2}', 250001)`);
      expect(JSON.stringify(plan.rows)).toContain("songs_album_id_idx");
    });
  },
  ["postgres"],
);
