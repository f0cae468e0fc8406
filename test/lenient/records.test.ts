import { memory, serializer, t } from "serigraph";
import { describe, expect, it } from "vitest";
import { describeEachStore, inMemory } from "../writes/tables.js";
import { BLOG, declareBlog, openBlog } from "./blog.js";
import { connectLeniently } from "./client.js";

describeEachStore("a Rails form", BLOG, (tables) => {
  const { form, get } = openBlog(tables, { timeZone: "Australia/Sydney", decimals: "trimmed" });

  it("creates a record with its links and children", async () => {
    const fields = [
      "utf8=%E2%9C%93&authenticity_token=abc&post[title]=Ink&post[sub_title]=&post[stars]=4&post[price]=12.50",
      "post[live]=0&post[live]=1&post[state]=done&post[due_at]=2024-03-10T20:00&post[due_on]=2024-03-10",
      "post[author_id]=2&post[tag_ids][]=&post[tag_ids][]=2&post[cover_attributes][caption]=Blue",
      "post[comments_attributes][0][body]=Fine&post[comments_attributes][0][score]=5",
      "post[comments_attributes][0][id]=&post[comments_attributes][0][_destroy]=false&commit=Create+Post",
    ];
    const { status, body } = await form("POST", "/posts", fields.join("&"));
    expect(status).toBe(201);
    expect(await get(`/posts/${body.id}`)).toMatchObject({
      title: "Ink",
      subTitle: "",
      stars: 4,
      price: "12.5",
      live: true,
      state: "done",
      due_at: "2024-03-10T20:00:00.000+11:00",
      due_on: "2024-03-10",
      author: { name: "Bo" },
      tags: [{ name: "paper" }],
      cover: { caption: "Blue" },
      comments: [{ body: "Fine", score: 5 }],
    });
  });

  it("clears what is blank, and keeps what is absent", async () => {
    await form("POST", "/posts/1", "_method=patch&post[stars]=&post[author_id]=&post[tag_ids][]=");
    expect(await get("/posts/1")).toMatchObject({ title: "Mesh", stars: null, author: null, tags: [] });
  });

  it("keeps a list of ids that is sent as null or as blank text", async () => {
    await form("PATCH", "/posts/1", "post[tag_ids][]=2");
    await form("PATCH", "/posts/1", "post[tag_ids]=");
    await openBlog(tables).patch("/posts/1", { tag_ids: null });
    expect((await get("/posts/1")).tags).toMatchObject([{ name: "paper" }]);
  });

  it("writes nothing if a child is invalid", async () => {
    const before = await tables.everything();
    const fields = "title=Ink&comments_attributes[0][id]=1&comments_attributes[0][score]=many";
    expect((await form("PATCH", "/posts/1", fields)).faults).toEqual([
      "/comments_attributes/0/score INVALID",
    ]);
    expect(await tables.everything()).toEqual(before);
  });
});

