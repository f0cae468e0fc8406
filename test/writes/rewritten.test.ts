import { type Kysely, sql } from "kysely";
import { serializer, t } from "serigraph";
import { table } from "serigraph/sql";
import { beforeEach, expect, it } from "vitest";
import { type DatabaseKind, describeEachDatabase } from "../support/databases.js";
import { connect } from "./client.js";

const SERIAL = { sqlite: "integer", postgres: "serial", mysql: "integer auto_increment" };

/** `notes` is a table, and `shown` is left for a view of it. */
const tables = (kind: DatabaseKind) => `
  ${kind === "postgres" ? "drop table if exists notes, audit cascade;" : "drop view if exists shown; drop table if exists notes; drop table if exists audit;"}
  create table notes (id ${SERIAL[kind]} primary key, title varchar(20), edits integer default 0);
  create table audit (id ${SERIAL[kind]} primary key, note_id integer);
  insert into notes (title) values ('old');
  insert into audit (note_id) values (0), (0), (0), (0);
`;

const plpgsql = (when: string, work: string) => `
  create or replace function rewrite() returns trigger language plpgsql as $$ begin ${work}; end $$;
  create trigger rewrite ${when} for each row execute function rewrite();`;
const onEach = (times: string[], work: string) =>
  times.map((when, n) => `create trigger t${n} ${when} on notes for each row begin ${work}; end;`).join(" ");

const AFTER_EACH = ["after insert", "after update", "after delete"];
const AUDIT = "insert into audit (note_id) values (1), (2)";
const CHILD = "create table child () inherits (notes);";
const TO_CHILD = "insert into child values (new.*)";
const RETITLE = "update notes set title = upper(new.title) where id = old.id";
const insteadOnPostgres = (view: string) => `create view shown as ${view};
  ${plpgsql(
    "instead of insert or update or delete on shown",
    `if tg_op = 'DELETE' then delete from notes where id = old.id; return old; end if;
     if tg_op = 'UPDATE' then ${RETITLE}; return new; end if;
     insert into notes (id, title) values (coalesce(new.id, nextval('notes_id_seq')), upper(new.title))
       returning id into new.id;
     return new`,
  )}`;

/** Each is a name and a script. One that says `upper` stores titles in capitals. */
const SETUPS: Record<DatabaseKind, [string, string][]> = {
  postgres: [
    [
      "a trigger that changes values",
      plpgsql("before insert or update on notes", "new.title = upper(new.title); new.edits = 1; return new"),
    ],
    ["an audit trigger", plpgsql("after insert or update or delete on notes", `${AUDIT}; return null`)],
    ["a trigger that partitions", CHILD + plpgsql("before insert on notes", `${TO_CHILD}; return null`)],
    [
      "a trigger that partitions and changes values",
      CHILD +
        plpgsql(
          "before insert or update on notes",
          `new.title = upper(new.title); if tg_op = 'UPDATE' then return new; end if; ${TO_CHILD}; return null`,
        ),
    ],
    ["a rule without returning", `${CHILD} create rule r as on insert to notes do instead ${TO_CHILD}`],
    [
      "a rule with a condition",
      `${CHILD} create rule r as on insert to notes where new.title <> '' do instead ${TO_CHILD}`,
    ],
    [
      "a rule with returning",
      `${CHILD} create rule r as on insert to notes do instead ${TO_CHILD} returning *`,
    ],
    [
      "rules that audit",
      ["insert", "update", "delete"]
        .map((on) => `create rule on_${on} as on ${on} to notes do also ${AUDIT};`)
        .join(""),
    ],
    ["an updatable view", "create view shown as select * from notes"],
    [
      "the triggers of a view with an outer join",
      insteadOnPostgres("select notes.id, title from notes left join audit on note_id = notes.id"),
    ],
    ["the triggers of a view that groups", insteadOnPostgres("select id, title from notes group by id")],
    [
      "the triggers of a union",
      insteadOnPostgres("select id, title from notes union all select 0, null from audit where false"),
    ],
    [
      "partitions that an update moves the row between",
      `drop table notes; create table notes (id serial, title text) partition by list (title);
       create table old_notes partition of notes for values in ('old');
       create table other_notes partition of notes default; insert into notes (title) values ('old')`,
    ],
  ],
  mysql: [
    [
      "a trigger that changes values",
      onEach(["before insert", "before update"], "set new.title = upper(new.title)"),
    ],
    ["an audit trigger", onEach(["before insert", ...AFTER_EACH], AUDIT)],
    ["an updatable view", "create view shown as select * from notes"],
    [
      "partitions that an update moves the row between",
      `alter table notes drop primary key, add primary key (id, title);
       alter table notes partition by range columns (title)
         (partition a values less than ('o'), partition b values less than (maxvalue))`,
    ],
  ],
  sqlite: [
    [
      "a trigger that changes values",
      onEach(
        ["after insert", "after update"],
        "update notes set title = upper(title), edits = 1 where id = new.id",
      ),
    ],
    ["an audit trigger", onEach(["before insert", ...AFTER_EACH], AUDIT)],
    [
      "the triggers of a view",
      `create view shown as select id, title from notes;
       create trigger i instead of insert on shown
         begin insert into notes (id, title) values (new.id, upper(new.title)); ${AUDIT}; end;
       create trigger u instead of update on shown begin ${RETITLE}; end;
       create trigger d instead of delete on shown begin delete from notes where id = old.id; end`,
    ],
  ],
};

