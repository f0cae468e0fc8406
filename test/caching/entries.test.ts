import { memory, serializer, source, t } from "serigraph";
import { afterEach, expect, it, vi } from "vitest";
import { blog, blogRows, inMemory } from "./blog.js";
import { describeEachStore, open, ttl, watched } from "./support.js";

afterEach(() => void vi.useRealTimers());

describeEachStore("what is cached", (newStore) => {
  function openBlog() {
    const rows = blogRows();
    const store = watched(newStore());
    return { rows, store, ...open({ resources: blog(inMemory(rows)).resources, cacheStore: store }) };
  }

  it("serves a record to every protocol from one load", async () => {
    const { ask, reference, calls } = openBlog();
    const query = "{ tag(id: 1) { label } }";
    expect(await ask("/tags/1")).toEqual({ id: 1, label: "red" });
    expect((await ask("/tags/1?adapter=json_api")).data.attributes).toEqual({ label: "red" });
    expect(await ask(query)).toEqual({ data: { tag: { label: "red" } } });
    expect(await reference(query)).toEqual({ data: { tag: { label: "red" } } });
    expect(calls()).toEqual(["Tag 1"]);
  });

  it("loads only the records of a batch that it lacks, and a resource's own list every time", async () => {
    const { ask, reference, calls } = openBlog();
    const query = "{ posts { author { name } } }";
    const data = { posts: [{ author: { name: "Ada" } }, { author: { name: "Grace" } }] };
    await ask("/users/1");
    calls();
    expect(await ask(query)).toEqual({ data });
    expect(calls()).toEqual(["Post 0", "Post.author 1"]);
    expect(await reference(query)).toEqual({ data });
    expect(calls()).toEqual(["Post 0"]);
  });

  it.each(["ask", "reference"] as const)("makes one round trip for each batch (%s)", async (client) => {
    const opened = openBlog();
    const { rows, store } = opened;
    for (let id = 10; id < 58; id++) {
      rows.users.push({ id, name: `User ${id}`, email: "" });
      rows.posts.push({ id, title: "", author_id: id, draft: 0 });
    }
    const query = "{ posts { author { shout } } }";
    const cold = await opened[client](query);
    expect(cold.data.posts).toHaveLength(50);
    await expect.poll(() => store.trips.toSorted()).toEqual(["read 50", "read 50", "write 50", "write 50"]);
    store.trips.splice(0);
    expect(await opened[client](query)).toEqual(cold);
    expect(store.trips).toEqual(["read 50", "read 50"]);
  });

  it("serves an entry for its ttl, and no longer", async () => {
    const { ask, rows } = openBlog();
    vi.setSystemTime(1_000_000);
    await ask("/tags/1");
    rows.tags[0]!.label = "green";
    vi.setSystemTime(1_000_000 + ttl - 1);
    expect((await ask("/tags/1")).label).toBe("red");
    vi.setSystemTime(1_000_000 + ttl);
    expect((await ask("/tags/1")).label).toBe("green");
  });

  it("does not remember that a record was missing", async () => {
    const { send, rows } = openBlog();
    expect((await send("GET", "/tags/3")).status).toBe(404);
    rows.tags.push({ id: 3, label: "green" });
    expect((await send("GET", "/tags/3")).status).toBe(200);
  });

  it("keeps an association's list for each filter, sort and page, with its cursors", async () => {
    const { ask, calls, rows } = openBlog();
    const uncached = open({ resources: blog(inMemory(rows), false).resources });
    const admin = { scope: { admin: true } };
    const first = "postsConnection(first: 1) { nodes { id } pageInfo { endCursor hasNextPage } }";
    const { pageInfo } = (await uncached.ask(`{ user(id: 1) { ${first} } }`, admin)).data.user
      .postsConnection;
    for (const list of [
      "posts { id }",
      "posts(sort: [{ title: DESC }]) { id }",
      'posts(filter: { title: { eq: "Mesh" } }) { id }',
      first,
      first.replace("first: 1", `first: 1, after: "${pageInfo.endCursor}"`),
    ]) {
      const query = `{ users { ${list} } }`;
      const expected = { data: (await uncached.ask(query, admin)).data };
      expect([await ask(query, admin), await ask(query, admin)]).toEqual([expected, expected]);
      expect(calls()).toEqual(["User 0", "User 0", "User.posts 3"]);
    }
  });

  it("does not keep a list that is filtered through another association", async () => {
    const { ask, rows } = openBlog();
    const query = '{ user(id: 1) { posts(filter: { author: { name: { eq: "Ada" } } }) { id } } }';
    expect((await ask(query)).data.user.posts).toEqual([{ id: "1" }]);
    rows.posts[1]!.draft = 0;
    expect((await ask(query)).data.user.posts).toEqual([{ id: "1" }, { id: "2" }]);
  });

  it("keeps what a batch function gives, null included, but not its failures", async () => {
    const batches: unknown[] = [];
    const Tag = serializer("Tag", {
      source: memory([{ id: 1 }, { id: 2 }, { id: 3 }]),
      fields: (f) => ({
        uses: f.attribute(t.optional(t.integer), {
          load: (ids) => (batches.push(ids), ids.map((id) => [7, null, new Error("Not now.")][id - 1])),
          cache: { ttl, perScope: false },
        }),
      }),
    });
    const { ask } = open({ resources: [Tag], cacheStore: newStore() });
    for (const _ of ["cold", "warm"]) {
      const { data, errors } = await ask("{ tags { uses } }");
      expect([data.tags, errors.length]).toEqual([[{ uses: 7 }, { uses: null }, { uses: null }], 1]);
    }
    expect(batches).toEqual([[1, 2, 3], [3]]);
  });

  it("keeps the record that a batch function gives for a belongsTo", async () => {
    const User = serializer("User", { fields: () => ({ id: t.id }) });
    const Post = serializer("Post", {
      source: memory([{ id: 1, author_id: 7 }]),
      fields: (f) => ({
        author: f.belongsTo(() => User, {
          key: "author_id",
          load: (ids) => ids.map((id) => ({ id })),
          cache: { ttl, perScope: false },
        }),
      }),
    });
    const { ask, calls } = open({ resources: [Post], cacheStore: newStore() });
    for (const _ of ["cold", "warm"]) expect(await ask("/posts")).toEqual([{ author: { id: 7 } }]);
    expect(calls()).toEqual(["Post 0", "Post 0", "Post.author 1"]);
  });

  it("works a field out anew when the record's version changes, and always for an unsaved record", async () => {
    const from = vi.fn((post: any) => post.body.toUpperCase());
    const Post = serializer("Post", {
      cache: { ttl, version: (post) => post.updatedAt },
      fields: (f) => ({
        id: t.optional(t.id),
        html: f.attribute(t.string, { from, cache: { ttl, perScope: false } }),
      }),
    });
    const { gateway } = open({ cacheStore: newStore() });
    const html = async (id: number | null, body: string, time: number) =>
      ((await gateway.serialize(Post, { id, body, updatedAt: new Date(time) })) as any).html;
    expect([await html(1, "a", 1), await html(1, "a", 1), await html(1, "b", 2)]).toEqual(["A", "A", "B"]);
    expect(from).toHaveBeenCalledTimes(2);
    expect([await html(null, "c", 1), await html(null, "d", 1)]).toEqual(["C", "D"]);
  });

  it("reads no entry of a release with another function or another ttl", async () => {
    const cacheStore = newStore();
    const rows = [{ id: 1, name: "Ada" }];
    const release = (from: (user: any) => string, time = ttl) => {
      const User = serializer("User", {
        source: source({ list: () => structuredClone(rows) }),
        cache: { ttl: time },
        fields: (f) => ({ shown: f.attribute(t.string, { from, cache: { ttl: time, perScope: false } }) }),
      });
      return open({ resources: [User], cacheStore }).ask("/users/1");
    };
    const lower = (user: any) => user.name.toLowerCase();
    expect(await release(lower)).toEqual({ shown: "ada" });
    rows[0]!.name = "Grace";
    expect(await release(lower)).toEqual({ shown: "ada" });
    expect(await release((user) => user.name.toUpperCase())).toEqual({ shown: "GRACE" });
    expect(await release(lower, ttl / 2)).toEqual({ shown: "grace" });
  });

  it("is not changed by what a function does to its record", async () => {
    const Tag = serializer("Tag", {
      source: source({ list: () => [{ id: 1, uses: [1] }] }),
      cache: { ttl },
      fields: (f) => ({ count: f.attribute(t.integer, { from: (tag) => tag.uses.push(0) }) }),
    });
    const { ask } = open({ resources: [Tag], cacheStore: newStore() });
    for (const _ of ["cold", "warm", "again"]) expect(await ask("/tags/1")).toEqual({ count: 2 });
  });
});
