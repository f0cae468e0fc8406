import { and, eq, exists, gt, inArray, sql } from "drizzle-orm";
import { serializer, t } from "serigraph";
import { sqlFilter } from "serigraph/drizzle";
import { expect, it } from "vitest";
import { describeEachDriver, drizzleOver } from "../support/drizzle.js";
import { ids, openProtocols } from "../support/protocols.js";
import { buildersOf, sent, tableOf, useTables } from "./support.js";

describeEachDriver("Drizzle's sql", (database, driver) => {
  const { core, define, serial, integer, text, time, boolean } = buildersOf(database.kind);
  const posts = define("posts", {
    id: serial(),
    postTitle: text(),
    publishedAt: time(),
    isOpen: boolean(),
    parentId: integer(),
  });
  const likes = define("likes", { id: serial(), postId: integer(), userId: integer() });
  const db = drizzleOver(database, driver, { casing: "snake_case" });
  const at = (year: number) => new Date(`${year}-01-01T00:00:00Z`);
  useTables(database, db, [
    [
      posts,
      [
        { id: 1, postTitle: "Paper", publishedAt: at(2023), isOpen: true },
        { id: 2, postTitle: "Ink", publishedAt: at(2024), isOpen: true, parentId: 1 },
        { id: 3, postTitle: "Who? $1", publishedAt: at(2025), isOpen: false },
      ],
    ],
    [likes, [{ id: 1, postId: 2, userId: 7 }]],
  ]);

  const serve = (rows: (context: any) => any) =>
    openProtocols({
      resources: [serializer("Post", { source: tableOf(db, posts), rows, fields: () => ({ id: t.id }) })],
    });
  const found = async (build: (row: any) => any) => ids(await serve(() => sqlFilter(build)).get("/posts"));

  it("computes columns that are shown, filtered, sorted and paged", async () => {
    const computed = {
      letters: (row: any) => sql`length(${row.postTitle})`,
      liked: (row: any, { scope }: any) =>
        exists(
          db
            .select()
            .from(likes)
            .where(and(eq(likes.postId, row.id), eq(likes.userId, scope.user))),
        ),
    };
    const Post = serializer("Post", {
      source: tableOf(db, posts, { computed }),
      fields: (f) => ({
        id: t.id,
        letters: f.attribute(t.integer, { filter: true, sort: true }),
        liked: t.boolean,
      }),
    });
    const { get, data, walkRest } = openProtocols({ resources: [Post] }).as({ user: 7 });
    expect(await get("/posts?filter[letters][lt]=6&sort=letters")).toEqual([
      { id: 2, letters: 3, liked: true },
      { id: 1, letters: 5, liked: false },
    ]);
    expect(sent(database)).toEqual([expect.stringMatching(/where .*length\(t0\.post_title\)/)]);
    expect(ids(await walkRest("/posts?sort=-letters&page[size]=1", "forward"))).toEqual(["3", "1", "2"]);
    expect(await data("{ post(id: 2) { liked } }")).toEqual({ post: { liked: true } });
  });

  it("binds the values of a sqlFilter", async () => {
    expect(await found((row) => sql`${row.postTitle} = ${"Who? $1"}`)).toEqual(["3"]);
    expect(database.queries[0]!.parameters).toContain("Who? $1");
    expect(sent(database)).toEqual([expect.stringContaining("where (t0.post_title = ?)")]);
  });

  it.each<[string, (row: any) => any]>([
    ["a time", (row) => gt(row.publishedAt, at(2023))],
    ["a boolean", (row) => eq(row.isOpen, false)],
    ["a list", (row) => and(inArray(row.id, [1, 3]), eq(row.isOpen, true))],
    ["the table's own columns", () => gt(posts.publishedAt, at(2024))],
    ["a question mark", (row) => sql`${row.postTitle} like '%?%' and ${row.id} > ${0}`],
    ["a subquery", (row) => inArray(row.id, db.select({ id: likes.postId }).from(likes))],
    [
      "a subquery of the same table",
      (row) => inArray(row.id, db.select({ id: posts.parentId }).from(posts).where(eq(posts.isOpen, true))),
    ],
    [
      "a subquery of an alias",
      (row) => {
        const child = core.alias(posts, "child");
        return exists(db.select().from(child).where(eq(child.parentId, row.id)));
      },
    ],
    [
      "a subquery of an alias, and the table's own columns",
      () => {
        const child = core.alias(posts, "child");
        return exists(db.select().from(child).where(eq(child.parentId, posts.id)));
      },
    ],
  ])("finds what Drizzle finds, with %s", async (_, build) => {
    const expected = ids(await db.select().from(posts).where(build(posts)).orderBy(posts.id));
    expect([1, 2]).toContain(expected.length);
    expect(await found(build)).toEqual(expected);
  });

  it("refuses an and() without conditions, and does not take it for true", async () => {
    expect((await serve(() => sqlFilter(() => and())).request("/posts")).status).toBe(500);
    expect(sent(database)).toEqual([]);
  });

  it("refuses a text", async () => {
    const { request, faults } = serve(() => sqlFilter(() => "1 = 1" as never));
    expect((await request("/posts")).status).toBe(500);
    expect(String(faults[0])).toContain("must return sql`…`, but gave a string");
    expect(sent(database)).toEqual([]);
  });
});
