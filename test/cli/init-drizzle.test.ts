import type { Gateway } from "serigraph";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { describeEachDatabase } from "../support/databases.js";
import { crawl, get, graphql } from "./crawl.js";
import { prepare, writeSqlite } from "./databases.js";
import { DRIZZLE, loadedModule, writeAll } from "./orm-projects.js";
import { type Outcome, type Project, useProjects } from "./project.js";
import { actionsOf, inputOf, write } from "./send.js";
import { typeErrors } from "./type-errors.js";

const makeProject = useProjects();

const BLOG_SCHEMA = String.raw`
import { relations } from "drizzle-orm";
import { type AnySQLiteColumn, blob, customType, integer, primaryKey, real, sqliteTable, sqliteView, text } from "drizzle-orm/sqlite-core";

const set = customType<{ data: Set<string>; driverData: string }>({
  dataType: () => "text",
  fromDriver: (stored) => new Set(stored.split(",")),
  toDriver: (values) => [...values].join(),
});

export const usersTable = sqliteTable("app_users", {
  id: text().primaryKey().$defaultFn(() => crypto.randomUUID()),
  name: text("full_name").notNull(),
  digest: text("password_hash"),
  role: text({ enum: ["member", "a \"b\" */\n"] }).notNull().default("member"),
  invitedBy: text("invited_by").references((): AnySQLiteColumn => usersTable.id),
});
export const profiles = sqliteTable("profiles", { id: integer().primaryKey(), userId: text("user_id").notNull(), bio: text() });
export const Post = sqliteTable("posts", {
  id: integer().primaryKey({ autoIncrement: true }),
  title: text().notNull(),
  authorId: text("author_id").notNull().references(() => usersTable.id),
  editorId: text("editor_id").references(() => usersTable.id),
  isDraft: integer("is_draft", { mode: "boolean" }).notNull().default(true),
  score: real(),
  meta: text({ mode: "json" }).$type<{ words: number }>(),
  cover: blob({ mode: "buffer" }),
  flags: set(),
  changedAt: integer("changed_at", { mode: "timestamp" }).$onUpdate(() => new Date(86_400_000)),
});
export const table = sqliteTable("tables", { id: integer().primaryKey(), seats: set().notNull() });
export const tags = sqliteTable("tags", { id: integer().primaryKey(), label: text().notNull().unique() });
export const postTags = sqliteTable(
  "post_tags",
  { postId: integer("post_id").notNull().references(() => Post.id), tagId: integer("tag_id").notNull().references(() => tags.id) },
  (columns) => [primaryKey({ columns: [columns.postId, columns.tagId] })],
);
export const sessions = sqliteTable("sessions", { id: text().primaryKey(), expiresAt: integer("expires_at") });
export const titles = sqliteView("titles").as((query) => query.select({ title: Post.title }).from(Post));

export const userRelations = relations(usersTable, ({ one, many }) => ({
  articles: many(Post, { relationName: "written" }),
  edited: many(Post, { relationName: "edited" }),
  about: one(profiles, { fields: [usersTable.id], references: [profiles.userId] }),
}));
export const postRelations = relations(Post, ({ one }) => ({
  writer: one(usersTable, { fields: [Post.authorId], references: [usersTable.id], relationName: "written" }),
  editor: one(usersTable, { fields: [Post.editorId], references: [usersTable.id], relationName: "edited" }),
}));`;

const BLOG_SQL = `
  create table app_users (id text primary key, full_name text not null, password_hash text, role text not null default 'member', invited_by text);
  create table profiles (id integer primary key, user_id text not null, bio text);
  create table posts (id integer primary key autoincrement, title text not null, author_id text not null, editor_id text,
    is_draft integer not null default 1, score real, meta text, cover blob, flags text, changed_at integer);
  create table tables (id integer primary key, seats text not null);
  create table tags (id integer primary key, label text not null unique);
  create table post_tags (post_id integer not null, tag_id integer not null, primary key (post_id, tag_id));
  create view titles as select title from posts;
  insert into app_users values ('ann', 'Ann', 'x', 'member', null), ('bo', 'Bo', null, 'member', 'ann');
  insert into profiles values (1, 'ann', 'Printer');
  insert into posts values (1, 'Ink', 'ann', 'bo', 0, 1.5, '{"words":3}', x'01', 'a,b', 1700000000);
  insert into tables values (1, 'a');
  insert into tags values (1, 'craft');
  insert into post_tags values (1, 1);`;

