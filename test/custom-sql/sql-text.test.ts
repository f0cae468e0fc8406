import { CamelCasePlugin, sql } from "kysely";
import { serializer, t } from "serigraph";
import { sqlFilter, table } from "serigraph/sql";
import { describe, expect, it } from "vitest";
import { storeOf } from "../sources/stores.js";
import { describeEachDatabase } from "../support/databases.js";
import { ids, openProtocols, texts } from "../support/protocols.js";

const ODD = ["it's", '"q"', "a\\", "?", "$1", "' or 1 = 1 --", "/* x", "%", "東京🙂", "", "x\ny", "$& $$"];

describeEachDatabase("SQL of your own", (database) => {
  const { db, kind, name, statements } = database;
  const { define } = storeOf(database);
  const at = new Date("2024-03-10T09:00:00Z");
  define(
    "blog_posts",
    { id: "integer", main_title: "text", at: "timestamp", is_open: "boolean" },
    ODD.map((title, index) => ({
      id: index + 1,
      main_title: title,
      at: index === 0 ? at : null,
      is_open: index === 1,
    })),
  );

  function open(value: any, { rows, on = db, type = t.string }: any = {}) {
    const Post = serializer("Post", {
      source: table(on as typeof db, "blog_posts", { computed: value && { value } }),
      rows: rows && (() => sqlFilter(rows)),
      fields: (f) => ({ id: t.id, ...(value && { value: f.attribute(type, { filter: true, sort: true }) }) }),
    });
    return openProtocols({ resources: [Post] });
  }
  const matching = async (rows: any, options?: object) =>
    ids(await open(undefined, { rows, ...options }).get("/posts"));

  it("binds each value, so text stays text", async () => {
    const { as } = open((_: any, { scope }: any) => sql`${ODD[scope.index]}`, {
      rows: (row: any, { scope }: any) => sql`${row.main_title} = ${ODD[scope.index]}`,
    });
    for (const [index, text] of ODD.entries())
      expect(await as({ index }).get("/posts?sort=value")).toEqual([{ id: index + 1, value: text }]);
    expect(statements.join()).not.toMatch(/1 = 1|東京/);
  });

  it.each([
    ["a question mark in a literal", (row: any) => sql`${row.main_title} = '?' and ${row.id} > ${0}`, [4]],
    [
      "a literal that looks like a placeholder",
      (row: any) => sql`${row.main_title} in ('$1', ${"%"})`,
      [5, 8],
    ],
    ["sql.lit", (row: any) => sql`${row.main_title} in (${sql.lit("?")}, ${"%"})`, [4, 8]],
    ["a line comment at the end", (row: any) => sql`${row.id} = ${2} -- why? it's so`, [2]],
    ["a block comment", (row: any) => sql`/* why? it's so */ ${row.id} = ${2}`, [2]],
    ["a doubled quote before a value", (row: any) => sql`${row.main_title} in ('it''s', ${"%"})`, [1, 8]],
    ["a list", (row: any) => sql`${row.id} in (${sql.join([1, 3])})`, [1, 3]],
    ["a date", (row: any) => sql`${row.at} < ${new Date(at.getTime() + 1000)}`, [1]],
    ["a boolean", (row: any) => sql`${row.is_open} = ${true}`, [2]],
    ["a bigint", (row: any) => sql`${row.id} = ${3n}`, [3]],
    ["null", (row: any) => sql`${row.id} = coalesce(${null}, 3)`, [3]],
    ["a boolean column alone", (row: any) => row.is_open, [2]],
    [
      "a subquery that Kysely builds",
      (row: any) =>
        sql`${row.id} in ${db.selectFrom("blog_posts").select("id").where("main_title", "=", "%")}`,
      [8],
    ],
    [
      "a correlated subquery on the same table",
      (row: any) => sql`exists (select 1 from blog_posts where blog_posts.id = ${row.id} + ${11})`,
      [1],
    ],
  ])("may hold %s", async (_, rows, expected) => {
    expect(await matching(rows)).toEqual(texts(...expected));
  });

  it("keeps an `or` from reaching the conditions around it", async () => {
    const { request } = open(undefined, { rows: (row: any) => sql`${row.id} = 1 or ${row.id} = 2` });
    expect((await request("/posts/2")).body).toEqual({ id: 2 });
    expect((await request("/posts/3")).status).toBe(404);
  });

  it("keeps a comment in a computed column from reaching the rest", async () => {
    const { walkRest } = open((row: any) => sql`0 - ${row.id} -- why?`, { type: t.integer });
    const found = await walkRest("/posts?filter[value][gt]=-4&sort=value&page[size]=2", "forward");
    expect(ids(found)).toEqual(texts(3, 2, 1));
  });

  if (kind === "postgres") {
    it("may use an operator with a question mark, and bind an array", async () => {
      expect(await matching((row: any) => sql`'["%"]'::jsonb ? ${row.main_title}`)).toEqual(texts(8));
      expect(await matching((row: any) => sql`${row.id} = any(${[2, 3]})`)).toEqual(texts(2, 3));
    });
  }

  it("takes a record's names under CamelCasePlugin", async () => {
    const on = db.withPlugin(new CamelCasePlugin());
    const Post = serializer("Post", {
      source: table(on, "blogPosts", {
        computed: {
          loudTitle: (row: any) => sql`upper(${row.mainTitle})`,
          titleLength: (row: any) => sql`length(${row.loudTitle})`,
        },
      }),
      rows: () =>
        sqlFilter(
          (row) =>
            sql`${row.id} in ${on.selectFrom("blogPosts").select("id").where("mainTitle", "in", ["it's", "?"])}`,
        ),
      fields: (f) => ({
        id: t.id,
        loudTitle: f.attribute(t.string, { filter: true }),
        titleLength: f.attribute(t.integer, { sort: true }),
        both: f.attribute(t.string, { from: (post: any) => `${post.mainTitle} ${post.loudTitle}` }),
      }),
    });
    const { walkRest, data, gateway } = openProtocols({ resources: [Post] });
    const first = { id: 1, loudTitle: "IT'S", titleLength: 4, both: "it's IT'S" };
    expect(await walkRest("/posts?sort=titleLength&page[size]=1", "forward")).toEqual([
      { id: 4, loudTitle: "?", titleLength: 1, both: "? ?" },
      first,
    ]);
    expect(await data(`{ posts(filter: { loudTitle: { eq: "IT'S" } }) { titleLength } }`)).toEqual({
      posts: [{ titleLength: 4 }],
    });
    const supplied = [{ id: 1, mainTitle: "it's" }, { id: 2 }];
    expect(await gateway.serialize(Post, supplied as any, { fields: ["loudTitle"] })).toEqual([
      { loudTitle: "IT'S" },
    ]);
  });

  it("names the schema of withSchema in a subquery that Kysely builds", async () => {
    const schema = kind === "sqlite" ? "main" : name;
    const on = db.withSchema(schema);
    const rows = (row: any) =>
      sql`${row.id} in ${on.selectFrom("blog_posts").select("id").where("id", "=", 2)}`;
    expect(await matching(rows, { on })).toEqual(texts(2));
    expect(statements[0]!.split(schema)).toHaveLength(3);
  });

  describe("fails the request", () => {
    const failure = async ({ request, faults }: ReturnType<typeof open>) => {
      const { status, body } = await request("/posts");
      expect([status, JSON.stringify(body)]).toEqual([500, expect.not.stringMatching(/blog_posts|sql/i)]);
      return String(faults[0]);
    };

    it.each([
      [
        "undefined as a value",
        (row: any) => sql`${row.id} = ${undefined}`,
        "was given undefined as a value. Give null if you mean that.",
      ],
      ["a value inside quotes", (row: any) => sql`${row.main_title} like '%${"x"}%'`, "inside quotes"],
      ["a column inside quotes", (row: any) => sql`'it''s' = '${row.main_title}'`, "inside quotes"],
      ["a value inside double quotes", (row: any) => sql`${row.main_title} like "%${"x"}%"`, "inside quotes"],
      ["a value inside a comment", (row: any) => sql`${row.id} = 1 /* ${"*/ or 1 = 1 /*"} */`, "comment"],
      ["plain text", () => "1 = 1", "must return sql`…`, but gave a string."],
      ["true", () => true, "must return sql`…`, but gave a boolean."],
      ["a promise", async () => sql`1 = 1`, "must return sql`…`, but gave a"],
      ["a NUL in its text", () => sql`${sql.lit("\0")} = ''`, "SQL cannot hold a NUL character."],
    ])("for %s, before any statement", async (_, build, message) => {
      expect(await failure(open(build))).toContain(message);
      expect(await failure(open(undefined, { rows: build }))).toContain(message);
      expect(statements).toEqual([]);
    });

    it("for a column that refers to itself", async () => {
      expect(await failure(open((row: any) => sql`${row.value}`))).toContain(
        'The computed columns of "blog_posts" form a cycle: value → value.',
      );
    });

    it("for a column that the table lacks", async () => {
      expect(await failure(open(undefined, { rows: (row: any) => sql`${row.nope} = 'nope'` }))).toContain(
        "nope",
      );
    });
  });
});
