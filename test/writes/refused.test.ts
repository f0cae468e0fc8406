import type { Kysely } from "kysely";
import { serializer, t } from "serigraph";
import { table } from "serigraph/sql";
import { beforeEach, expect, it } from "vitest";
import type { Writes } from "../../src/declare/write-options.js";
import { describeEachDatabase } from "../support/databases.js";
import { secured, useRowSecurity } from "../support/row-security.js";
import { connect, EXECUTORS, graphqlFaults } from "./client.js";

const TABLES = `
  drop view if exists shown; drop table if exists notes; drop table if exists pins;
  create table notes (id integer primary key, title varchar(20));
  create table pins (note_id integer, other_id integer);
  insert into notes values (1, 'old'), (2, 'other');
`;
const NOTES = [
  { id: 1, title: "old" },
  { id: 2, title: "other" },
];

function open(db: Kysely<any>, triggerMessage?: Writes<any>["triggerMessage"], name = "notes") {
  const Note = serializer("Note", {
    source: table(db, name),
    writes: { create: true, update: true, delete: true, triggerMessage },
    fields: (f) => ({
      id: f.attribute(t.integer, { write: true }),
      title: f.attribute(t.string, { write: true }),
      pinned: f.hasMany((): any => Note, {
        through: table(db, "pins", { key: [] }),
        foreignKey: "note_id",
        otherKey: "other_id",
        write: true,
        includeByDefault: false,
      }),
    }),
  });
  const Memo = serializer("Memo", {
    source: table(db, name),
    writes: { update: true },
    fields: (f) => ({ id: t.id, title: f.attribute(t.string, { write: true }) }),
  });
  const client = connect({ resources: [Note, Memo] });
  /** The status and faults of a write that changes nothing, and shows nothing of the database. */
  const refusal = async (method: string, path: string, given?: object) => {
    const { status, faults, body } = await client.send(method, path, given);
    expect(JSON.stringify(body)).not.toMatch(/secret|policy|violat/i);
    expect(await client.get("/notes")).toEqual(NOTES);
    return [status, ...faults];
  };
  return { ...client, refusal, rename: () => refusal("PATCH", "/notes/1", { title: "new" }) };
}

const retitle = (type: string, id: string) => ({
  op: "update",
  data: { type, id, attributes: { title: "new" } },
});

const plpgsql = (work: string) =>
  `create or replace function refuse() returns trigger language plpgsql as $$ begin ${work}; return new; end $$;`;

describeEachDatabase("a write that a trigger refuses", ({ db, kind, run }) => {
  beforeEach(() => run(TABLES));
  const RAISE = {
    sqlite: "select raise(abort, 'A secret.')",
    postgres: "raise 'A secret.'",
    mysql: "signal sqlstate '45000' set message_text = 'A secret.'",
  }[kind];
  const trigger = (when: string, work = RAISE) => {
    const start = `create trigger ${when.replaceAll(" ", "_")} ${when} for each row`;
    return run(
      kind === "postgres"
        ? `${plpgsql(work)} ${start} execute function refuse()`
        : `${start} begin ${work}; end`,
    );
  };

  it.each([
    ["before insert on notes", "POST", "/notes", { id: 3, title: "new" }, "REFUSED"],
    ["after update on notes", "PATCH", "/notes/1", { title: "new" }, "REFUSED"],
    ["before delete on notes", "DELETE", "/notes/1", undefined, "REFUSED"],
    ["after insert on pins", "PATCH", "/notes/1", { title: "new", pinned: [2] }, "/pinned REFUSED"],
  ])("is a 422 %s, and the text stays private", async (when, method, path, body, fault) => {
    await trigger(when);
    const { refusal, logged } = open(db);
    expect([await refusal(method, path, body), logged]).toEqual([[422, fault], []]);
  });

  it("is refused in GraphQL, and undoes atomic operations", async () => {
    await trigger("before delete on notes");
    const client = open(db);
    for (const executor of EXECUTORS) {
      const result = await client[executor]("mutation { deleteNote(id: 1) }");
      expect([result.errors[0].message, graphqlFaults(result)]).toEqual([
        "The database refused to delete this Note.",
        ["REFUSED"],
      ]);
    }
    const { status, faults } = await client.atomic(retitle("notes", "2"), {
      op: "remove",
      ref: { type: "notes", id: "1" },
    });
    expect([status, faults, await client.get("/notes")]).toEqual([
      422,
      ["/atomic:operations/1 REFUSED"],
      NOTES,
    ]);
  });

  it("says what triggerMessage gives, and never shows it the database's own errors", async () => {
    await trigger("before update on notes");
    const { patch, post, planned } = open(db, ({ message, code }) => `${code}: ${message}`);
    const expected = `${{ sqlite: undefined, postgres: "P0001", mysql: "45000" }[kind]}: A secret.`;
    expect((await patch("/notes/1", { title: "new" })).body.detail).toBe(expected);
    const { errors } = await planned('mutation { updateNote(id: 1, input: { title: "new" }) { id } }');
    expect(errors[0].message).toBe(expected);
    expect((await post("/notes", NOTES[0])).body.detail).toBe("id is already taken.");
    expect(await open(db, () => undefined).rename()).toEqual([422, "REFUSED"]);
  });

  const FAULT = [500];
  it.each(
    {
      sqlite: [
        ["select raise(fail, 'secret')", [422, "REFUSED"]],
        ["select raise(rollback, 'secret')", [422, "REFUSED"]],
        ["delete from secret", FAULT],
      ],
      postgres: [
        ["raise sqlstate 'AB123' using message = 'secret'", [422, "REFUSED"]],
        ["raise 'secret' using column = 'title'", [422, "/title REFUSED"]],
        ["raise check_violation using message = 'secret'", [422, "INVALID"]],
        ["raise unique_violation using message = 'secret'", [409, "TAKEN"]],
        ["raise insufficient_privilege using message = 'secret'", [403, "FORBIDDEN"]],
        ["raise internal_error using message = 'secret'", FAULT],
        ["assert false, 'secret'", FAULT],
        ["select id into strict new.id from notes where false", FAULT],
        ["delete from secret", FAULT],
      ],
      mysql: [
        ["signal sqlstate 'AB123' set message_text = 'secret'", [422, "REFUSED"]],
        ["signal sqlstate '45000' set mysql_errno = 30001, message_text = 'secret'", [422, "REFUSED"]],
        ["signal sqlstate '42501' set message_text = 'secret'", [403, "FORBIDDEN"]],
        ["delete from secret", FAULT],
      ],
    }[kind] as [string, unknown[]][],
  )("answers `%s` with %j", async (work, expected) => {
    await trigger("after update on notes", work);
    expect(await open(db).rename()).toEqual(expected);
  });

  it("is the server's fault where a view cannot be written at all", async () => {
    await run("create view shown as select distinct id, title from notes");
    const { refusal, logged } = open(db, undefined, "shown");
    expect([await refusal("POST", "/notes", { id: 3, title: "new" }), logged.length]).toEqual([FAULT, 1]);
  });

  if (kind === "sqlite") return;

  it("is a 403 where a view's check option fails", async () => {
    await run("create view shown as select id, title from notes where title <> 'new' with check option");
    const { refusal, rename } = open(db, undefined, "shown");
    expect(await rename()).toEqual([403, "FORBIDDEN"]);
    expect(await refusal("POST", "/notes", { id: 3, title: "new" })).toEqual([403, "FORBIDDEN"]);
  });
});

