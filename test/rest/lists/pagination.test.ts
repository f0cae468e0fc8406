import { serializer, t } from "serigraph";
import { describe, expect, it } from "vitest";
import { describeEachStore } from "../../sources/stores.js";
import { DIRECTIONS, ids, openProtocols, range, texts } from "../../support/protocols.js";

const COMMENTS = [1, 3, 1, 1, 3, 1, 3, 1].map((post_id, index) => ({
  id: index + 1,
  post_id,
  likes: index % 3,
}));
const OPEN = { filter: true, sort: true };

describeEachStore("each parent's list", (store) => {
  const commentsOf = (id: unknown) => COMMENTS.filter(({ post_id }) => post_id === id);
  const through = store.define(
    "pins",
    { post_id: "integer", comment_id: "integer" },
    COMMENTS.map(({ id, post_id }) => ({ post_id, comment_id: id })),
    { key: ["post_id", "comment_id"] },
  );
  const Post = serializer("Post", {
    source: store.define(
      "posts",
      { id: "integer" },
      range(3).map((id) => ({ id })),
    ),
    fields: (f) => ({
      id: t.id,
      comments: f.hasMany(() => Comment, { foreignKey: "post_id" }),
      pinned: f.hasMany(() => Comment, { through, foreignKey: "post_id", otherKey: "comment_id" }),
      loaded: f.hasMany(() => Comment, { load: (keys) => keys.map(commentsOf) }),
      held: f.hasMany(() => Comment, { from: (post) => commentsOf(post.id) }),
      favourite: f.hasOne(() => Comment, { foreignKey: "post_id", order: { likes: "desc" } }),
    }),
  });
  const Comment = serializer("Comment", {
    source: store.define("comments", { id: "integer", post_id: "integer", likes: "integer" }, COMMENTS),
    fields: (f) => ({ id: f.attribute(t.id, OPEN), likes: f.attribute(t.integer, OPEN) }),
  });
  const { get, request, data, walkRest, calls } = openProtocols({
    resources: [Post],
    limits: { defaultPageSize: 3 },
  });
  const numbers = (records: any[]) => ids(records).map(Number);

  it("is limited by the source, in one call", async () => {
    const expectLimited = (posts: any[]) => {
      expect(posts.map((post) => numbers(post.comments))).toEqual([[1, 3], [], [2, 5]]);
      expect(calls.map(({ target }) => target)).toEqual(["Post", "Post.comments"]);
      expect(calls[1]!.statements).toEqual(
        store.kind === "memory" ? [] : [expect.stringContaining("row_number() over")],
      );
    };
    expectLimited(await get("/posts?include=comments&includeLimit[comments]=2"));
    expectLimited((await data("{ posts { comments(limit: 2) { id } } }")).posts);
  });

  it("is loaded once for each set of arguments", async () => {
    const { posts } = await data(
      "{ posts { a: comments(limit: 1) { id } b: comments(limit: 1) { likes } c: comments(limit: 2) { id } } }",
    );
    expect(posts[2]).toEqual({ a: [{ id: "2" }], b: [{ likes: 1 }], c: [{ id: "2" }, { id: "5" }] });
    expect(calls).toHaveLength(3);
  });

  it("is counted for all parents in one more call", async () => {
    await data("{ posts { commentsConnection(first: 1) { nodes { id } } } }");
    expect(calls).toHaveLength(2);
    await data("{ posts { commentsConnection(first: 1) { totalCount nodes { id } } } }");
    expect(calls).toHaveLength(3);
  });

  it("gives a hasOne its first record, which alone can pass a filter", async () => {
    expect((await get("/posts?include=favourite")).map((post: any) => post.favourite?.id)).toEqual([
      3,
      undefined,
      2,
    ]);
    expect(numbers(await get("/posts?include=&filter[favourite.likes]=1"))).toEqual([3]);
    expect(numbers(await get("/posts?include=&sort=favourite.likes"))).toEqual([3, 1, 2]);
  });

  describe.each(["comments", "pinned", "loaded", "held"])("of %s", (name) => {
    it("is whole unless limited, whatever the default page size", async () => {
      expect(numbers((await get(`/posts/1?include=${name}`))[name])).toEqual([1, 3, 4, 6, 8]);
      expect(numbers(await get(`/posts/1/${name}`))).toEqual([1, 3, 4, 6, 8]);
    });

    it("is filtered, sorted and cut for each parent", async () => {
      const rest = await get(
        `/posts?include=${name}&includeFilter[${name}][id][ne]=3&includeSort[${name}]=-likes&includeLimit[${name}]=2`,
      );
      expect(rest.map((post: any) => numbers(post[name]))).toEqual([[6, 8], [], [2, 5]]);
      const { posts } = await data(
        `{ posts { list: ${name}(filter: { id: { ne: 3 } }, sort: [{ likes: DESC }], offset: 2) { id } } }`,
      );
      expect(posts.map((post: any) => numbers(post.list))).toEqual([[1, 4], [], [7]]);
    });

    it("has its own total and page info", async () => {
      const { posts } = await data(
        `{ posts { page: ${name}Connection(last: 3) { totalCount nodes { id } pageInfo { hasPreviousPage } } } }`,
      );
      expect(
        posts.map(({ page }: any) => [page.totalCount, numbers(page.nodes), page.pageInfo.hasPreviousPage]),
      ).toEqual([
        [5, [4, 6, 8], true],
        [0, [], false],
        [3, [2, 5, 7], false],
      ]);
      expect(
        (await request(`/posts/1/${name}?page[size]=1&page[total]=true&filter[likes]=2`)).headers.get(
          "x-total-count",
        ),
      ).toBe("2");
    });

    it("goes on from one cursor under every parent", async () => {
      const query = `query ($after: String) { posts { page: ${name}Connection(first: 2, after: $after, sort: [{ likes: ASC }]) {
        nodes { id } pageInfo { endCursor }
      } } }`;
      const { posts } = await data(query, { after: (await data(query)).posts[0].page.pageInfo.endCursor });
      expect(posts.map(({ page }: any) => numbers(page.nodes))).toEqual([[8, 3], [], [7, 2]]);
    });

    it.each(DIRECTIONS)("is walked %s on its own route", async (direction) => {
      expect(numbers(await walkRest(`/posts/1/${name}?page[size]=2`, direction))).toEqual([1, 3, 4, 6, 8]);
      expect(numbers(await walkRest(`/posts/1/${name}?page[size]=2&sort=-likes`, direction))).toEqual([
        3, 6, 8, 1, 4,
      ]);
    });
  });
});

