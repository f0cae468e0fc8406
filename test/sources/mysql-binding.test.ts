import { CompiledQuery, Kysely, MysqlDialect } from "kysely";
import { createPool } from "mysql2";
import { serializer, t } from "serigraph";
import { table } from "serigraph/sql";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { describeEachDatabase } from "../support/databases.js";
import { mysqlUrl } from "../support/environment.js";
import { connect } from "../writes/client.js";

// mysql2 writes values into the statement itself, and older versions know neither the server's mode nor its quotes.

const TEXTS = [
  "') or 1 = 1 or ('",
  "' or '' = '",
  "\\' or 1 -- ",
  'a"b',
  "c:\\new",
  "one\ntwo\t",
  "é'😀",
  "?",
];

describeEachDatabase(
  "values and names in a statement",
  ({ name, run }) => {
    beforeAll(() =>
      run(`
        create table notes (id int primary key auto_increment, owner int, title varchar(100), data json);
        insert into notes values (1, 2, 'hidden', null);
        create table \`bills?\` (id int primary key auto_increment, \`paid?\` boolean, \`a.b??\` varchar(20), unique (\`a.b??\`));
      `),
    );

    describe.each(["", "NO_BACKSLASH_ESCAPES", "ANSI,NO_BACKSLASH_ESCAPES"])(
      "under the sql_mode '%s'",
      (mode) => {
        const db = new Kysely<any>({
          dialect: new MysqlDialect({
            pool: async () => createPool(new URL(`/${name}`, mysqlUrl).href),
            onCreateConnection: async (connection) =>
              void (await connection.executeQuery(CompiledQuery.raw(`set sql_mode = '${mode}'`))),
          }),
        });
        afterAll(() => db.destroy());
        const OPEN = { filter: true, sort: true, write: true };
        const Note = serializer("Note", {
          source: table(db, "notes"),
          rows: () => ({ owner: { eq: 1 } }),
          writes: { create: true, delete: true },
          fields: (f) => ({
            id: f.attribute(t.id, { filter: true }),
            owner: f.attribute(t.integer, { write: { set: () => 1 } }),
            title: f.attribute(t.string, OPEN),
            data: f.attribute(t.json, { write: true }),
          }),
        });
        const Bill = serializer("Bill", {
          source: table(db, "bills?"),
          rows: () => ({ "paid?": { in: [true, false] } }),
          writes: { create: true, update: true, delete: true },
          fields: (f) => ({
            id: t.id,
            paid: f.attribute(t.boolean, { ...OPEN, from: "paid?" }),
            code: f.attribute(t.string, { ...OPEN, from: "a.b??" }),
          }),
        });
        const { get, post, patch, send } = connect({ resources: [Note, Bill] });

        it.each(TEXTS)("keeps %j text", async (title) => {
          const sought = encodeURIComponent(title);
          expect(await get(`/notes?filter[title]=${sought}`)).toEqual([]);
          expect(await get(`/notes?filter[id]=${sought}`)).toEqual([]);
          expect((await send("DELETE", `/notes/${sought}`)).status).toBe(404);

          const { body: note } = await post("/notes", { title, data: { title } });
          expect(note).toMatchObject({ title, data: { title } });
          for (const operator of ["[eq]", "[in][]", "[contains]", "[endsWith]"])
            expect(await get(`/notes?filter[title]${operator}=${sought}`)).toEqual([note]);
          expect((await send("DELETE", `/notes/${note.id}`)).status).toBe(204);
        });

        it("reads and writes columns with a question mark in their names", async () => {
          const { body: bill } = await post("/bills", { paid: false, code: "a?" });
          expect((await post("/bills", { paid: false, code: "a?" })).faults).toEqual(["/code TAKEN"]);
          expect((await patch(`/bills/${bill.id}`, { paid: true })).body).toEqual({ ...bill, paid: true });
          expect(await get("/bills?filter[paid]=true&filter[code]=a?&sort=-code")).toEqual([
            { id: bill.id, paid: true, code: "a?" },
          ]);
          expect((await send("DELETE", `/bills/${bill.id}`)).status).toBe(204);
        });
      },
    );
  },
  ["mysql"],
);