describeEachDatabase(
  "a write that PostgreSQL refuses",
  (database) => {
    const { db } = useRowSecurity(database);
    const { run } = database;
    beforeEach(() => run(TABLES));

    it("is a 403 where a policy's check fails", async () => {
      await run(`${secured("notes")} create policy secret on notes using (true) with check (title <> 'new')`);
      const client = open(db, ({ message }) => message);
      expect(await client.rename()).toEqual([403, "FORBIDDEN"]);
      expect(await client.refusal("POST", "/notes", { id: 3, title: "new" })).toEqual([403, "FORBIDDEN"]);
      expect((await client.atomic(retitle("notes", "1"))).status).toBe(403);
      for (const executor of EXECUTORS) {
        const { errors } = await client[executor](
          'mutation { updateNote(id: 1, input: { title: "new" }) { id } }',
        );
        expect([errors[0].extensions.code, errors[0].message]).toEqual([
          "FORBIDDEN",
          "The database does not let you update this Note.",
        ]);
      }
      expect(client.logged).toEqual([]);
    });

    it("is the server's fault where a grant is missing", async () => {
      await run("revoke delete on notes from public, current_user");
      const { refusal, logged } = open(db);
      expect(await refusal("DELETE", "/notes/1")).toEqual([500]);
      expect(logged).toMatchObject([{ code: "42501" }]);
    });

    it("is the server's fault where it is the read before the write that raises", async () => {
      await run(`
        create or replace function tenant() returns boolean language plpgsql as $$ begin raise 'secret'; end $$;
        ${secured("notes")} create policy reading on notes using (tenant())`);
      expect((await open(db).patch("/notes/1", { title: "new" })).status).toBe(500);
    });

    it("is a 422 where a deferred trigger raises at the commit", async () => {
      await run(`${plpgsql("raise 'A secret.'")} create constraint trigger refuse after update on notes
        deferrable initially deferred for each row execute function refuse()`);
      expect(await open(db).rename()).toEqual([422, "REFUSED"]);
      const { atomic } = open(db, ({ message }) => message);
      const told = async (type: string) =>
        (await atomic(retitle("notes", "1"), retitle(type, "2"))).body.errors;
      expect(await told("notes")).toMatchObject([{ status: "422", detail: "A secret." }]);
      expect(await told("memos")).toMatchObject([
        { status: "422", detail: "After these operations, a record was refused by the database." },
      ]);
    });

    it("does not say that a record is in use where a trigger calls its delete a failed check", async () => {
      await run(`${plpgsql("raise check_violation")}
        create trigger refuse before delete on notes for each row execute function refuse()`);
      expect(await open(db).refusal("DELETE", "/notes/1")).toEqual([422, "REFUSED"]);
    });
  },
  ["postgres"],
);

it("refuses a triggerMessage that is no function", () => {
  const Note = serializer("Note", {
    writes: { triggerMessage: true as never },
    fields: () => ({ id: t.id }),
  });
  expect(() => connect({ serializers: [Note] })).toThrow("`triggerMessage` must be a function");
});