describeEachStore("a resource's list", (store) => {
  const fields = { id: t.id };
  const Tag = serializer("Tag", {
    source: store.define("tags", { id: "integer", name: "text" }, [
      { id: 4, name: "a" },
      { id: 2 },
      { id: 3 },
      { id: 1 },
    ]),
    fields: (f) => ({ ...fields, name: f.attribute(t.optional(t.string), OPEN) }),
  });
  const Tie = serializer("Tie", {
    source: store.define(
      "ties",
      { id: "integer", rank: "integer" },
      [7, 3, 10, 1, 9, 2, 8, 5, 4, 6].map((id) => ({ id, rank: 1 })),
    ),
    fields: (f) => ({ ...fields, rank: f.attribute(t.integer, OPEN) }),
  });
  const protocols = openProtocols({ resources: [Tag, Tie], limits: { defaultPageSize: 4, maxPageSize: 8 } });
  const { get, request, data, refusal, follow, walkRest, walkGraphQL, calls } = protocols;

  it.each(DIRECTIONS)(
    "is walked %s across nulls, sorted on a field that is not selected",
    async (direction) => {
      expect(await walkRest("/tags?sort=name&fields=id&page[size]=2", direction)).toEqual(
        [4, 1, 2, 3].map((id) => ({ id })),
      );
      expect(ids(await walkRest("/tags?sort=-name&fields=id&page[size]=2", direction))).toEqual(
        texts(1, 2, 3, 4),
      );
      expect(await walkGraphQL("tagsConnection", "sort: [{ name: ASC }]", 2, direction)).toEqual(
        texts(4, 1, 2, 3),
      );
      expect(await walkGraphQL("tagsConnection", "sort: [{ name: DESC }]", 2, direction)).toEqual(
        texts(1, 2, 3, 4),
      );
    },
  );

  it.each(DIRECTIONS)("is walked %s across ties, in the order of the key", async (direction) => {
    expect(ids(await walkRest("/ties?sort=rank&page[size]=3", direction))).toEqual(texts(...range(10)));
    expect(await walkGraphQL("tiesConnection", "sort: [{ rank: DESC }]", 3, direction)).toEqual(
      texts(...range(10)),
    );
  });

  it("is paged by number across ties", async () => {
    const pages = await follow("/ties?sort=rank&page[size]=3&page[number]=1", "next");
    expect(pages.map(ids)).toEqual([texts(1, 2, 3), texts(4, 5, 6), texts(7, 8, 9), texts(10)]);
    expect(await get("/ties?page[number]=9")).toEqual([]);
    expect(ids((await data("{ ties(sort: [{ rank: ASC }], limit: 3, offset: 8) { id } }")).ties)).toEqual(
      texts(9, 10),
    );
  });

  it("has a default page size, and a greatest", async () => {
    expect(await get("/ties")).toHaveLength(4);
    expect((await data("{ ties { id } }")).ties).toHaveLength(4);
    expect((await request("/ties?page[size]=9")).body).toMatchObject({ status: 400, limit: "maxPageSize" });
    expect(await refusal("{ ties(limit: 9) { id } }")).toBe("LIMIT_EXCEEDED");
    expect(calls).toEqual([]);
  });

  it("is counted only when asked", async () => {
    expect([(await request("/ties")).headers.get("x-total-count"), calls.length]).toEqual([null, 1]);
    expect([(await request("/ties?page[total]=true")).headers.get("x-total-count"), calls.length]).toEqual([
      "10",
      2,
    ]);
    await data("{ tiesConnection { nodes { id } pageInfo { hasNextPage } } }");
    expect(calls).toHaveLength(1);
  });

  it("gives the records between two cursors, and counts them all", async () => {
    const { edges } = (await data("{ page: tiesConnection(first: 8) { edges { cursor } } }")).page;
    const between = (size: string) =>
      data(
        `{ page: tiesConnection(${size}, after: "${edges[1].cursor}", before: "${edges[6].cursor}") { totalCount nodes { id } } }`,
      );
    expect(await between("first: 8")).toEqual({
      page: { totalCount: 10, nodes: texts(3, 4, 5, 6).map((id) => ({ id })) },
    });
    expect(ids((await between("last: 2")).page.nodes)).toEqual(texts(5, 6));
  });

  it.each([
    "page[size]=0",
    "page[size]=-1",
    "page[size]=1.5",
    "page[number]=0",
    `page[number]=${"9".repeat(30)}`,
    "page[total]=maybe",
  ])("refuses %s and names the parameter", async (parameter) => {
    expect((await request(`/ties?${parameter}`)).body).toMatchObject({
      status: 400,
      parameter: parameter.split("=")[0],
    });
    expect(calls).toEqual([]);
  });

  it("is empty far past its end", async () => {
    expect(await get("/ties?page[size]=8&page[number]=1000000000000000")).toEqual([]);
  });
});
