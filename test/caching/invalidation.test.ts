import { type CacheStore, memory, memoryCache, serializer, source, t } from "serigraph";
import { table } from "serigraph/sql";
import { beforeAll, beforeEach, describe, expect, it } from "vitest";
import { describeEachDatabase } from "../support/databases.js";
import { blog, BLOG_TABLES, blogRows, inMemory } from "./blog.js";
import { describeEachStore, open, ttl } from "./support.js";

describeEachStore("invalidate", (newStore) => {
  it("drops one record with its fields, or every record, on every replica", async () => {
    const rows = blogRows();
    const { resources, User } = blog(inMemory(rows));
    const cacheStore = newStore();
    const [reader, { gateway }] = [open({ resources, cacheStore }), open({ resources, cacheStore })];
    const query = "{ a: user(id: 1) { shout } b: user(id: 2) { shout } tag(id: 1) { label } }";
    const read = async () => Object.values<object>((await reader.ask(query)).data).flatMap(Object.values);
    await read();
    for (const user of rows.users) user.name = "New";
    rows.tags[0]!.label = "new";
    expect(await read()).toEqual(["ADA", "GRACE", "red"]);
    await gateway.invalidate(User, "1");
    expect(await read()).toEqual(["NEW", "GRACE", "red"]);
    await gateway.invalidate(User);
    expect(await read()).toEqual(["NEW", "NEW", "red"]);
  });

  it("reaches the lists that a record may join, and the other serializers of its source", async () => {
    const rows = blogRows();
    const sourceOf = inMemory(rows);
    const Draft = serializer("Draft", { source: sourceOf("posts"), fields: () => ({ id: t.id }) });
    const { ask, gateway } = open({ resources: blog(sourceOf).resources, cacheStore: newStore() });
    const query = "{ user(id: 1) { posts { id } } post(id: 3) { author { id } } }";
    await ask(query);
    rows.posts[2]!.author_id = 1;
    await gateway.invalidate(Draft, 3n);
    expect((await ask(query)).data).toEqual({
      user: { posts: [{ id: "1" }, { id: "3" }] },
      post: { author: { id: "1" } },
    });
  });

  it("takes the id of a composite key, and an id that is not the key", async () => {
    const rows = [{ shop: "a,b", number: 1, slug: "ink", price: 1 }];
    const Line = serializer("Line", {
      source: memory(rows, { key: ["shop", "number"] }),
      cache: { ttl },
      fields: () => ({ shop: t.string, number: t.integer, price: t.integer }),
    });
    const Item = serializer("Item", {
      source: memory(rows, { key: "number" }),
      cache: { ttl },
      fields: (f) => ({ id: f.attribute(t.string, { from: "slug" }), price: t.integer }),
    });
    const { ask, gateway } = open({ resources: [Line, Item], cacheStore: newStore() });
    for (const [Serializer, field, id] of [
      [Line, "line", "a%2Cb,1"],
      [Item, "item", "ink"],
    ] as const) {
      const price = async () => (await ask(`{ it: ${field}(id: "${id}") { price } }`)).data.it.price;
      const before = await price();
      rows[0]!.price++;
      expect(await price()).toBe(before);
      await gateway.invalidate(Serializer, id);
      expect(await price()).toBe(before + 1);
    }
  });
});

