import { execFile } from "node:child_process";
import { once } from "node:events";
import { createRequire } from "node:module";
import { createServer, type AddressInfo } from "node:net";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { CamelCasePlugin, Kysely, MysqlDialect, PostgresDialect, sql } from "kysely";
import { createPool } from "mysql2";
import pg from "pg";
import { createGateway, serializer, t } from "serigraph";
import { table } from "serigraph/sql";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { TIME_FORMATS, isSpelledAs } from "../../src/sources/sql/query/time-format.js";
import { forumResources, forumScript } from "../scale/forum.js";
import { describeEachDatabase, type ScratchDatabase, useDatabase } from "../support/databases.js";
import { useRowSecurity } from "../support/row-security.js";
import { get } from "./crawl.js";
import { prepare, urlOf, writeSqlite } from "./databases.js";
import { doctor, expectNoMismatch, mismatchesIn, runAll, statementsIn } from "./doctor.js";
import { type Project, repository, useProjects } from "./project.js";

const OPEN = { filter: true, sort: true };
const makeProject = useProjects();
let project: Project;
beforeAll(() => void (project = makeProject()));

function serving(source: any, fields: (f: any) => object, options: object = {}) {
  const Item = serializer("Item", {
    source,
    fields: (f: any) => ({ id: t.id, ...fields(f) }),
    ...options,
  } as any);
  return createGateway({ resources: [Item] });
}

/** Double quotes stand for the database's own. */
const inDialect = ({ kind }: ScratchDatabase, script: string) =>
  kind === "mysql" ? script.replaceAll('"', "`") : script;