describe("init in a Drizzle project", () => {
  let project: Project;
  let outcome: Outcome;
  let gateway: Gateway;

  beforeAll(async () => {
    project = writeAll(makeProject(DRIZZLE), {
      "drizzle.config.js": 'export default { dialect: "sqlite", schema: "./src/db/schema.ts" };',
      "src/db/schema.ts": BLOG_SCHEMA,
      "src/db/index.ts":
        'import { drizzle } from "drizzle-orm/better-sqlite3";\nexport const db = drizzle(process.env.DRIZZLE_BLOG!);',
    });
    project.write(".env", `DRIZZLE_BLOG=${project.path(writeSqlite(project, BLOG_SQL))}`);
    outcome = await project.do("init", "--writable");
    gateway = await project.gateway();
  });
  afterAll(() => void delete process.env.DRIZZLE_BLOG);

  it("writes strict TypeScript over the project's own tables", () => {
    expect(project.read("serializers/user.ts")).toContain("source: table(db, usersTable),");
    expect(project.read("serializers/post.ts")).toContain("Post as postTable");
    expect(typeErrors(project)).toEqual([]);
  });

  it("serves every route, filter and sort", async () => {
    expect(await crawl(gateway)).toEqual([]);
    expect(await get(gateway, "/posts/1")).toEqual({
      id: 1,
      title: "Ink",
      authorId: "ann",
      editorId: "bo",
      isDraft: false,
      score: 1.5,
      meta: { words: 3 },
      cover: "AQ==",
      changedAt: "2023-11-14T22:13:20.000Z",
    });
  });

  it("names associations as relations() does, and the others by their keys", async () => {
    const query = `{ user(id: "ann") {
      about { bio } invitedUsers { name } edited { id } articles { writer { name } editor { name } tags { label } } } }`;
    expect((await graphql(gateway, query)).user).toEqual({
      about: { bio: "Printer" },
      invitedUsers: [{ name: "Bo" }],
      edited: [],
      articles: [{ writer: { name: "Ann" }, editor: { name: "Bo" }, tags: [{ label: "craft" }] }],
    });
  });

  it("says what it left out", () => {
    expect(outcome.out).toContain('stores of credentials: "sessions".');
    expect(outcome.out).toContain('secrets: "users.digest".');
    expect(outcome.err).toContain(
      'the schema does not say what their values are: "Post.flags", "table.seats".',
    );
    expect(actionsOf(gateway, "Table")).toBe("delete");
  });

  it("leaves the ORM's defaults to the ORM", async () => {
    expect(inputOf(gateway, "CreateUserInput")).toMatch(/^id name! role /);
    const user = await write(gateway, "POST /users", { name: "Cy", role: 'a "b" */\n' });
    expect(user).toMatchObject({ id: expect.stringMatching(/^[\da-f-]{36}$/), role: 'a "b" */\n' });
    const post = await write(gateway, "POST /posts", { title: "Mesh", authorId: user.id, tags: [1] });
    expect(post).toMatchObject({ isDraft: true, changedAt: "1970-01-02T00:00:00.000Z" });
    expect(await get(gateway, `/posts/${post.id}/tags`)).toEqual([{ id: 1, label: "craft" }]);
  });
});