describe("a lenient record", () => {
  const tables = inMemory(BLOG);
  const { form, post, patch, get, as, planned } = openBlog(tables);
  const stored = async () => (await tables.rows("posts"))[0]!;

  describe.each(["attributes", "json", "embed", "json_api"])("under the adapter %s", (adapter) => {
    const client = openBlog(tables, { adapter });

    it("may be wrapped or not, as JSON or as a form", async () => {
      await client.patch("/posts/1", { post: { title: "Ink" } });
      await client.patch("/posts/1", { sub_title: "Blue", tag_ids: ["2"] });
      await client.form("PATCH", "/posts/1", "post[stars]=5");
      await client.form("PATCH", "/posts/1", "live=1");
      expect(await stored()).toMatchObject({ title: "Ink", sub_title: "Blue", stars: 5, live: true });
      expect(await tables.rows("post_tags")).toEqual([{ post_id: 1, tag_id: 2 }]);
    });
  });

  it("is read from its root key alone, if it has one", async () => {
    await patch("/posts/1", { stars: 1, post: { title: "Ink" } });
    expect(await stored()).toMatchObject({ title: "Ink", stars: 3 });
  });

  it("may come wrapped in the query string, which wins", async () => {
    await form("PATCH", "/posts/1?post[title]=Ink", "post[title]=Wax&post[stars]=5");
    expect(await stored()).toMatchObject({ title: "Ink", stars: 5 });
    expect((await form("POST", "/posts?post[title]=Wax", "")).body.title).toBe("Wax");
  });

  it("may have a field that is named like its root key", async () => {
    const Setting = serializer("Setting", {
      source: memory([{ id: 1, setting: {} }]),
      fields: (f) => ({ id: t.id, setting: f.attribute(t.json, { write: true }) }),
      writes: { update: true },
    });
    const client = connectLeniently({ resources: [Setting] });
    expect((await client.patch("/settings/1", { setting: { a: 1 } })).body.setting).toEqual({ a: 1 });
    const rooted = await client.patch("/settings/1?adapter=json", { setting: { setting: { a: 2 } } });
    expect(rooted.body.setting.setting).toEqual({ a: 2 });
  });

  it.each([
    ["another root key", { article: { title: "Ink" } }],
    ["an id beside another root key", { id: 1, article: { title: "Ink" } }],
    ["text under its root key", { post: '{"title":"Ink"}' }],
    ["a JSON:API document", { data: { type: "posts", id: "1", attributes: { title: "Ink" } } }],
  ])("is refused if the body has nothing but %s", async (_, body) => {
    expect((await patch("/posts/1", body)).status).toBe(400);
  });

  it("does not write a key that is unknown, read-only, internal, set by the server or only for a create", async () => {
    const before = await stored();
    const keys = { other: 1, views: 0, secret: "x", tenant: "theirs", slug: "x" };
    expect((await patch("/posts/1", { post: keys })).status).toBe(200);
    expect((await patch("/posts/1", '{"__proto__":{"stars":1},"constructor":1,"views":0}')).status).toBe(200);
    expect(await stored()).toEqual(before);
    await post("/posts", { ...keys, id: 77, title: "Ink" });
    const created = (await tables.rows("posts")).at(-1)!;
    expect(created).toMatchObject({ id: 3, title: "Ink", slug: "x", tenant: "ours" });
    expect([created.views ?? null, created.secret ?? null]).toEqual([null, null]);
  });

  it("refuses a field that this caller may not write", async () => {
    const refused = await form("PATCH", "/posts/1", "post[title]=Ink&post[pinned]=1");
    expect([refused.status, refused.faults]).toEqual([403, ["/post/pinned FORBIDDEN"]]);
    expect((await patch("/posts/1?post[pinned]=1", {})).status).toBe(403);
    expect(await stored()).toMatchObject({ title: "Mesh", pinned: null });
    expect((await as({ admin: true }).patch("/posts/1", { pinned: "1" })).body.pinned).toBe(true);
  });

  it("can be sent back as it was read", async () => {
    const read = await get("/posts/1");
    const { body } = await as({ admin: true }).patch("/posts/1", { ...read, title: "Ink", author_id: 2 });
    expect(body).toEqual({ ...read, title: "Ink", author_id: 2, author: { id: 2, name: "Bo" } });
  });

  it("is refused if it has another record's id", async () => {
    expect((await form("PATCH", "/posts/1", "post[id]=2&post[title]=Ink")).faults).toEqual([
      "/post/id CONFLICT",
    ]);
    expect((await form("PATCH", "/posts/1", "post[id]=&post[title]=Ink")).status).toBe(200);
  });

  it("is refused if it has a date in parts, which would be lost", async () => {
    const { status, faults } = await form("PATCH", "/posts/1", "post[due_on(1i)]=2024");
    expect([status, faults]).toEqual([422, ["/post/due_on(1i) UNKNOWN_FIELD"]]);
  });

  it("is refused if it has a field under two spellings", async () => {
    expect((await form("PATCH", "/posts/1", "subTitle=a&sub_title=b")).faults).toEqual([
      "/sub_title INVALID",
    ]);
  });

  it("cannot link to a hidden record, or change a record that it links to", async () => {
    expect((await form("PATCH", "/posts/1", "author_id=3")).faults).toEqual(["/author NOT_FOUND"]);
    const { body } = await patch("/posts/1", { author: { id: 2, name: "x" }, tags: [{ id: 2, name: "x" }] });
    expect(body).toMatchObject({ author: { name: "Bo" }, tags: [{ name: "paper" }] });
  });

  it("takes a polymorphic association's type beside its id", async () => {
    await form("POST", "/likes", "like[subject_type]=Tag&like[subject_id]=2");
    expect(await tables.rows("likes")).toEqual([{ id: 1, subject_type: "Tag", subject_id: 2 }]);
    expect((await form("POST", "/likes", "like[subject_id]=2")).status).toBe(422);
  });

  it("stays strict in GraphQL and in a transaction", async () => {
    const { errors } = await planned('mutation { updatePost(id: 1, input: { stars: "5" }) { id } }');
    expect(errors).toHaveLength(1);
    const { Post } = declareBlog(tables);
    const { gateway } = connectLeniently({ resources: [Post] });
    const writing = gateway.transaction({ scope: {} }, (tx) => tx.update(Post, 1, { stars: "5" } as never));
    await expect(writing).rejects.toThrow("expected integer");
  });

  it("is read leniently only where the nearest option says so", async () => {
    const { Post, Like } = declareBlog(tables);
    const client = connectLeniently({ resources: [{ serializer: Post, lenientInput: false }, Like] });
    expect((await client.patch("/posts/1", { views: 1 })).faults).toEqual(["/views READ_ONLY"]);
    expect((await client.form("PATCH", "/posts/1", "title=Ink")).status).toBe(415);
    expect((await client.form("POST", "/likes", "subject_type=Tag&subject_id=2")).status).toBe(201);
  });
});