function open(db: Kysely<any>, name = "notes", column = "title") {
  const Note = serializer("Note", {
    source: table(db, name),
    writes: { create: true, update: true, delete: true },
    fields: (f) => ({
      id: f.attribute(t.integer, { write: true }),
      title: f.attribute(t.string, { from: column, write: true }),
    }),
  });
  return connect({ resources: [Note] });
}

describeEachDatabase("a write that the database rewrites", ({ db, kind, run }) => {
  beforeEach(() => run(tables(kind)));

  it.each(SETUPS[kind])("is answered as it is stored, through %s", async (_, script) => {
    await run(script);
    const { post, patch, send, planned, get } = open(db, script.includes("view shown") ? "shown" : "notes");
    const stored = (title: string) => (script.includes("upper") ? title.toUpperCase() : title);
    const created = await post("/notes", { title: "first" });
    expect([created.status, created.body]).toEqual([201, { id: 2, title: stored("first") }]);
    expect(
      (await planned('mutation { createNote(input: { id: 7, title: "given" }) { id title } }')).data,
    ).toEqual({
      createNote: { id: 7, title: stored("given") },
    });
    expect((await patch("/notes/1", { title: "new" })).body).toEqual({ id: 1, title: stored("new") });
    expect((await send("DELETE", "/notes/2")).status).toBe(204);
    expect(await get("/notes")).toEqual([
      { id: 1, title: stored("new") },
      { id: 7, title: stored("given") },
    ]);
  });

  it("refuses a value for a generated column", async () => {
    const storage = kind === "postgres" ? "stored" : "virtual";
    await run(`alter table notes add loud varchar(20) generated always as (upper(title)) ${storage}`);
    const { post, patch, get } = open(db, "notes", "loud");
    expect((await post("/notes", { title: "new" })).status).toBe(422);
    expect((await patch("/notes/1", { title: "new" })).status).toBe(422);
    expect(await get("/notes")).toEqual([{ id: 1, title: "OLD" }]);
  });

  // SQLite's triggers cannot change the row that is being inserted.
  if (kind === "sqlite") return;

  it("gives the key that a trigger chose, and not the record that has the key that was sent", async () => {
    await run(
      kind === "postgres"
        ? plpgsql("before insert on notes", "new.id = 100; return new")
        : onEach(["before insert"], "set new.id = 100"),
    );
    const { body, headers } = await open(db).post("/notes", { id: 1, title: "new" });
    expect([body, headers.get("location")]).toEqual([
      { id: 100, title: "new" },
      "http://localhost/notes/100",
    ]);
  });

  if (kind === "mysql") return;

  it("does not take an earlier record for the one that a rule skipped", async () => {
    await run(`${CHILD} create rule r as on insert to notes where new.title = 'kept' do instead ${TO_CHILD};
      create rule skip as on insert to notes do instead nothing`);
    const { post } = open(db);
    expect((await post("/notes", { title: "kept" })).status).toBe(201);
    expect((await post("/notes", { title: "lost" })).status).toBe(403);
  });

  it("lets one of several writes change a version, in a view whose rows cannot be locked", async () => {
    await run(insteadOnPostgres("select id, title from notes group by id"));
    const { send, patch } = open(db, "shown");
    const headers = { "if-match": (await send("GET", "/notes/1")).headers.get("etag")! };
    // With their connections open already, the writes overlap.
    await Promise.all([1, 2, 3].map(() => sql`select pg_sleep(0.02)`.execute(db)));
    const answers = await Promise.all(["a", "b", "c"].map((title) => patch("/notes/1", { title }, headers)));
    expect(answers.map(({ status }) => status).sort()).toEqual([200, 412, 412]);
  });
});