const SERVERS = {
  postgres: {
    driver: "node-postgres",
    schema: `import * as pg from "drizzle-orm/pg-core";
      export const state = pg.pgEnum("state", ["open", "done"]);
      export const teams = pg.pgTable("teams", { id: pg.uuid().primaryKey().defaultRandom(), name: pg.text().notNull() });
      export const tasks = pg.pgTable("tasks", {
        id: pg.integer().primaryKey().generatedAlwaysAsIdentity(),
        teamId: pg.uuid().notNull().references(() => teams.id),
        state: state().notNull().default("open"),
        cost: pg.numeric({ precision: 8, scale: 2 }),
        views: pg.bigint({ mode: "bigint" }),
        bytes: pg.bigint({ mode: "number" }),
        dueOn: pg.date(),
        doneAt: pg.timestamp({ withTimezone: true }),
        seenAt: pg.timestamp({ mode: "string" }),
        extra: pg.jsonb(),
        labels: pg.text().array(),
        spent: pg.interval(),
        place: pg.point(),
      });`,
    sql: `create type state as enum ('open', 'done');
      create table teams (id uuid primary key default gen_random_uuid(), name text not null);
      create table tasks (id integer primary key generated always as identity, team_id uuid not null references teams,
        state state not null default 'open', cost numeric(8, 2), views bigint, bytes bigint, due_on date,
        done_at timestamptz, seen_at timestamp, extra jsonb, labels text[], spent interval, place point);`,
    own: { labels: ["a", "b"], spent: "01:30:00", place: [1, 2] },
  },
  mysql: {
    driver: "mysql2",
    schema: `import * as my from "drizzle-orm/mysql-core";
      export const teams = my.mysqlTable("teams", { id: my.serial().primaryKey(), name: my.text().notNull() });
      export const tasks = my.mysqlTable("tasks", {
        id: my.int().primaryKey().autoincrement(),
        teamId: my.bigint({ mode: "number", unsigned: true }).notNull().references(() => teams.id),
        state: my.mysqlEnum(["open", "done"]).notNull().default("open"),
        cost: my.decimal({ precision: 8, scale: 2 }),
        views: my.bigint({ mode: "bigint" }),
        bytes: my.int({ unsigned: true }),
        dueOn: my.date(),
        doneAt: my.datetime({ fsp: 3 }),
        seenAt: my.datetime({ mode: "string" }),
        extra: my.json(),
        isLate: my.boolean(),
      });`,
    sql: `create table teams (id serial primary key, name text not null);
      create table tasks (id int primary key auto_increment, team_id bigint unsigned not null,
        state enum('open', 'done') not null default 'open', cost decimal(8, 2), views bigint, bytes int unsigned,
        due_on date, done_at datetime(3), seen_at datetime, extra json, is_late boolean);`,
    own: { isLate: true },
  },
};

describeEachDatabase(
  "init in a Drizzle project",
  (database) => {
    it("writes a project that type-checks, and reads back each type that it writes", async ({
      onTestFinished,
    }) => {
      const { driver, schema, sql, own } = SERVERS[database.kind as keyof typeof SERVERS];
      const project = writeAll(makeProject(DRIZZLE), {
        "src/schema.ts": schema,
        "src/db.ts": `import { drizzle } from "drizzle-orm/${driver}";
export const db = drizzle(process.env.DATABASE_URL!, { casing: "snake_case" });`,
      });
      await project.do("init", "--writable");
      expect(typeErrors(project)).toEqual([]);
      const gateway = await project.gateway(await prepare(database, project, sql));
      onTestFinished(async () => void (await (await loadedModule(project, "src/db.ts")).db.$client.end()));
      const team = await write(gateway, "POST /teams", { name: "Press" });
      const values = {
        teamId: team.id,
        cost: "12.25",
        views: "9007199254740993",
        bytes: 3_000_000_000,
        dueOn: "2024-02-29",
        doneAt: "2024-03-01T10:00:00.123Z",
        seenAt: "2024-03-01T11:00:00.000Z",
        extra: { size: 1 },
        ...own,
      };
      await write(gateway, "POST /tasks", values);
      expect(await get(gateway, `/teams/${team.id}/tasks`)).toEqual([{ id: 1, state: "open", ...values }]);
      expect(await crawl(gateway)).toEqual([]);
    });
  },
  ["postgres", "mysql"],
);
