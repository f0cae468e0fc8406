import { serializer, SourceError, t, upstream } from "serigraph";
import { table } from "serigraph/sql";
import { beforeAll, expect, it } from "vitest";
import { ids, openProtocols, range, texts } from "../support/protocols.js";
import { describeEachDatabase } from "../support/databases.js";
import { answer, type Handler, serve, user, users } from "./service.js";

describeEachDatabase("posts in SQL with authors upstream", ({ db, run, statements }) => {
  const authorOf = (post: number) => ((post - 1) % 10) + 1;

  beforeAll(() =>
    run(`create table posts (id integer primary key, author_id integer not null);
      insert into posts values ${range(100).map((id) => `(${id}, ${authorOf(id)})`)};`),
  );

  async function open(handler: Handler = users(11)) {
    const service = await serve(handler);
    const User = serializer("User", {
      source: upstream(`${service.origin}/users`, { batchBy: { id: "ids" }, retries: 0 }),
      rows: ({ scope }) => (scope.hides ? { id: { ne: scope.hides } } : true),
      fields: (f) => ({
        id: t.id,
        name: f.attribute(t.string, { filter: true, sort: true }),
        posts: f.hasMany(() => Post, { foreignKey: "author_id" }),
      }),
    });
    const Post = serializer("Post", {
      source: table(db, "posts"),
      fields: (f) => ({
        id: f.attribute(t.id, { filter: true, sort: true }),
        author: f.belongsTo(() => User, { foreignKey: "author_id" }),
      }),
    });
    const spent = () => ({ statements: statements.splice(0).length, urls: service.urls.splice(0) });
    return { ...openProtocols({ resources: [Post, User] }), spent };
  }

  const ONE_OF_EACH = { statements: 1, urls: ["/users?ids=1,2,3,4,5,6,7,8,9,10"] };

  it("takes one statement and one call for 100 posts in REST", async () => {
    const { get, spent } = await open();
    expect(await get("/posts")).toEqual(range(100).map((id) => ({ id, author: user(authorOf(id)) })));
    expect(spent()).toEqual(ONE_OF_EACH);
    const document = await get("/posts?adapter=json_api&include=author&fields[users]=name");
    expect([document.data.length, document.included.length]).toEqual([100, 10]);
    expect(spent()).toEqual(ONE_OF_EACH);
  });

  it.each(["planned", "reference"] as const)("takes the same in GraphQL (%s)", async (path) => {
    const protocols = await open();
    const posts = range(100).map((id) => ({ author: { name: `User ${authorOf(id)}` } }));
    expect(await protocols[path]("{ posts { author { name } } }")).toEqual({ data: { posts } });
    expect(protocols.spent()).toEqual(ONE_OF_EACH);
  });

  it("leads from upstream users to their posts, limited for each", async () => {
    const { get, planned, spent } = await open();
    const expected = [...range(10).map((id) => texts(id, id + 10)), []];
    const { data } = await planned("{ users { posts(limit: 2) { id } } }");
    for (const found of [data.users, await get("/users?includeLimit[posts]=2")])
      expect(found.map(({ posts }: any) => ids(posts))).toEqual(expected);
    expect(spent()).toEqual({ statements: 2, urls: ["/users", "/users"] });
  });

  it("filters and sorts across the two sources, in both directions", async () => {
    const { get, data } = await open();
    expect(ids(await get("/posts?filter[author.name]=User 3&page[size]=3"))).toEqual(texts(3, 13, 23));
    expect(ids(await get("/posts?sort=-author.name&page[size]=2"))).toEqual(texts(9, 19));
    expect(await data("{ users(filter: { posts: { id: { eq: 42 } } }) { name } }")).toEqual({
      users: [{ name: "User 2" }],
    });
  });

  it("applies a row rule that the service knows nothing of, by every path", async () => {
    const { get, request, data } = (await open()).as({ hides: 2 });
    expect((await request("/users/2")).status).toBe(404);
    expect(ids(await get("/users"))).toEqual(texts(1, 3, 4, 5, 6, 7, 8, 9, 10, 11));
    expect((await get("/posts/2?adapter=json_api")).data.relationships.author.data).toBeNull();
    expect(await data("{ post(id: 2) { author { name } } usersConnection { totalCount } }")).toEqual({
      post: { author: null },
      usersConnection: { totalCount: 10 },
    });
  });

  it.each(["planned", "reference"] as const)("keeps the posts when the service fails (%s)", async (path) => {
    const protocols = await open((_, response) => answer(response, 500, {}, "a stack trace"));
    const { data, errors } = await protocols[path]("{ posts(limit: 2) { id author { name } } users { id } }");
    expect(data).toEqual({ posts: texts(1, 2).map((id) => ({ id, author: null })), users: null });
    expect(errors!.map(({ path }) => path!.join(".")).sort()).toEqual([
      "posts.0.author",
      "posts.1.author",
      "users",
    ]);
    for (const error of errors!)
      expect(error).toMatchObject({
        message: "A service behind this one failed.",
        extensions: { code: "BAD_GATEWAY" },
      });
    expect(protocols.faults[0]).toBeInstanceOf(SourceError);
  });

  it("answers 502 in REST, unless the request needs nothing of the service", async () => {
    const { request } = await open((_, response) => answer(response, 500));
    expect(await request("/posts")).toMatchObject({ status: 502, body: { status: 502 } });
    expect((await request("/posts?adapter=json_api&include=author")).body.errors[0].status).toBe("502");
    expect((await request("/posts?include=")).status).toBe(200);
  });
});
