import { CamelCasePlugin, sql } from "kysely";
import { createGateway, serializer, t } from "serigraph";
import { table } from "serigraph/sql";
import { describe, expect, it } from "vitest";
import { describeEachDatabase, useDatabase } from "../support/databases.js";
import { doctor, mismatchesIn, runAll, statementsIn } from "./doctor.js";
import { useProjects } from "./project.js";

const makeProject = useProjects();

function declare(source: unknown, writes: object, columns: string[] = [], name = "Item"): any {
  const fields = (f: any) => ({
    id: t.id,
    ...Object.fromEntries(columns.map((column) => [column, f.attribute(t.string, { write: true })])),
  });
  return serializer(name, {
    source,
    fields,
    writes: { create: true, update: true, delete: true, ...writes },
  } as any);
}

async function mismatches(...resources: any[]): Promise<string> {
  const { code, out } = await doctor(makeProject(), createGateway({ resources }));
  expect(code, out).toBe(mismatchesIn(out) === "" ? 0 : 1);
  return mismatchesIn(out);
}

describeEachDatabase("doctor on upserts and soft deletes", (database) => {
  const { db, kind } = database;
  const time = { sqlite: "datetime", postgres: "timestamptz", mysql: "datetime(3)" }[kind];
  const text = "varchar(20) not null";

  /** Runs the statements for the mismatches, and expects none after that. */
  async function cure(...resources: any[]): Promise<string> {
    const out = await mismatches(...resources);
    await runAll(database, statementsIn(out));
    expect(await mismatches(...resources)).toBe("");
    return out;
  }

  it("accepts a unique index in any order, a primary key and a nullable time, under a plugin's names", async () => {
    await database.run(`create table fitting (id integer primary key, shop_code ${text}, sku ${text},
        deleted_at ${time}, unique (sku, shop_code));
      create table codes (id varchar(20) not null primary key);
      create view fitting_view as select * from fitting`);
    const camel = db.withPlugin(new CamelCasePlugin());
    const key = ["shopCode", "sku"];
    const writes = { upsertBy: key, softDelete: "deletedAt" };
    expect(
      await mismatches(
        declare(table(camel, "fitting"), writes, key),
        declare(table(camel, "fittingView"), writes, key, "Shown"),
        declare(table(db, "codes"), { upsertBy: ["id"] }, ["id"], "Code"),
      ),
    ).toBe("");
  });

  it("asks once for a unique index on exactly the columns of upsertBy", async () => {
    await database.run(`create table stock (id integer primary key, shop ${text}, sku ${text}, bin ${text},
        unique (shop, sku, bin), unique (sku));
      create index stock_shop_sku on stock (shop, sku);
      ${kind === "mysql" ? "" : "create unique index some_stock on stock (shop, sku) where bin = 'a';"}
      insert into stock values (1, 'north', 'ink', 'a')`);
    const stock = table(db, "stock");
    const out = await cure(
      declare(stock, { upsertBy: ["shop", "sku"] }, ["shop", "sku"]),
      declare(stock, { upsertBy: ["sku", "shop"] }, ["shop", "sku"], "Import"),
    );
    expect(out).toContain(
      `  Item.upsertBy, Import.upsertBy: There is no unique index on exactly "shop" and "sku", which an upsert needs.
  Give \`upsertBy\` the columns of a unique index, or run:\n`,
    );
    expect(statementsIn(out)).toEqual([expect.stringContaining("unique index")]);
  });

  it("says that rows share the key, without their values", async () => {
    await database.run(`create table twins (id integer primary key, sku ${text});
      insert into twins values (1, 'secret'), (2, 'secret')`);
    const out = await mismatches(declare(table(db, "twins"), { upsertBy: ["sku"] }, ["sku"]));
    expect(out).toContain("or change the rows that have the same values, and then run:");
    expect(out).not.toContain("secret");
  });

  it("makes a column of long text fit the index, where it has to", async () => {
    await database.run("create table links (id integer primary key, url text not null)");
    const out = await cure(declare(table(db, "links"), { upsertBy: ["url"] }, ["url"]));
    expect(out.includes("limits the length")).toBe(kind === "mysql");
  });

  it("adds a missing softDelete column, which deletes nothing", async () => {
    await database.run("create table notes (id integer primary key); insert into notes values (1)");
    const notes = table(db, "notes");
    const out = await cure(declare(notes, { softDelete: "deleted_at" }), declare(notes, {}, [], "Other"));
    expect(out).toContain('  Item.softDelete: There is no column "deleted_at".');
    expect(await db.selectFrom("notes").selectAll().execute()).toEqual([{ id: 1, deleted_at: null }]);
  });

  it("lets a softDelete column be null", async () => {
    await database.run(`create table drafts (id integer primary key, deleted_at ${time} not null)`);
    expect(await cure(declare(table(db, "drafts"), { softDelete: "deleted_at" }))).toContain(
      'Item.softDelete: The column "deleted_at" cannot be null, so every row counts as deleted.',
    );
  });

  it("finds a softDelete column that holds no times", async () => {
    await database.run(`create table flags (id integer primary key, deleted varchar(3));
      insert into flags values (1, 'no')`);
    expect(await mismatches(declare(table(db, "flags"), { softDelete: "deleted" }))).toMatch(
      /Item.softDelete: .*"deleted".*\n {2}Give `softDelete` a column that holds times\.\n/,
    );
  });
});

