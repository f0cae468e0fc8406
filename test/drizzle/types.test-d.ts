import { and, eq, gt, inArray, isNull, like, or, sql } from "drizzle-orm";
import type { BetterSQLite3Database } from "drizzle-orm/better-sqlite3";
import { int, mysqlTable } from "drizzle-orm/mysql-core";
import type { MySql2Database } from "drizzle-orm/mysql2";
import type { NodePgDatabase } from "drizzle-orm/node-postgres";
import {
  bigint,
  customType,
  integer,
  jsonb,
  pgTable,
  pgView,
  serial,
  text,
  timestamp,
} from "drizzle-orm/pg-core";
import type { PostgresJsDatabase } from "drizzle-orm/postgres-js";
import * as lite from "drizzle-orm/sqlite-core";
import { memory, serializer, t } from "serigraph";
import { database, sqlFilter, table } from "serigraph/drizzle";
import { describe, expectTypeOf, it } from "vitest";

const cents = customType<{ data: number; driverData: string }>({ dataType: () => "bigint" });
const users = pgTable("users", { id: serial().primaryKey(), name: text("full_name").notNull() });
const posts = pgTable("posts", {
  id: serial().primaryKey(),
  title: text().notNull(),
  summary: text(),
  views: bigint({ mode: "bigint" }).notNull(),
  price: cents().notNull(),
  extra: jsonb().$type<{ pinned: boolean }>(),
  createdAt: timestamp().notNull(),
  authorId: integer().references(() => users.id),
});
declare const db: NodePgDatabase<{ users: typeof users; posts: typeof posts }>;

const User = serializer("User", { source: table(db, users), fields: () => ({ id: t.id }) });

describe("table", () => {
  it("gives records the types of the schema", () => {
    serializer("Post", {
      source: table(db, posts),
      rows: () => ({ price: { gt: 1 }, createdAt: { lt: new Date() } }),
      fields: (f) => ({
        title: t.string,
        summary: t.optional(t.string),
        views: t.bigint,
        createdAt: t.timestamp,
        label: f.attribute(t.string, {
          from(post) {
            expectTypeOf(post).toEqualTypeOf<typeof posts.$inferSelect>();
            return post.title;
          },
        }),
      }),
    });
  });

  it("refuses fields, rules and keys that the schema does not have", () => {
    const source = table(db, users);
    // @ts-expect-error -- the column's name in the database
    serializer("A", { source, fields: () => ({ full_name: t.string }) });
    // @ts-expect-error -- it is text
    serializer("B", { source, fields: () => ({ name: t.boolean }) });
    // @ts-expect-error -- no such column
    serializer("C", { source, rows: () => ({ nmae: { eq: "a" } }), fields: () => ({ id: t.id }) });
    // @ts-expect-error -- no such column
    table(db, users, { key: "uuid" });
  });

  it("takes each driver, a view, and database()", () => {
    table({} as PostgresJsDatabase, posts, { key: ["id", "title"] });
    table({} as MySql2Database, mysqlTable("tags", { id: int() }));
    table({} as BetterSQLite3Database, lite.sqliteTable("tags", { id: lite.integer() }));
    const titles = pgView("titles").as((builder) => builder.select({ title: posts.title }).from(posts));
    serializer("Title", { source: table(db, titles, { key: "title" }), fields: () => ({ title: t.string }) });
    const routed = database(db, { replica: db, choose: () => "tenant" });
    expectTypeOf(table(routed, posts)).toEqualTypeOf(table(db, posts));
  });

  it("refuses anything else", () => {
    // @ts-expect-error -- a name
    table(db, "posts");
    // @ts-expect-error -- the driver's pool
    table({ query() {} }, posts);
    // @ts-expect-error -- a database() over something else
    table(database({ query() {} }), posts);
    // @ts-expect-error -- a replica of another kind
    database(db, { replica: {} as MySql2Database });
  });
});

describe("computed columns", () => {
  const source = table(db, posts, {
    computed: {
      letters: (row) => sql<number>`length(${row.title})`,
      isInk: (row) => eq(row.title, "Ink").mapWith(Boolean),
    },
  });

  it("have the type of their sql", () => {
    serializer("Post", { source, fields: () => ({ letters: t.integer, isInk: t.boolean }) });
    // @ts-expect-error -- it is a number
    serializer("Post", { source, fields: () => ({ letters: t.array(t.string) }) });
  });

  it("refuse text, and columns that do not exist", () => {
    // @ts-expect-error -- text is never taken for SQL
    table(db, posts, { computed: { one: () => "1" } });
    // @ts-expect-error -- no such column
    table(db, posts, { computed: { letters: (row) => sql`length(${row.titel})` } });
  });
});

describe("sqlFilter", () => {
  type Row = typeof posts.$inferSelect;

  it("takes Drizzle's operators, over the row's columns", () => {
    serializer("Post", {
      source: table(db, posts),
      rows: () => sqlFilter((row) => eq(row.title, "Ink")),
      fields: () => ({ id: t.id }),
    });
    sqlFilter<Row>((row) => and(eq(row.title, "Ink"), gt(row.createdAt, new Date()), isNull(row.summary)));
    sqlFilter<Row>((row) => or(like(row.title, "I%"), inArray(row.id, [1, 2])));
    // @ts-expect-error -- no such column
    sqlFilter<Row>((row) => eq(row.titel, "Ink"));
    // @ts-expect-error -- text is never taken for SQL
    sqlFilter(() => "true");
  });
});

describe("associations", () => {
  it("need no foreignKey on a Drizzle table", () => {
    const Post = serializer("Post", {
      source: table(db, posts),
      fields: (f) => ({ id: t.id, author: f.belongsTo(() => User) }),
    });
    serializer("Author", {
      source: table(db, users),
      fields: (f) => ({ posts: f.hasMany(() => Post), latest: f.hasOne(() => Post) }),
    });
  });

  it("still have a foreignKey checked, and need one on other sources", () => {
    serializer("Post", {
      source: table(db, posts),
      // @ts-expect-error -- no such column
      fields: (f) => ({ author: f.belongsTo(() => User, { foreignKey: "author_id" }) }),
    });
    serializer("Note", {
      source: memory([{ id: 1, userId: 1 }]),
      // @ts-expect-error -- nothing says how they are linked
      fields: (f) => ({ author: f.belongsTo(() => User) }),
    });
  });
});
