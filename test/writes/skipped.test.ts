import type { Kysely } from "kysely";
import { serializer, t } from "serigraph";
import { table } from "serigraph/sql";
import { beforeEach, expect, it } from "vitest";
import { describeEachStore } from "../sources/stores.js";
import { describeEachDatabase } from "../support/databases.js";
import { secured, useRowSecurity } from "../support/row-security.js";
import { connect, EXECUTORS, graphqlFaults } from "./client.js";

const TABLES = `
  drop view if exists shown; drop table if exists notes; drop table if exists folders; drop table if exists pins;
  create table folders (id integer primary key);
  create table notes (id integer primary key, title text, folder_id integer, deleted integer default 0);
  create table pins (folder_id integer, note_id integer);
  insert into folders values (1);
  insert into notes values (1, 'old', 1, 0), (2, 'other', null, 0);
  insert into pins values (1, 1);
`;

function open(db: Kysely<any>, name = "notes") {
  const Note = serializer("Note", {
    source: table(db, name),
    writes: { create: true, update: true, delete: true },
    fields: (f) => ({
      id: f.attribute(t.integer, { write: true }),
      title: f.attribute(t.string, { write: true }),
      folder: f.belongsTo(() => Folder, { foreignKey: "folder_id", write: true, includeByDefault: false }),
    }),
  });
  const Folder = serializer("Folder", {
    source: table(db, "folders"),
    writes: { update: true },
    fields: (f) => ({
      id: t.id,
      notes: f.hasMany(() => Note, { foreignKey: "folder_id", write: true }),
      pinned: f.hasMany(() => Note, {
        through: table(db, "pins", { key: [] }),
        foreignKey: "folder_id",
        otherKey: "note_id",
        write: true,
      }),
    }),
  });
  const client = connect({ resources: [Note, Folder] });
  const status = async (method: string, path: string, body?: object) =>
    (await client.send(method, path, body)).status;
  return { ...client, status };
}

const NOTES = [
  { id: 1, title: "old" },
  { id: 2, title: "other" },
];

describeEachDatabase(
  "a write that a trigger skips or replaces",
  ({ db, kind, run }) => {
    beforeEach(() => run(TABLES));
    /** Runs `instead`, and skips the row. */
    const intercept = (event: string, name: string, instead = "") =>
      run(
        kind === "sqlite"
          ? `create trigger skip_${event} before ${event} on ${name} begin ${instead} select raise(ignore); end`
          : `create or replace function skip_${event}() returns trigger language plpgsql
               as $$ begin ${instead} return null; end $$;
             create trigger skip_${event} before ${event} on ${name} for each row execute function skip_${event}()`,
      );

    it("is a 403 for a delete, in every format", async () => {
      await intercept("delete", "notes");
      const client = open(db);
      expect((await client.send("DELETE", "/notes/1")).body).toMatchObject({
        status: 403,
        detail: "The database did not delete this Note.",
      });
      for (const executor of EXECUTORS) {
        const result = await client[executor]("mutation { deleteNote(id: 1) }");
        expect([result.data, graphqlFaults(result)]).toEqual([{ deleteNote: null }, ["FORBIDDEN"]]);
      }
      const { faults } = await client.atomic(
        { op: "update", data: { type: "notes", id: "2", attributes: { title: "new" } } },
        { op: "remove", ref: { type: "notes", id: "1" } },
      );
      expect([faults, await client.get("/notes")]).toEqual([["/atomic:operations/1 FORBIDDEN"], NOTES]);
    });

    it("is a 204 where the trigger marks the row as deleted", async () => {
      await intercept("delete", "notes", "update notes set deleted = 1 where id = old.id;");
      expect(await open(db).status("DELETE", "/notes/1")).toBe(204);
      expect(await db.selectFrom("notes").select("id").where("deleted", "=", 1).execute()).toEqual([
        { id: 1 },
      ]);
    });

    it("is a 403 for an update, unless there was nothing to change", async () => {
      await intercept("update", "notes");
      const { status } = open(db);
      expect(await status("PATCH", "/notes/1", { title: "new" })).toBe(403);
      expect(await status("PATCH", "/notes/1", { title: "old" })).toBe(200);
    });

    it("is a 403 for a create, also where another row has the key", async () => {
      await intercept("insert", "notes");
      const { status, get } = open(db);
      for (const id of [1, 3, undefined])
        expect(await status("POST", "/notes", { id, title: "new" })).toBe(403);
      expect(await get("/notes")).toEqual(NOTES);
    });

    it.each([
      ["update", "notes", { notes: [] }],
      ["update", "notes", { notes: [1, 2] }],
      ["delete", "pins", { pinned: [2] }],
      ["insert", "pins", { pinned: [2] }],
    ])("is a 403 for the %s of %s behind %j", async (event, name, body) => {
      await intercept(event, name);
      const { patch, get } = open(db);
      expect((await patch("/folders/1", body)).faults).toEqual([`/${Object.keys(body)[0]} FORBIDDEN`]);
      expect(await get("/folders/1")).toEqual({ id: 1, notes: [NOTES[0]], pinned: [NOTES[0]] });
    });

    it("is a 403 where a trigger puts a link back, although the row is counted", async () => {
      await run(
        kind === "sqlite"
          ? `create trigger undo after update on notes
               begin update notes set folder_id = old.folder_id where id = old.id; end`
          : `create or replace function undo() returns trigger language plpgsql as $$ begin return old; end $$;
             create trigger undo before update on notes for each row execute function undo()`,
      );
      const { jsonApi } = open(db);
      expect((await jsonApi("PATCH", "/notes/1/relationships/folder", null)).status).toBe(403);
      expect((await jsonApi("PATCH", "/folders/1/relationships/notes", [])).status).toBe(403);
    });

    it("stands where the triggers of a view make it, and is a 403 where they only claim to", async () => {
      const instead = (event: string, work: string) =>
        kind === "sqlite"
          ? `create trigger on_${event} instead of ${event} on shown begin ${work}; end;`
          : `create or replace function on_${event}() returns trigger language plpgsql
               as $$ begin ${work}; return coalesce(new, old); end $$;
             create trigger on_${event} instead of ${event} on shown for each row execute function on_${event}();`;
      await run(`
        create view shown as select id, title, folder_id from notes;
        ${instead("insert", "insert into notes (id, title) values (new.id, new.title)")}
        ${instead("update", "update notes set title = upper(new.title) where id = old.id")}
        ${instead("delete", "delete from notes where id = old.id and id > 1")}
      `);
      const { status, patch } = open(db, "shown");
      expect(await status("POST", "/notes", { id: 3, title: "new" })).toBe(201);
      expect((await patch("/notes/3", { title: "newer" })).body).toEqual({ id: 3, title: "NEWER" });
      expect([await status("DELETE", "/notes/3"), await status("DELETE", "/notes/1")]).toEqual([204, 403]);
    });
  },
  ["sqlite", "postgres"],
);