describe("a version in the body", () => {
  function openPages() {
    const rows = [{ id: 1, title: "Mesh", lock_version: 5 }];
    const Page = serializer("Page", {
      source: memory(rows),
      fields: (f) => ({ id: t.id, title: f.attribute(t.string, { write: true }), lock_version: t.integer }),
      writes: { create: true, update: true, bulk: true, versionColumn: "lock_version" },
    });
    return { rows, ...connectLeniently({ resources: [Page] }) };
  }

  it("refuses a stale update, as Rails' optimistic locking does", async () => {
    const { rows, form } = openPages();
    expect((await form("PATCH", "/pages/1", "page[title]=Ink&page[lock_version]=4")).status).toBe(412);
    expect(rows).toEqual([{ id: 1, title: "Mesh", lock_version: 5 }]);
  });

  it("is checked in JSON:API too", async () => {
    const page = (version: number) => ({
      type: "pages",
      id: "1",
      attributes: { title: "Ink", "lock-version": version },
    });
    const { jsonApi } = openPages();
    expect((await jsonApi("PATCH", "/pages/1", page(4))).status).toBe(412);
    expect((await jsonApi("PATCH", "/pages/1", page(5))).status).toBe(200);
  });

  it("is refused where it cannot be checked", async () => {
    const { patch } = openPages();
    expect((await patch("/pages", [{ id: 1, title: "Ink", lock_version: 4 }])).status).toBe(422);
    expect((await patch("/pages/1", { title: "Ink", lock_version: "old" })).status).toBe(422);
  });

  it("is ignored by a create", async () => {
    expect((await openPages().post("/pages", { title: "Ink", lock_version: 7 })).body.lock_version).toBe(0);
  });

  it.each([5, "5", "", undefined])("lets an update with %j through", async (version) => {
    const { body } = await openPages().patch("/pages/1", { title: "Ink", lock_version: version });
    expect(body).toEqual({ id: 1, title: "Ink", lock_version: 6 });
  });
});

describe("invalid input", () => {
  const open = (update: (context: any) => boolean, lenientInput = true) => {
    const Page = serializer("Page", {
      source: memory([
        { id: 1, size: 1, owner: "me" },
        { id: 2, size: 1, owner: "hidden" },
      ]),
      rows: () => ({ owner: { eq: "me" } }),
      fields: (f) => ({ id: t.id, size: f.attribute(t.integer, { write: true }) }),
      writes: { create: () => false, update },
    });
    return connectLeniently({ resources: [Page], lenientInput });
  };
  const invalid = { size: "many" };

  it("is a 404 for a record that is missing or hidden, as in Rails", async () => {
    const { patch } = open(() => true);
    const [hidden, missing] = [await patch("/pages/2", invalid), await patch("/pages/3", invalid)];
    expect([hidden.status, missing.status]).toEqual([404, 404]);
    expect(JSON.stringify(hidden.body).replaceAll("2", "3")).toBe(JSON.stringify(missing.body));
    expect((await patch("/pages/1", invalid)).status).toBe(422);
  });

  it("is a 403 for a caller whom the rule refuses", async () => {
    const { patch, post } = open(({ record }) => record.owner === "you");
    expect((await patch("/pages/1", invalid)).status).toBe(403);
    expect((await post("/pages", invalid)).status).toBe(403);
  });

  it.each([
    ["the input", ({ input }: any) => input.size < 0],
    ["a copy of the input", ({ input }: any) => ({ ...input }).size < 0],
    ["the transaction", ({ tx }: any) => tx.db === null],
  ])("stays a 422 if the rule looks at %s", async (_, rule) => {
    const { patch, logged } = open(rule);
    expect((await patch("/pages/1", invalid)).status).toBe(422);
    expect(logged).toEqual([]);
  });

  it("stays a 422 without lenientInput", async () => {
    expect((await open(() => false, false).patch("/pages/3", invalid)).status).toBe(422);
  });
});