describeEachDatabase("doctor on the table of idempotency keys", (database) => {
  const { db, kind } = database;
  const time = { sqlite: "datetime", postgres: "timestamptz", mysql: "datetime(3)" }[kind];
  const hash = kind === "sqlite" ? "text" : "char(64)";
  const long = kind === "mysql" ? "longtext" : "text";

  /** Cures the table's mismatches, and expects a retry with a long response to be replayed from it. */
  async function cure(name: string): Promise<string> {
    await database.run(
      `create table ${name}_notes (id varchar(9) not null primary key, body ${long} not null)`,
    );
    const gateway = () =>
      createGateway({
        resources: [declare(table(db, `${name}_notes`), {}, ["id", "body"], "Note")],
        idempotency: { source: table(db, name), caller: () => "ada" },
      });
    const examine = async () => mismatchesIn((await doctor(makeProject(), gateway())).out);
    const out = await examine();
    if (out) await runAll(database, statementsIn(out));
    expect(await examine()).toBe("");

    const note = { id: "a", body: "é".repeat(70_000) };
    const headers = { "content-type": "application/json", "idempotency-key": "once" };
    const send = () =>
      gateway().fetch(
        new Request("http://localhost/notes", { method: "POST", headers, body: JSON.stringify(note) }),
      );
    expect((await send()).status).toBe(201);
    const retry = await send();
    expect([retry.status, retry.headers.get("idempotent-replayed")]).toEqual([201, "true"]);
    expect(await retry.json()).toEqual(note);
    return out;
  }

  it("accepts the manual's table", async () => {
    await database.run(
      `create table sound (id ${hash} primary key, request ${hash}, response ${long}, created_at ${time})`,
    );
    expect(await cure("sound")).toBe("");
  });

  it("creates a missing table", async () => {
    expect(await cure("absent")).toContain('idempotency.source: There is no table "absent"');
  });

  it("asks for a unique index on the id", async () => {
    await database.run(
      `create table keyless (id ${hash}, request ${hash}, response ${long}, created_at ${time})`,
    );
    expect(await cure("keyless")).toContain(
      'idempotency.source: There is no unique index on exactly "id", which a safe retry needs.',
    );
  });

  it("adds missing columns", async () => {
    await database.run(`create table bare (id ${hash} primary key, request ${hash})`);
    const out = await cure("bare");
    expect(out).toContain(
      'There is no column "response".\n  Rename the column if it has another name, or run:',
    );
    expect(out).toContain('There is no column "created_at".');
  });

  it.each([
    ["narrow", "varchar(255)"],
    ["other", { sqlite: "clob", postgres: "jsonb", mysql: "text" }[kind]],
  ])("makes the %s column for responses take any text, where it does not", async (name, type) => {
    await database.run(
      `create table ${name} (id ${hash} primary key, request ${hash}, response ${type}, created_at ${time})`,
    );
    expect((await cure(name)).includes("but must take text of any length")).toBe(kind !== "sqlite");
  });
});

describe("doctor on a soft delete in SQLite", () => {
  const database = useDatabase("sqlite");

  it("drops only the column's own NOT NULL when it rebuilds the table", async () => {
    const check = "check (id is not null)";
    await database.run(`create table pets (id integer primary key,
      deleted_at datetime ${check} constraint "is not null" NOT NULL on conflict fail, name integer not null)`);
    const Pet = declare(table(database.db, "pets"), { softDelete: "deleted_at" });
    // Another type needs a new table in every version, and that takes the earlier changes with it.
    await database.run("insert into pets values (1, '2024-03-10 09:00:00', 5)");
    const Named = declare(table(database.db, "pets"), {}, ["name"], "Named");
    await runAll(database, statementsIn(await mismatches(Pet, Named)));
    expect(await mismatches(Pet, Named)).toBe("");
    const { rows } = await sql<any>`select sql from sqlite_master where name = 'pets'`.execute(database.db);
    expect(rows[0].sql).toContain(`deleted_at datetime ${check}, name text not null`);
  });
});