describeEachDatabase(
  "a write on PostgreSQL",
  (database) => {
    const { db } = useRowSecurity(database);
    const { run } = database;
    beforeEach(() => run(TABLES));
    const allowOnly = (...policies: string[]) =>
      run(`${secured("notes")} create policy reading on notes for select using (true);
        ${policies.map((policy, index) => `create policy p${index} on notes for ${policy};`).join(" ")}`);

    it("is a 403 where a policy skips the delete", async () => {
      await allowOnly("update using (true)", "delete using (false)");
      const { status, get } = open(db);
      expect([await status("DELETE", "/notes/1"), await get("/notes")]).toEqual([403, NOTES]);
    });

    it("is a 403, and no 404, where a policy skips the update of a row that the caller sees", async () => {
      await allowOnly("update using (id = 2)");
      const { status } = open(db);
      expect(await status("PATCH", "/notes/1", { title: "new" })).toBe(403);
      expect(await status("PATCH", "/folders/1", { notes: [2] })).toBe(403);
      expect(await status("PATCH", "/notes/2", { title: "new" })).toBe(200);
      expect(await status("PATCH", "/notes/3", { title: "new" })).toBe(404);
    });

    it("changes no link of a record that a policy does not let the caller update", async () => {
      await run(`${secured("folders")} create policy reading on folders for select using (true)`);
      const { status, get } = open(db);
      for (const body of [{ pinned: [2] }, { notes: [] }, {}])
        expect(await status("PATCH", "/folders/1", body)).toBe(403);
      expect(await get("/folders/1")).toEqual({ id: 1, notes: [NOTES[0]], pinned: [NOTES[0]] });
    });

    it("deletes a row that may be deleted but not updated", async () => {
      await allowOnly("delete using (true)");
      const { status, get } = open(db);
      expect([await status("DELETE", "/notes/1"), await get("/notes")]).toEqual([204, [NOTES[1]]]);
    });

    it.each([
      ["nothing", 403],
      ["update folders set id = id", 403],
      ["update notes set deleted = 1 where id = old.id", 204],
    ])("says what the rule `do instead %s` made of a delete", async (instead, expected) => {
      await run(`create rule instead_of_delete as on delete to notes do instead ${instead}`);
      expect(await open(database.db).status("DELETE", "/notes/1")).toBe(expected);
    });
  },
  ["postgres"],
);

describeEachDatabase(
  "a link that a trigger of MySQL puts back",
  ({ db, run }) => {
    it("is a 403", async () => {
      await run(
        `${TABLES} create trigger keep before update on notes for each row set new.folder_id = old.folder_id`,
      );
      const { jsonApi } = open(db);
      expect((await jsonApi("PATCH", "/notes/1/relationships/folder", null)).status).toBe(403);
      expect((await jsonApi("PATCH", "/folders/1/relationships/notes", [])).status).toBe(403);
    });
  },
  ["mysql"],
);

describeEachStore("a write by a key that other tenants' rows have too", (store) => {
  const rows = [1, 2].map((tenant) => ({ tenant, id: 1, title: "old" }));
  const source = store.define("notes", { tenant: "integer", id: "integer", title: "text" }, rows, {
    key: [],
  });

  it("is undone", async () => {
    const Note = serializer("Note", {
      source: Object.assign(source, { key: ["id"] }),
      rows: ({ scope }) => ({ tenant: { eq: scope.tenant } }),
      writes: { update: true, delete: true },
      fields: (f) => ({ id: t.id, title: f.attribute(t.string, { write: true }) }),
    });
    const { as, logged } = connect({ resources: [Note] });
    for (const method of ["PATCH", "DELETE"])
      expect((await as({ tenant: 1 }).send(method, "/notes/1", { title: "new" })).status).toBe(500);
    expect(String(logged[0])).toContain("share one key");
    expect(await as({ tenant: 2 }).get("/notes")).toEqual([{ id: 1, title: "old" }]);
  });
});