describeEachDatabase("a write", ({ db, run, kind }) => {
  beforeAll(() => run(BLOG_TABLES));
  beforeEach(async () => {
    for (const [name, rows] of Object.entries(blogRows())) {
      await db.deleteFrom(name).execute();
      await db.insertInto(name).values(rows).execute();
    }
  });
  const { resources } = blog((name) => table(db, name));

  it("invalidates after its commit and before its response", async () => {
    const store = memoryCache();
    const committed: unknown[] = [];
    const drop: CacheStore["drop"] = async (stamps) => {
      // Outside the transaction: on SQLite this would wait for it for ever, and elsewhere see the old name.
      committed.push(await db.selectFrom("users").select("name").where("id", "=", 1).executeTakeFirst());
      await store.drop(stamps);
    };
    const { ask, send } = open({ resources, cacheStore: { ...store, drop } });
    await ask("/users/1");
    expect((await send("PATCH", "/users/1", { name: "New" })).body).toMatchObject({
      name: "New",
      shout: "NEW",
    });
    expect(committed).toEqual([{ name: "New" }]);
    expect(await ask("/users/1")).toMatchObject({ name: "New", shout: "NEW" });
  });

  it("leaves nothing in the cache of what it rolled back", async () => {
    const { ask, send } = open({ resources });
    const { status } = await send("PATCH", "/posts/1", { title: "Hidden", draft: 1 });
    expect([status, (await ask("/posts/1")).title]).toEqual([403, "Ink"]);
  });

  it("works from the stored record, not the cached one", async () => {
    const { ask, send } = open({ resources });
    await ask("/posts/1");
    await run("update posts set draft = 1 where id = 1");
    expect((await send("PATCH", "/posts/1", { title: "Mine" })).status).toBe(404);
  });

  it("reaches the lists that pass through a join table", async () => {
    const { ask, send } = open({ resources });
    expect(await ask("/posts/1/tags")).toHaveLength(1);
    await send("DELETE", "/taggings/1");
    expect(await ask("/posts/1/tags")).toEqual([]);
  });

  it("follows a deletion as far as the database may cascade it", async () => {
    await run(`
      ${kind === "sqlite" ? "pragma foreign_keys = on;" : ""}
      create table shelves (id integer primary key);
      create table books (id integer primary key, up integer, foreign key (up) references shelves (id) on delete cascade);
      create table pages (id integer primary key, up integer, foreign key (up) references books (id) on delete cascade);
      insert into shelves values (1); insert into books values (1, 1); insert into pages values (1, 1);
    `);
    const Page = serializer("Page", {
      source: table(db, "pages"),
      cache: { ttl },
      fields: () => ({ id: t.id }),
    });
    const Book = serializer("Book", {
      source: table(db, "books"),
      fields: (f) => ({ pages: f.hasMany(() => Page, { foreignKey: "up" }) }),
    });
    const Shelf = serializer("Shelf", {
      source: table(db, "shelves"),
      writes: { delete: true },
      fields: (f) => ({ books: f.hasMany(() => Book, { foreignKey: "up" }) }),
    });
    const { send } = open({ resources: [Shelf, Page] });
    expect((await send("GET", "/pages/1")).status).toBe(200);
    await send("DELETE", "/shelves/1");
    expect((await send("GET", "/pages/1")).status).toBe(404);
  });
});

describe("a write", () => {
  it("works out anew the fields of the records that the written one belongs to, before and after", async () => {
    const { users, posts } = blogRows();
    const User = serializer("User", {
      source: { ...memory(users), name: "users" },
      fields: (f) => ({
        count: f.attribute(t.integer, {
          from: ({ id }) => posts.filter(({ author_id }) => author_id === id).length,
          cache: { ttl, perScope: false },
        }),
      }),
    });
    const Post = serializer("Post", {
      source: memory(posts),
      writes: { update: true },
      fields: (f) => ({ author: f.belongsTo(() => User, { foreignKey: "author_id", write: true }) }),
    });
    const { ask } = open({ resources: [User, Post] });
    expect(await ask("/users")).toEqual([{ count: 2 }, { count: 2 }, { count: 0 }]);
    await ask("mutation { updatePost(id: 1, input: { author: 3 }) { __typename } }");
    expect(await ask("/users")).toEqual([{ count: 1 }, { count: 2 }, { count: 1 }]);
  });

  it("invalidates the join table's own records when it unlinks", async () => {
    const { send } = open({ resources: blog(inMemory(blogRows())).resources });
    expect((await send("GET", "/taggings/1")).status).toBe(200);
    expect((await send("PATCH", "/posts/1", { tags: [] })).status).toBe(200);
    expect((await send("GET", "/taggings/1")).status).toBe(404);
  });

  it.each([
    ["POST", "/tags", ["red", "new"]],
    ["PATCH", "/tags/1", ["new"]],
    ["DELETE", "/tags/1", []],
  ])("invalidates even if a function fails after writing (%s)", async (method, path, labels) => {
    const rows = [{ id: 1, box: 1, label: "red" }];
    const lost = (_: unknown): never => {
      throw new Error("The answer was lost.");
    };
    const Tag = serializer("Tag", {
      source: source({
        name: "tags",
        list: () => structuredClone(rows),
        create: ({ label }) => lost(rows.push({ id: 2, box: 1, label: label! })),
        update: (_, values) => lost(Object.assign(rows[0]!, values)),
        delete: () => lost(rows.pop()),
      }),
      writes: { create: true, update: true, delete: true },
      fields: (f) => ({ label: f.attribute(t.string, { write: true }) }),
    });
    const Box = serializer("Box", {
      source: memory([{ id: 1 }]),
      fields: (f) => ({ tags: f.hasMany(() => Tag, { foreignKey: "box", cache: { ttl, perScope: false } }) }),
    });
    const { ask, send } = open({ resources: [Box, Tag] });
    await ask("/boxes/1");
    expect((await send(method, path, method === "DELETE" ? undefined : { label: "new" })).status).toBe(500);
    expect(await ask("/boxes/1")).toEqual({ tags: labels.map((label) => ({ label })) });
  });
});
