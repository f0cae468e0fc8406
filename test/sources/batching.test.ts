import { memory, serializer, source, t } from "serigraph";
import { describe, expect, it } from "vitest";
import { describeEachStore } from "./stores.js";
import { ids, openProtocols, range, texts } from "../support/protocols.js";

// Batches too large for one statement are in test/sources/chunks.test.ts.

describeEachStore("batching", (store) => {
  const User = serializer("User", {
    source: store.define("users", { id: "integer", name: "text" }, [
      { id: 1, name: "one" },
      { id: 3, name: "three" },
    ]),
    fields: () => ({ id: t.id, name: t.string }),
  });
  const Post = serializer("Post", {
    source: store.define(
      "posts",
      { id: "integer", author_id: "integer" },
      range(50).map((id) => ({ id, author_id: [2, 3, 1][id % 3] })),
    ),
    fields: (f) => ({
      id: t.id,
      author: f.belongsTo(() => User, { foreignKey: "author_id" }),
      comments: f.hasMany(() => Comment, { foreignKey: "post_id", linkage: "included" }),
    }),
  });
  const Comment = serializer("Comment", {
    source: store.define("comments", { id: "integer", post_id: "integer" }, [{ id: 1, post_id: 1 }]),
    fields: () => ({ id: t.id }),
  });
  const { get, planned, reference, data, calls } = openProtocols({ resources: [Post, User] });

  it('fetches user "1" and user 1 once', async () => {
    for (const run of [planned, reference]) {
      const { data: found } = await run('{ user(id: "1") { name } post(id: 2) { author { name } } }');
      expect(found).toEqual({ user: { name: "one" }, post: { author: { name: "one" } } });
      expect(calls.map(({ target, keys }) => [target, keys]).sort()).toEqual([
        ["Post", 1],
        ["User", 1],
      ]);
    }
  });

  it("gives keys 3, 1 and 2 their own rows when 2 has none", async () => {
    const expected = ["three", "one", undefined];
    expect((await get("/posts?include=author&page[size]=3")).map((post: any) => post.author?.name)).toEqual(
      expected,
    );
    expect(
      (await data("{ posts(limit: 3) { author { name } } }")).posts.map((post: any) => post.author?.name),
    ).toEqual(expected);
    expect(calls.map(({ keys }) => keys)).toEqual([0, 3]);
  });

  it("reads no other table for linkage that the parent holds, or for a link", async () => {
    const { data: posts } = await get("/posts?adapter=json_api");
    expect(posts).toHaveLength(50);
    expect(posts[0].relationships.author.data).toEqual({ type: "users", id: "3" });
    expect(posts[0].relationships.comments).toEqual({
      links: expect.objectContaining({ related: expect.stringContaining("/posts/1/comments") }),
    });
    expect(calls.map(({ target }) => target)).toEqual(["Post"]);
  });
});

describe("a batch function", () => {
  const User = serializer("User", { fields: () => ({ id: t.id }) });
  function open(load: (keys: readonly unknown[]) => any) {
    const Post = serializer("Post", {
      source: memory([3, "1", 2, 1, null].map((author_id, index) => ({ id: index + 1, author_id }))),
      fields: (f) => ({ id: t.id, author: f.belongsTo(() => User, { key: "author_id", load }) }),
    });
    return openProtocols({ resources: [Post] });
  }
  const QUERY = "{ posts { author { id } } }";
  const authors = (posts: any[]) => posts.map(({ author }) => author?.id);

  it("gets each key once, as a record holds it, and may answer with a Map in any order", async () => {
    const batches: unknown[] = [];
    const { data } = open((keys) => (batches.push(keys), new Map([1, 3].map((id) => [id, { id }]))));
    expect(authors((await data(QUERY)).posts)).toEqual(["3", "1", undefined, "1", undefined]);
    expect(batches).toEqual([
      [3, "1", 2],
      [3, "1", 2],
    ]);
  });

  it("fails one key without spoiling the others", async () => {
    const { planned, reference } = open(() => [{ id: 3 }, { id: 1 }, new Error("gone")]);
    for (const run of [planned, reference]) {
      const { data, errors } = await run(QUERY);
      expect(authors(data.posts)).toEqual(["3", "1", undefined, "1", undefined]);
      expect(errors!.map(({ path }) => path)).toEqual([["posts", 2, "author"]]);
    }
  });

  it("is refused when it answers with too few rows, rather than shift them", async () => {
    const { request, faults } = open(() => [{ id: 1 }, { id: 3 }]);
    expect((await request("/posts")).status).toBe(500);
    expect(String(faults[0])).toContain(
      "Post.author: `load` must give a Map, or an array in key order. It got 3 keys and gave 2 values.",
    );
  });
});

it("sibling associations load at the same time", async () => {
  const waiting: (() => void)[] = [];
  const meet = async (keys: readonly number[]) => {
    await new Promise<void>(
      (resolve) => waiting.push(resolve) === 2 && waiting.forEach((release) => release()),
    );
    return keys.map((id) => ({ id }));
  };
  const [Left, Right] = ["Left", "Right"].map((name) =>
    serializer(name, { source: source({ load: meet }), fields: () => ({ id: t.id }) }),
  );
  const Pair = serializer("Pair", {
    source: memory([{ id: 1, left_id: 2, right_id: 3 }]),
    fields: (f) => ({
      id: t.id,
      left: f.belongsTo(() => Left, { foreignKey: "left_id" }),
      right: f.belongsTo(() => Right, { foreignKey: "right_id" }),
    }),
  });
  const { left, right } = await openProtocols({ resources: [Pair] }).get("/pairs/1");
  expect(ids([left, right])).toEqual(texts(2, 3));
});
