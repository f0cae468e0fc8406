import { CompiledQuery } from "kysely";
import { type GatewayOptions, query, serializer, t } from "serigraph";
import { beforeAll, describe, expect, it } from "vitest";
import { readsOf } from "../scale/reads.js";
import { storeOf } from "../sources/stores.js";
import { describeEachDatabase } from "../support/databases.js";
import { openProtocols, range } from "../support/protocols.js";
import { idsIn, linksIn, LISTS } from "./support.js";

describeEachDatabase("a page of 20 from 4,000 rows", (database) => {
  const { kind, db, queries, run } = database;
  const { define } = storeOf(database);
  const Post = serializer("Post", {
    source: define(
      "posts",
      { id: "integer", user_id: "integer", draft: "boolean", body: "text" },
      range(4000).map((id) => ({ id, user_id: 2 - (id % 2), draft: id % 2 === 0, body: "x".repeat(190) })),
      { index: ["user_id", "id"] },
    ),
    rows: () => ({ draft: { eq: false } }),
    fields: (f) => ({
      id: f.attribute(t.id, { sort: true }),
      body: t.string,
      user: f.belongsTo(() => User, { foreignKey: "user_id", includeByDefault: false }),
    }),
  });
  const User = serializer("User", {
    source: define("users", { id: "integer" }, [{ id: 1 }]),
    fields: (f) => ({
      id: t.id,
      posts: f.hasMany(() => Post, { foreignKey: "user_id", includeByDefault: false, linkage: "included" }),
    }),
  });
  if (kind === "mysql") beforeAll(() => run("analyze table posts"));
  const timeline = query({
    route: "GET users/:id/timeline",
    returns: [Post],
    args: { id: t.id },
    rows: ({ id }) => ({ user_id: { eq: id } }),
  });

  /** A response, and the statements that it took for posts. */
  async function measure(options: GatewayOptions, url: string) {
    const { get } = openProtocols({ resources: [Post, User], queries: { timeline }, ...options });
    queries.length = 0;
    const body = await get(url);
    const all = queries.splice(0);
    const statements = all.filter(({ sql }) => /from \W?posts/.test(sql));
    return { body, all, statements, counts: statements.filter(({ sql }) => sql.includes("count(")).length };
  }

  async function rowsOf({ sql, parameters }: CompiledQuery): Promise<any[]> {
    return (await db.executeQuery<any>(CompiledQuery.raw(sql, [...parameters]))).rows;
  }

  /** SQLite tells no number, but its plan shows whether it sorts all that it finds. */
  async function expectFewReads(statement: CompiledQuery): Promise<void> {
    if (kind !== "sqlite")
      return expect(await readsOf(kind, db, [statement])).toBeLessThan(kind === "mysql" ? 120 : 15);
    const steps = await rowsOf({ ...statement, sql: `explain query plan ${statement.sql}` });
    expect(steps.map(({ detail }) => detail).join("\n")).not.toContain("TEMP B-TREE");
  }

  describe.each(LISTS)("%s", (list) => {
    it.each([
      ["page", "per_page=20&page=2", 41],
      ["offset", "limit=20&offset=20", 41],
      ["id", "limit=20", 3999],
      ["id", "limit=20&max_id=2000", 1999],
      ["id", "limit=20&since_id=2000", 3999],
      ["id", "limit=20&min_id=2000", 2039],
      ["id", "limit=20&min_id=1000&max_id=3000", 1039],
    ] as const)("takes one statement and 21 rows by %s: %s", async (paging, parameters, first) => {
      const { body, statements } = await measure({ paging }, `${list}?${parameters}`);
      expect([body.length, idsIn(body)[0], statements.length]).toEqual([20, first, 1]);
      expect(await rowsOf(statements[0]!)).toHaveLength(21);
      // MariaDB walks the index down from the parent's newest row, as it does for a cursor. See the test below.
      const isSlowInMariaDb = kind === "mysql" && list !== "/posts" && parameters === "limit=20&max_id=2000";
      if (!isSlowInMariaDb) await expectFewReads(statements[0]!);
    });

    it.each([
      [{ style: "page", headers: { Page: "number", Next: "next" }, meta: { size: "size" } }, "json", 0],
      [{ style: "offset" }, "json_api", 0],
      [{ style: "id" }, "json_api", 0],
      [{ style: "page" }, "json_api", 1],
      [{ style: "page", headers: true, meta: true }, "json_api", 1],
      [{ style: "offset", meta: { paging: { pages: "pages" } } }, "json", 1],
      [{ style: "id", headers: { Total: "total" } }, "attributes", 1],
    ] as const)("under %j and %s, is counted %i times", async (style, adapter, expected) => {
      const size = style.style === "page" ? "per_page" : "limit";
      const { statements, counts } = await measure({ paging: style, adapter }, `${list}?${size}=20`);
      expect([statements.length, counts]).toEqual([1 + expected, expected]);
    });
  });

  it.each(LISTS)("reads no more for max_id at %s than for a cursor", async (list) => {
    const anchor = await openProtocols({ resources: [Post] }).request("/posts?sort=-id&page[size]=1000");
    const cursor = new URLSearchParams(linksIn(anchor).next).get("page[after]");
    const byCursor = await measure({}, `${list}?sort=-id&page[size]=20&page[after]=${cursor}`);
    const byId = await measure({ paging: "id" }, `${list}?limit=20&max_id=2001`);
    expect(byId.body).toEqual(byCursor.body);
    if (kind !== "sqlite")
      expect(await readsOf(kind, db, byId.statements)).toBeLessThanOrEqual(
        await readsOf(kind, db, byCursor.statements),
      );
  });

  it("is not counted for a meta that the adapter does not show", async () => {
    expect((await measure({ paging: { style: "page", meta: true } }, "/posts")).counts).toBe(0);
  });

  it("loads an included association with one more statement", async () => {
    const { all } = await measure({ paging: "id" }, "/posts?limit=20&include=user");
    expect(all).toHaveLength(2);
  });

  it("stops reading a whole list at `limits.records`", async () => {
    const { request } = openProtocols({ resources: [Post], paging: false, limits: { records: 50 } });
    expect((await request("/posts")).body.limit).toBe("records");
    expect(await rowsOf(queries[0]!)).toHaveLength(51);
  });
});
