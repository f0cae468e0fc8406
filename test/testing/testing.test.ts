import { AssertionError } from "node:assert";
import Sqlite from "better-sqlite3";
import { Kysely, SqliteDialect } from "kysely";
import { createGateway, type GatewayOptions, serializer, t } from "serigraph";
import { table } from "serigraph/sql";
import { assertConstantCalls, type TestRequest, traceRequest } from "serigraph/testing";
import { describe, expect, it } from "vitest";

interface Tables {
  users: { id: number; name: string };
  posts: { id: number; author_id: number; errors: string };
}

/** Posts whose author can be had in one good way and three bad ones. */
function createShop(options: GatewayOptions = {}) {
  const database = new Sqlite(":memory:");
  database.exec(
    "create table users (id integer primary key, name text); create table posts (id integer primary key, author_id integer, errors text)",
  );
  const log: string[] = [];
  const db = new Kysely<Tables>({
    dialect: new SqliteDialect({ database }),
    log: ({ query }) => void log.push(query.sql),
  });
  const findUser = (id: number) => db.selectFrom("users").selectAll().where("id", "=", id).executeTakeFirst();
  const User = serializer("User", {
    source: table(db, "users"),
    fields: () => ({ id: t.id, name: t.string }),
  });
  const Post = serializer("Post", {
    source: table(db, "posts"),
    associations: { includeByDefault: false },
    fields: (f) => ({
      id: t.id,
      errors: f.attribute(t.array(t.string), { from: (post) => [post.errors] }),
      author: f.belongsTo(() => User, { foreignKey: "author_id" }),
      unbatched: f.belongsTo(() => User, { foreignKey: "author_id", batching: { maxBatchSize: 1 } }),
      perRecord: f.belongsTo(() => User, { from: (post) => findUser(post.author_id) }),
      perKey: f.belongsTo(() => User, { key: "author_id", load: (ids) => Promise.all(ids.map(findUser)) }),
    }),
  });
  const seed = async (size: number) => {
    for (let id = 1; id <= size; id++) {
      await db
        .insertInto("users")
        .orIgnore()
        .values({ id, name: `User ${id}` })
        .execute();
      await db.insertInto("posts").orIgnore().values({ id, author_id: id, errors: "none" }).execute();
    }
  };
  const gateway = createGateway({ resources: [Post], ...options });
  const check = (request: TestRequest, more = {}) =>
    assertConstantCalls(gateway, (size) => seed(size).then(() => request), { log, ...more });
  return { gateway, seed, check };
}

describe.each([
  ["REST", (field: string) => `/posts?include=${field}`],
  ["GraphQL", (field: string) => `{ posts { ${field} { name } } }`],
])("assertConstantCalls over %s", (_, requestFor) => {
  it("passes a batched association, whatever the seeding logs", async () => {
    await expect(createShop().check(requestFor("author"), { sizes: [1, 5, 40] })).resolves.toBeUndefined();
  });

  it("fails where batching is off, and names the association", async () => {
    const error = await createShop()
      .check(requestFor("unbatched"), { log: undefined })
      .catch((error: unknown) => error);
    expect(error).toBeInstanceOf(AssertionError);
    expect((error as Error).message).toBe(
      "Source calls grow with the records: 3 at the size 2, 11 at 10.\n  2 → 10  Post.unbatched (users)",
    );
  });

  it.each(["perRecord", "perKey"])(
    "fails on the N+1 inside the function of %s, and names the statement",
    async (field) => {
      await expect(createShop().check(requestFor(field))).rejects.toThrow(
        'Logged statements grow with the records: 3 at the size 2, 11 at 10.\n  2 → 10  select * from "users" where "id" = ?',
      );
    },
  );

  it("does not pass a request that fails", async () => {
    await expect(createShop().check(requestFor("autor"))).rejects.toThrow(
      /failed at the size 2: .*Did you mean "author"/,
    );
  });

  it("does not pass a response that stays the same", async () => {
    const { check } = createShop({ limits: { defaultPageSize: 2 } });
    await expect(check(requestFor("unbatched"))).rejects.toThrow(
      "holds no more than at 2, so it proves nothing",
    );
  });
});

describe("assertConstantCalls", () => {
  it("lets the request set the size", async () => {
    const { gateway, seed } = createShop();
    await seed(10);
    const ask = (field: string) =>
      assertConstantCalls(gateway, (size) => `/posts?include=${field}&page[size]=${size}`);
    await expect(ask("author")).resolves.toBeUndefined();
    await expect(ask("unbatched")).rejects.toThrow("Source calls grow");
  });

  it("does not take a record's `errors` for a failure", async () => {
    const { gateway, seed } = createShop();
    await seed(1);
    await expect(assertConstantCalls(gateway, () => "/posts/1")).rejects.toThrow("proves nothing");
  });

  it("says what is wrong with its arguments", async () => {
    const { gateway, check } = createShop();
    for (const sizes of [[5], [5, 2], [0, 2], [1.5, 3]])
      await expect(check("/posts", { sizes })).rejects.toThrow("two or more rising");
    await expect(assertConstantCalls(gateway, "/posts" as never)).rejects.toThrow("takes a function");
    await expect(assertConstantCalls(gateway, (() => {}) as never)).rejects.toThrow("gave no request");
    await expect(assertConstantCalls({} as never, () => "/posts")).rejects.toThrow("Expected a gateway");
  });
});

describe("traceRequest", () => {
  const headers = { authorization: "yes" };
  const query = "query ($id: ID!) { post(id: $id) { author { name } } }";

  it.each<[string, TestRequest]>([
    ["a URL", { url: "/api/posts/1?include=author", headers }],
    ["a Fetch request", new Request("http://localhost/api/posts/1?include=author", { headers })],
    ["an operation", { query, variables: { id: 1 }, headers }],
  ])("runs %s through the gateway's scope, and lists its calls", async (_, request) => {
    const seen: unknown[] = [];
    const { gateway, seed } = createShop({
      basePath: "/api",
      scope: (request) => void seen.push(request.headers.get("authorization")),
    });
    await seed(1);
    const { status, body, calls } = await traceRequest(gateway, request);
    expect([status, seen]).toEqual([200, ["yes"]]);
    expect(JSON.stringify(body)).toContain('"name":"User 1"');
    expect(calls.map(({ target, keys, statements }) => [target, keys, statements.length])).toEqual([
      ["Post", 1, 1],
      ["Post.author", 1, 1],
    ]);
  });

  it("keeps the calls of simultaneous requests apart", async () => {
    const { gateway, seed } = createShop();
    await seed(3);
    const traces = await Promise.all(
      ["/posts", "/posts?include=unbatched"].map((url) => traceRequest(gateway, url)),
    );
    expect(traces.map(({ calls }) => calls.length)).toEqual([1, 4]);
  });
});
