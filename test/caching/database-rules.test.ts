import Sqlite from "better-sqlite3";
import { Kysely, SqliteDialect } from "kysely";
import { serializer, t } from "serigraph";
import { table } from "serigraph/sql";
import { beforeAll, expect, it } from "vitest";
import { openProtocols } from "../support/protocols.js";
import { describeEachDatabase } from "../support/databases.js";
import { secured, useRowSecurity } from "../support/row-security.js";

const ttl = 60_000;

describeEachDatabase(
  "the cache, over a table under row-level security",
  (database) => {
    const { db, tenants } = useRowSecurity(database);
    const OWN = "tenant = current_setting('app.tenant')::int";
    beforeAll(() =>
      database.run(`
        create table folders (id int primary key);
        create table notes (id int primary key, folder_id int, tenant int);
        create table unguarded (like notes);
        create table pins (folder_id int, other_id int, tenant int);
        insert into folders values (1);
        insert into notes values (1, 1, 1);
        insert into unguarded table notes;
        insert into pins values (1, 1, 1);
        ${secured("notes")} create policy own on notes using (${OWN});
        ${secured("pins")} create policy own on pins using (${OWN});
        create view inner_view with (security_invoker) as select * from notes;
        create view over_policy with (security_invoker) as select * from inner_view;
        create view by_setting as select * from unguarded where ${OWN};
        create function me() returns int stable language sql as $$ select current_setting('app.tenant')::int $$;
        create view by_function as select * from unguarded where tenant = me();
        create function fixed() returns int immutable language sql as $$ select me() $$;
        create view by_immutable as select * from unguarded where tenant = fixed();
        create function is_me(int) returns bool stable language sql as $$ select $1 = me() $$;
        create operator @@@ (rightarg = int, function = is_me);
        create view by_operator as select * from unguarded where @@@ tenant;
      `),
    );

    function open(name: string, cache: object = {}) {
      const Note = serializer("Note", {
        source: table(db, name),
        cache: { ttl, ...cache },
        fields: () => ({ id: t.id }),
      });
      const shared = { ttl, perScope: false };
      const Folder = serializer("Folder", {
        source: table(db, "folders"),
        fields: (f) => ({
          id: t.id,
          notes: f.hasMany(() => Note, { foreignKey: "folder_id", cache: shared }),
          pinned: f.hasMany(() => Folder, {
            through: table(db, "pins", { key: [] }),
            foreignKey: "folder_id",
            otherKey: "other_id",
            cache: shared,
          }),
        }),
      });
      const protocols = openProtocols({ resources: [Note, Folder] });
      const ask = (tenant: number, path: string) =>
        tenants.run(tenant, () => protocols.as({ tenant }).request(path));
      return { ...protocols, ask };
    }

    it.each(["notes", "over_policy", "by_setting", "by_function", "by_immutable", "by_operator"])(
      "shares no record of %s",
      async (name) => {
        const { ask, faults } = open(name);
        expect((await ask(1, "/notes/1")).status).toBe(200);
        expect(faults).toMatchObject([
          { code: "CACHE_UNUSABLE", message: expect.stringContaining(`"${name}"`) },
        ]);
        expect((await ask(2, "/notes/1")).status).toBe(404);
      },
    );

    it.each([{}, { perScope: false }, { key: () => "v2" }])(
      "shares no load under way, given %j",
      async (cache) => {
        const { ask } = open("notes", cache);
        const answers = await Promise.all([1, 2, 1, 2].map((tenant) => ask(tenant, "/notes/1")));
        expect(answers.map(({ status }) => status)).toEqual([200, 404, 200, 404]);
      },
    );

    it("shares no list, also where only its join table is guarded", async () => {
      const { ask } = open("notes");
      expect((await ask(1, "/folders/1")).body).toEqual({ id: 1, notes: [{ id: 1 }], pinned: [{ id: 1 }] });
      expect((await ask(2, "/folders/1")).body).toEqual({ id: 1, notes: [], pinned: [] });
    });

    it("keeps entries for each scope where it is told to", async () => {
      const { ask, calls, faults } = open("notes", { perScope: true });
      await ask(1, "/notes/1");
      expect([(await ask(1, "/notes/1")).status, calls, faults]).toEqual([200, [], []]);
      expect((await ask(2, "/notes/1")).status).toBe(404);
    });
  },
  ["postgres"],
);

describeEachDatabase("the cache, over a view", ({ db, kind, run, catalogStatements }) => {
  beforeAll(() =>
    run(`
      create table notes (id int primary key, owner varchar(100));
      insert into notes values (1, 'anyone');
      create view plain as select * from notes;
      create view own as select * from notes where owner <> ${kind === "sqlite" ? "''" : "current_user"};
      create view nested as select * from own;
    `),
  );
  const callsOfSecondRequest = async (name: string) => {
    const Note = serializer("Note", {
      source: table(db, name),
      cache: { ttl },
      fields: () => ({ id: t.id }),
    });
    const { as, calls } = openProtocols({ resources: [Note] });
    for (const tenant of [1, 2]) expect(await as({ tenant }).get("/notes/1")).toEqual({ id: 1 });
    return calls.length;
  };

  it("is shared where the view cannot see the session, which is asked once", async () => {
    expect(await callsOfSecondRequest("plain")).toBe(0);
    expect(catalogStatements).toHaveLength({ sqlite: 1, postgres: 1, mysql: 2 }[kind]);
  });

  it.each(kind === "sqlite" ? [] : ["own", "nested"])("is not used where it can: %s", async (name) => {
    expect(await callsOfSecondRequest(name)).toBe(1);
  });
});

it("the cache is not used for a view of SQLite that calls a function of the application's", async () => {
  let tenant = 1;
  const database = new Sqlite(":memory:").function("me", () => tenant).exec(`
    create table notes (id integer primary key, tenant integer);
    insert into notes values (1, 1);
    create view own as select * from notes where tenant = me();
    create view nested as select * from own;
  `);
  const db = new Kysely<any>({ dialect: new SqliteDialect({ database }) });
  const Note = serializer("Note", {
    source: table(db, "nested"),
    cache: { ttl },
    fields: () => ({ id: t.id }),
  });
  const { request } = openProtocols({ resources: [Note] });
  expect((await request("/notes/1")).status).toBe(200);
  tenant = 2;
  expect((await request("/notes/1")).status).toBe(404);
});