describeEachDatabase("doctor", (database) => {
  const { db, kind } = database;
  const run = (script: string) => database.run(inDialect(database, script));

  /** Expects mismatches, runs their statements, and expects none. */
  async function cure(gateway: any): Promise<string> {
    const { code, out } = await doctor(project, gateway);
    expect(code).toBe(1);
    await runAll(database, statementsIn(mismatchesIn(out)));
    const after = await doctor(project, gateway);
    expect(mismatchesIn(after.out)).toBe("");
    expect(after.code).toBe(0);
    return mismatchesIn(out);
  }

  /** Runs all the advice, and expects no more. */
  async function followAdvice(gateway: any): Promise<string> {
    const { code, out, statements } = await doctor(project, gateway, "--require-indexes", "0");
    expect(code).toBe(1);
    await runAll(database, statements);
    expect(await doctor(project, gateway, "--require-indexes", "0")).toMatchObject({
      code: 0,
      statements: [],
    });
    return out;
  }

  beforeAll(() => database.run(forumScript(kind, 100)));

  it("asks only for what the forum's indexes lack, and only reads", async () => {
    const resources = forumResources(db, { timeFormat: "YYYY-MM-DD HH:MM:SS" });
    const { code, out } = await doctor(project, createGateway({ resources }), "--require-indexes", "0");
    const missing = out.split("Missing indexes\n")[1]!;
    expect(mismatchesIn(out)).toBe("");
    // Except on MySQL, the title has indexes for text searches alone.
    const lacking = kind === "mysql" ? ["Comment.createdAt"] : ["Post.title", "Comment.createdAt"];
    expect(missing.match(/(?<=^ {2})\S[^:]*/gm)).toEqual(
      lacking.map((name) => `sort on ${name}, filter on ${name}`),
    );
    expect(code).toBe(1);
    const sent = [...database.statements, ...database.catalogStatements];
    expect(sent.length).toBeGreaterThan(20);
    expect(sent.filter((each) => !/^(\/\*.*?\*\/ )?(select|with|show) /.test(each))).toEqual([]);
  });

  it("finds missing columns, wrong types and nulls, and its statements keep the rows", async () => {
    await run(`create table books (
        id integer primary key, title varchar(40) default 'none', pages varchar(9) default '1', isbn integer,
        price integer, year integer not null, note varchar(9)
      );
      create index books_year on books (year);
      insert into books values (1, 'Emma', '474', 978, null, 1815, null)`);
    const gateway = serving(table(db, "books"), (f) => ({
      title: t.string,
      pages: t.integer,
      isbn: t.optional(t.string),
      price: t.integer,
      yaer: t.optional(t.integer),
      addedAt: f.attribute(t.timestamp, { from: "added_at" }),
      note: t.optional(t.string),
    }));
    const out = await cure(gateway);
    expect(out).toContain(
      'Item.title: It is required, but the column "title" can be null.\n  Wrap its type in `t.optional`',
    );
    expect(out).toMatch(
      /Item.pages: It is declared as integer, but the column "pages" is (character varying|varchar)\(9\)/,
    );
    expect(out).toMatch(
      /Item.isbn: It is declared as string, .*\n {2}Declare it as `t.optional\(t.integer\)`/,
    );
    expect(out).toContain('Item.price: It is required, but the column "price" holds nulls.');
    expect(out).toContain('Item.yaer: There is no column "yaer". Did you mean "year"?');
    expect(out).not.toContain("Item.note");
    await run("insert into books (id, price, year) values (2, 5, 1900)");
    const rest = { yaer: null, addedAt: expect.any(String), note: null };
    expect(await get(gateway, "/items")).toEqual([
      { id: 1, title: "Emma", pages: 474, isbn: "978", price: 0, ...rest },
      { id: 2, title: "none", pages: 1, isbn: null, price: 5, ...rest },
    ]);
  });

  it("needs no rows to find them, and can add a column of every type", async () => {
    await run(
      "create table blanks (id integer primary key, size varchar(9) not null, name integer not null, age integer)",
    );
    const { id: _id, optional: _optional, ...all } = t as any;
    const scalars = Object.entries<any>(all).filter(([, type]) => type.definition);
    const others = { tags: t.array(t.string), state: t.enum("it's", "b"), place: t.object({ x: t.integer }) };
    const added = { ...Object.fromEntries(scalars.map(([name, type]) => [`a_${name}`, type])), ...others };
    const out = await cure(
      serving(table(db, "blanks"), () => ({ size: t.integer, name: t.string, age: t.integer, ...added })),
    );
    expect(out.match(/^ {2}Item\./gm)).toHaveLength(3 + scalars.length + 3);
  });

  it("gives only the declaration where the values would not convert, and prints no value", async () => {
    await run(`create table codes (id integer primary key, code varchar(9) not null, state varchar(9) not null);
      insert into codes values (1, 's3cret', 'hush')`);
    const gateway = serving(table(db, "codes"), () => ({ code: t.integer, state: t.enum("open", "done") }));
    const { code, out, statements } = await doctor(project, gateway);
    expect([code, statements]).toEqual([1, []]);
    expect(out.match(/Declare it as `t.string`\./g)).toHaveLength(2);
    expect(out).not.toMatch(/s3cret|hush/);
  });

  it("checks every version, nested serializers, join tables, and what functions need", async () => {
    await run(`create table shelves (id integer primary key); create table labels (id integer primary key);
      create table shelf_label (shelf_id integer, label_id integer); create table makers (id integer primary key)`);
    const Label = serializer("Label", { source: table(db, "labels"), fields: () => ({ id: t.id }) });
    const Maker = serializer("Maker", {
      source: table(db, "makers"),
      fields: () => ({ id: t.id, city: t.optional(t.string) }),
    });
    const Old = serializer("Shelf", {
      source: table(db, "shelves"),
      writes: { update: true, versionColumn: "lock_version" },
      fields: (f) => ({
        id: t.id,
        area: f.attribute(t.integer, { from: () => 1, needs: ["width"] }),
        maker: f.attribute(
          t.nested(() => Maker),
          { from: () => ({ id: 1 }) },
        ),
        labels: f.hasMany(() => Label, {
          through: table(db, "shelf_labels", { key: ["shelf_id", "label_id"] }),
          foreignKey: "shelf_id",
          otherKey: "label_id",
          order: { position: "asc" },
        }),
      }),
    });
    const versions = { v1: { resources: [Label] }, v2: { resources: [Old] }, v3: { resources: [Label] } };
    const out = await cure(createGateway({ versions }));
    for (const name of ["city", "width", "position", "lock_version"])
      expect(out).toContain(`no column "${name}"`);
    expect(out).toContain(
      'There is no table "shelf_labels" that this user can see.\n  Did you mean "shelf_label"?',
    );
  });

  it("does not blame views, coerce, functions, loads or booleans", async () => {
    await run(`create table parts (id integer primary key, size varchar(9), weight integer, sold boolean not null);
      create view part_views as select id, weight + 1 as weight from parts`);
    const Part = serializer("Part", {
      source: table(db, "parts"),
      fields: (f) => ({
        id: t.id,
        size: t.integer.coerce((text: string | null) => Number(text)),
        double: f.attribute(t.integer, { from: (row) => row.weight * 2, needs: ["weight"] }),
        stock: f.attribute(t.integer, { key: "weight", load: () => new Map(), default: 0 }),
        sold: f.attribute(t.boolean, OPEN),
      }),
    });
    const View = serializer("View", {
      source: table(db, "part_views"),
      fields: (f) => ({ id: t.id, weight: f.attribute(t.integer, OPEN) }),
    });
    expect(
      await doctor(project, createGateway({ resources: [Part, View] }), "--require-indexes", "0"),
    ).toMatchObject({
      code: 0,
      out: "Checked 2 tables: 0 mismatches, 0 missing indexes.",
    });
  });

  it("sends names through Kysely's plugins and schemas", async () => {
    await run(
      "create table line_items (id integer primary key, unit_price integer not null, sold_count integer not null)",
    );
    const camel = db.withSchema(kind === "sqlite" ? "main" : database.name).withPlugin(new CamelCasePlugin());
    const gateway = serving(table(camel, "lineItems"), (f) => ({
      unitPrice: f.attribute(t.string, { sort: true }),
      soldCuont: t.optional(t.integer),
    }));
    expect(await cure(gateway)).toContain('There is no column "sold_cuont". Did you mean "soldCount"?');
    await followAdvice(gateway);
  });

  it("keeps names with quotes as text", async () => {
    const [name, column] = [`it's "a" \`b\`; drop table tags; --`, `c'"\`); drop table tags; --?`];
    await db.schema
      .createTable(name)
      .addColumn("id", "integer", (id) => id.primaryKey())
      .addColumn(column, "varchar(9)")
      .execute();
    const gateway = serving(table(db, name), (f) => ({
      size: f.attribute(t.integer, { from: column, ...OPEN }),
      other: f.attribute(t.enum(["x'; drop table tags; --\\"] as any), { from: `${column}2` }),
    }));
    await cure(gateway);
    await followAdvice(gateway);
    expect(await db.selectFrom("tags").selectAll().execute()).not.toEqual([]);
  });

  it("asks for the indexes of associations, sorts and filters, each once", async () => {
    await run(`create table teams (id integer primary key, name varchar(40) not null, motto text not null);
      create table games (id integer primary key, team_id integer, round integer not null, goals integer not null);
      create table fans (team_id integer not null, game_id integer not null)`);
    const Game: any = serializer("Game", {
      source: table(db, "games"),
      fields: (f) => ({
        id: t.id,
        goals: f.attribute(t.integer, OPEN),
        team: f.belongsTo(() => Team, { foreignKey: "team_id" }),
      }),
    });
    const Team = serializer("Team", {
      source: table(db, "teams"),
      fields: (f) => ({
        id: t.id,
        name: f.attribute(t.string, OPEN),
        motto: f.attribute(t.string, { sort: true }),
        games: f.hasMany(() => Game, { foreignKey: "team_id" }),
        best: f.hasOne(() => Game, { foreignKey: "team_id", order: { round: "desc", goals: "asc" } }),
        watched: f.hasMany(() => Game, {
          through: table(db, "fans", { key: [] }),
          foreignKey: "team_id",
          otherKey: "game_id",
        }),
      }),
    });
    const out = (await followAdvice(createGateway({ resources: [Team] }))).replaceAll(/["`]/g, "");
    const lists = statementsIn(out.split("Missing indexes\n")[1]!).flatMap(
      (each) => /index.* \((.*)\)$/.exec(each)?.[1] ?? [],
    );
    expect(lists.sort()).toEqual([
      ...["game_id, team_id", "goals, id", "motto, id", "name, id"],
      ...["team_id, game_id", "team_id, id", "team_id, round, goals desc, id desc"],
    ]);
    const own = {
      postgres: /lower\(name\) text_pattern_ops[^]*gin \(name .*gin_trgm_ops/,
      mysql: /modify motto varchar\(255\)/,
      sqlite: /name collate nocase/,
    };
    expect(out).toMatch(own[kind]);
  });

  it("fails over an index only when asked to, and only on a table that is large enough", async () => {
    const rows = Array.from({ length: 1000 }, (_, id) => `(${id}, ${id}, ${id})`);
    await run(`create table scores (id integer primary key, a integer not null, b integer not null);
      create index scores_both on scores (a, b); insert into scores values ${rows.slice(1).join()}`);
    const fields = (f: any) => ({ a: f.attribute(t.integer, OPEN), b: f.attribute(t.integer, OPEN) });
    const gateway = serving(table(db, "scores"), fields);
    const small = await doctor(project, gateway, "--require-indexes");
    expect(small.code).toBe(0);
    expect(small.out).toContain("0 mismatches, 1 missing index (1 on tables of fewer than 1,000 rows).");
    expect(small.out).toContain("sort on Item.b, filter on Item.b: There is no usable index.");
    await run(`insert into scores values ${rows[0]}`);
    expect((await doctor(project, gateway)).code).toBe(0);
    expect(await doctor(project, gateway, "--require-indexes")).toMatchObject({
      code: 1,
      err: "error: Checked 1 table: 0 mismatches, 1 missing index.",
    });
    // The rule may give `a` one value, and the index then serves `b`.
    const ruled = serving(table(db, "scores"), fields, { rows: () => ({ a: { eq: 1 } }) });
    expect((await doctor(project, ruled, "--require-indexes")).code).toBe(0);
  });

  if (kind === "sqlite") return;

  it("compares enums, and says when values are too long for an index", async () => {
    const type = kind === "postgres" ? "mood" : "enum('low', 'high')";
    if (kind === "postgres") await run("create type mood as enum ('low', 'high')");
    await run(`create table moods (id integer primary key, mood ${type} not null default 'low', story text not null);
      insert into moods values (1, 'high', repeat('ab', 2000))`);
    const declaring = (...values: string[]) =>
      serving(table(db, "moods"), (f) => ({
        mood: f.attribute(t.enum(values as any), OPEN),
        story: f.attribute(t.string, { sort: true }),
      }));
    expect((await doctor(project, declaring("low"))).out).toContain(
      'can also hold "high".\n  Declare it as `t.enum(',
    );
    expect(await cure(declaring("low", "high", "it's"))).toContain(`cannot hold "it's"`);
    expect(await followAdvice(declaring("low", "high", "it's"))).toContain(
      'sort on Item.story: No index can have "story"',
    );
  });

  if (kind === "mysql") {
    it("warns that shortening a text column for an index limits its values", async () => {
      await run("create table remarks (id integer primary key, body text not null)");
      const sorted = serving(table(db, "remarks"), (f) => ({ body: f.attribute(t.string, { sort: true }) }));
      expect((await doctor(project, sorted)).out).toContain("A varchar(255) takes no longer values.");
    });
  }

  it("believes a driver that gives times as text", async () => {
    await run("create table stamps (id integer primary key, day date not null)");
    const types = { getTypeParser: () => String } as any;
    const dialect =
      kind === "mysql"
        ? new MysqlDialect({ pool: createPool({ uri: urlOf(database), dateStrings: true }) })
        : new PostgresDialect({ pool: new pg.Pool({ connectionString: urlOf(database), types }) });
    const textual = new Kysely<any>({ dialect });
    const codeWith = async (each: Kysely<any>) =>
      (
        await doctor(
          project,
          serving(table(each, "stamps"), () => ({ day: t.string })),
        )
      ).code;
    const codes = [await codeWith(db), await codeWith(textual)];
    await textual.destroy();
    expect(codes).toEqual([1, 0]);
  });

  describe("with grants on some columns", () => {
    const user = database.name.slice(0, 30);
    const grantee = kind === "mysql" ? `'${user}'@'%'` : "public";
    const pool = async () =>
      createPool({
        uri: Object.assign(new URL(urlOf(database)), { username: user, password: user }).href,
        allowPublicKeyRetrieval: true,
      });
    const limited =
      kind === "mysql"
        ? new Kysely<any>({ dialect: new MysqlDialect({ pool }) })
        : useRowSecurity(database).db;
    if (kind === "mysql") afterAll(() => limited.destroy().then(() => run(`drop user ${grantee}`)));

    it("gives the grant that is missing", async () => {
      await run(`create table staff (id integer primary key, pay integer not null);
        ${kind === "mysql" ? `create user ${grantee} identified by '${user}'` : "revoke all on staff from public, current_user"};
        grant select (id) on staff to ${grantee}`);
      const out = await cure(serving(table(limited, "staff"), () => ({ pay: t.integer })));
      expect(out).toContain('Item.pay: This user may not read the column "pay".');
    });
  });

  it("fails when the database cannot be reached", async () => {
    const server = createServer((socket) => socket.destroy()).listen(0, "127.0.0.1");
    await once(server, "listening");
    const address = { host: "127.0.0.1", port: (server.address() as AddressInfo).port, user: "ann" };
    const dialect =
      kind === "mysql"
        ? new MysqlDialect({ pool: createPool(address) })
        : new PostgresDialect({ pool: new pg.Pool(address) });
    const away = new Kysely<any>({ dialect });
    const outcome = await doctor(
      project,
      serving(table(away, "posts"), () => ({})),
    );
    await away.destroy();
    server.close();
    expect(outcome).toMatchObject({ code: 1, out: "" });
    expect(outcome.err).toMatch(/^error: Could not reach the database of "posts": \w/);
  });

  if (kind !== "postgres") return;

  it("knows that a domain or a check forbids null, and that letter case counts", async () => {
    await run(`create domain sure as integer not null; create domain surer as sure;
      create table sures (id integer primary key, a surer, b integer check (b is not null), "Big" integer not null)`);
    const out = await cure(
      serving(table(db, "sures"), () => ({ a: t.integer, b: t.integer, big: t.integer })),
    );
    expect(out.match(/Item\..*/g)).toEqual(['Item.big: There is no column "big". Did you mean "Big"?']);
  });

  it("ends its process, though the config's pool is open", async () => {
    const own = makeProject();
    await own.do(
      "init",
      await prepare(database, own, "create table ends (id integer primary key, a integer)"),
      "--exclude=*",
      "--include=ends",
    );
    await run("alter table ends drop column a");
    const tsx = pathToFileURL(createRequire(import.meta.url).resolve("tsx")).href;
    own.write("serigraph.config.ts", `${own.read("serigraph.config.ts")}setInterval(() => {}, 1000);`);
    let out = "";
    const child = execFile(
      process.execPath,
      ["--import", tsx, join(repository, "src/cli/main.ts"), "doctor"],
      { cwd: own.folder },
    );
    child.stdout!.on("data", (chunk) => (out += chunk));
    expect((await once(child, "close"))[0]).toBe(1);
    expect(out).toContain('End.a: There is no column "a".');
  });
});

describe("doctor on SQLite", () => {
  const database = useDatabase("sqlite");
  const { db } = database;
  const rowsOf = async (query: string) => (await sql.raw<any>(query).execute(db)).rows;

  it("rebuilds a table with its constraints, indexes, triggers, sequence and children", async () => {
    await database.run(`create table pets ( -- a comment, with (brackets
        id integer primary key autoincrement, [a,ge] varchar(9, 2) default '3,' check ("a,ge" <> 'x'),
        twice as (id * 2), name text collate nocase, unique (name)
      );
      create table toys (pet integer references pets on delete cascade);
      create index pets_age on pets ("a,ge");
      create view names as select name from pets;
      create trigger new_pet after insert on pets begin insert into toys values (new.id); end;
      insert into pets (id, "a,ge", name) values (1, '4', 'Rex'), (9, '5', 'Gone');
      delete from pets where id = 9`);
    const gateway = serving(table(db, "pets"), (f) => ({
      name: t.string,
      age: f.attribute(t.integer, { from: "a,ge" }),
    }));
    await runAll(database, (await doctor(project, gateway)).statements);
    await database.run(`drop table pets_old; insert into pets ("a,ge", name) values (2, 'Tom')`);
    expect((await doctor(project, gateway)).code).toBe(0);
    expect(await get(gateway, "/items")).toEqual([
      { id: 1, name: "Rex", age: 4 },
      { id: 10, name: "Tom", age: 2 },
    ]);
    expect(await rowsOf("select pet from toys")).toEqual([{ pet: 1 }, { pet: 10 }]);
    expect(await rowsOf("select * from names")).toHaveLength(2);
    expect(await rowsOf("select 1 from pets indexed by pets_age")).toHaveLength(2);
    await expect(database.run(`insert into pets ("a,ge", name) values (1, 'REX')`)).rejects.toThrow("UNIQUE");
  });

  it("finds one stray value among many rows, unless onMismatch is there for it", async () => {
    await database.run(`create table counts (id integer primary key, n integer not null);
      with recursive s (i) as (select 1 union all select i + 1 from s where i < 3000) insert into counts select i, i from s;
      update counts set n = '' where id = 2999`);
    const check = (options = {}) =>
      doctor(
        project,
        serving(table(db, "counts"), () => ({ n: t.integer }), options),
      );
    expect((await check()).out).toContain("found a string.\n  Declare it as `t.any(t.integer, t.string)`.");
    expect((await check({ onMismatch: () => 0 })).code).toBe(0);
  });

  it.each(TIME_FORMATS)("respells the rows that break a promise of %s", async (timeFormat) => {
    await database.run(`drop table if exists events; create table events (id integer primary key, at datetime, day date);
      insert into events (at, day) values ('2024-03-10 09:00:00', '2024-03-10'), ('2024-03-10T10:00:00+01:00', null),
        (1710061200, '2024-03-10 23:30:00-05:00'), (1710061200000, 1710061200), (2460379.875, null), (null, null),
        ('2024-03-10 09:00:00.000', null), ('2024-03-10 09:00:00.2509', null), ('2024-03-10T09:00:00.250Z', null)`);
    const fields = () => ({ at: t.optional(t.timestamp), day: t.optional(t.date) });
    const gateway = serving(table(db, "events", { timeFormat }), fields);
    const shown = await get(gateway, "/items");
    const stored = async () =>
      (await rowsOf("select at from events where at is not null")).map(({ at }) => at);
    const broken = (await stored()).filter((at) => !isSpelledAs(timeFormat, at)).length;
    const { code, out, statements } = await doctor(project, gateway);
    expect(code).toBe(1);
    expect(out).toContain(`the column "at" has another spelling in ${broken} rows.`);
    await runAll(database, statements);
    expect((await doctor(project, gateway)).code).toBe(0);
    expect((await stored()).filter((at) => !isSpelledAs(timeFormat, at))).toEqual([]);
    if (timeFormat.includes("SSSSSS")) expect(await stored()).toContain("2024-03-10 09:00:00.250900");
    const expected = /SSS|milli/.test(timeFormat)
      ? shown
      : JSON.parse(JSON.stringify(shown).replaceAll(".250Z", ".000Z"));
    expect(await get(gateway, "/items")).toEqual(expected);
  });

  it("leaves alone the times that it cannot convert, and blames a default", async () => {
    await database.run(`create table locals (id integer primary key, at datetime not null default (unixepoch()));
      insert into locals (at) values ('2024-03-10T18:00'), ('2024-03-10T09:00:00Z'), ('Sun, 10 Mar 2024 09:00:00 GMT')`);
    const source = table(db, "locals", { timeZone: "Asia/Tokyo", timeFormat: "YYYY-MM-DD HH:MM:SS" });
    const gateway = serving(source, () => ({ at: t.timestamp }));
    const { out, statements } = await doctor(project, gateway);
    expect(out).toContain("in 3 rows and its default.");
    expect(out).toContain("correct by hand the 2 rows");
    await runAll(database, statements);
    expect((await get(gateway, "/items")).map(({ at }: any) => at)).toEqual(
      Array(3).fill("2024-03-10T09:00:00.000Z"),
    );
  });

  it("suggests timeFormat where a sort needs it", async () => {
    await database.run(`create table logs (id integer primary key, at datetime not null);
      create index logs_at on logs (at); insert into logs values (1, '2024-03-10T09:00:00.250Z')`);
    const check = (options: object, sort: boolean) =>
      doctor(
        project,
        serving(table(db, "logs", options), (f) => ({ at: f.attribute(t.timestamp, { sort }) })),
        "--require-indexes=0",
      );
    expect((await check({}, false)).code).toBe(0);
    expect((await check({}, true)).out).toContain(
      'Add `timeFormat: "YYYY-MM-DDTHH:MM:SS.SSSZ"`, which every row keeps.',
    );
    expect((await check({ timeFormat: "YYYY-MM-DDTHH:MM:SS.SSSZ" }, true)).code).toBe(0);
  });

  it("lists little advice for small tables, and the mismatches after it", async () => {
    const names = Array.from({ length: 30 }, (_, index) => `c${index}`);
    await database.run(
      `create table wides (id integer primary key, ${names.map((name) => `${name} integer not null`).join()})`,
    );
    const gateway = serving(table(db, "wides"), (f) => ({
      ...Object.fromEntries(names.map((name) => [name, f.attribute(t.integer, OPEN)])),
      gone: t.optional(t.string),
    }));
    const { out, statements } = await doctor(project, gateway);
    expect(statements).toHaveLength(21);
    expect(out).toMatch(/Not listed: 10 more[^]*Item.gone/);
    expect((await doctor(project, gateway, "--require-indexes", "0")).statements).toHaveLength(31);
    expect((await doctor(project, gateway, "--require-indexes", "many")).err).toContain(
      "Give a number of rows",
    );
  });

  it("reports a view that cannot be read, and goes on", async () => {
    await database.run("create table lost (id); create view losts as select * from lost; drop table lost");
    const { code, out } = await doctor(
      project,
      serving(table(db, "losts"), () => ({})),
    );
    expect([code, out]).toEqual([1, expect.stringContaining("It cannot be read: no such table")]);
  });

  it("finds a table in an attached database", async () => {
    await database.run("attach ':memory:' as other; create table other.aways (id integer primary key)");
    for (const name of ["aways", "other.aways"])
      expect(
        (
          await doctor(
            project,
            serving(table(db, name), () => ({})),
          )
        ).code,
      ).toBe(0);
  });

  it("says when there is no table to check", async () => {
    expect(await doctor(project, createGateway())).toMatchObject({
      code: 0,
      out: expect.stringContaining("nothing to check"),
    });
  });
});

describe("init", () => {
  const WHOLE = "'2024-03-10 09:00:00'";
  const USUAL = "YYYY-MM-DD HH:MM:SS[.SSS]";
  /** Two columns, their rows, and the format. */
  const CASES: readonly (readonly [string, string, string | undefined])[] = [
    ["a datetime, b date", `(${WHOLE}, '2024-03-10'), (null, null)`, USUAL],
    ["a datetime, b datetime", `(${WHOLE}, '2024-03-10 09:00:00.123456')`, "YYYY-MM-DD HH:MM:SS[.SSSSSS]"],
    ["a datetime, b", "('2024-03-10 09:00:00.000', 1)", "YYYY-MM-DD HH:MM:SS.SSS"],
    ["a datetime, b", "('2024-03-10T09:00:00.250Z', 1)", "YYYY-MM-DDTHH:MM:SS.SSSZ"],
    ["a datetime, b", "(1710061200, 1)", "seconds"],
    ["a datetime, b", "(1710061200000, 1)", "milliseconds"],
    ["a date, b", "('2024-03-10', 1)", USUAL],
    ["a datetime default current_timestamp, b date default current_date", "", USUAL],
    ["a datetime default (strftime('%Y-%m-%d %H:%M:%f')), b", "", "YYYY-MM-DD HH:MM:SS.SSS"],
    ["a datetime, b", "", undefined],
    ["a datetime default current_timestamp, b datetime", "", undefined],
    ["a datetime, b date", "(null, '2024-03-10')", undefined],
    ["a datetime default current_timestamp, b", "(1710061200, 1)", undefined],
    ["a datetime, b date default current_timestamp", `(${WHOLE}, null)`, undefined],
    ["a datetime default now, b", `(${WHOLE}, 1)`, undefined],
    ["a datetime, b", `(${WHOLE}, 1), ('0000-00-00 00:00:00', 1)`, undefined],
    ["a datetime, b", `${`(${WHOLE}, 1), `.repeat(2000)}('2024-03-10T09:00:00', 1)`, undefined],
  ];

  it("writes tieBreak, and timeFormat where the rows and defaults prove it", async () => {
    const own = makeProject();
    const script = CASES.map(
      ([columns, rows], index) =>
        `create table t${index} (id integer primary key, ${columns}); ${rows && `insert into t${index} (a, b) values ${rows};`}`,
    );
    await own.do("init", writeSqlite(own, script.join("")));
    const formats = CASES.map(
      (_, index) => /timeFormat: "(.*?)"/.exec(own.read(`serializers/t${index}.ts`))?.[1],
    );
    expect(formats).toEqual(CASES.map(([, , format]) => format));
    const gateway = await own.gateway();
    expect((await get(gateway, "/t16s?sort=-a&page[size]=2")).map(({ id }: any) => id)).toEqual([2001, 2000]);
    await expectNoMismatch(own);
  });
});
