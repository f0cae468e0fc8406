import { createGateway, InputError, memory, serializer, t } from "serigraph";
import { describe, expect, it } from "vitest";
import { identifiers } from "../writes/client.js";
import { inMemory } from "../writes/tables.js";
import { BLOG, declareBlog, openBlog } from "./blog.js";
import { connectLeniently } from "./client.js";

const tables = inMemory(BLOG);
const column = async (name: string) => (await tables.rows("posts")).map((row) => row[name] ?? null);

describe.each(["attributes", "json"])("a lenient bulk write under %s", (adapter) => {
  const { form, post, patch, send } = openBlog(tables, { adapter });
  const items = [
    { title: "A", stars: "1", views: 9 },
    { title: "B", stars: "", other: 1 },
  ];

  it.each([
    ["a bare list", items],
    ["a list under its root key", { posts: items, commit: "Save" }],
  ])("creates from %s", async (_, body) => {
    expect((await post("/posts", body)).status).toBe(201);
    expect(await column("stars")).toEqual([3, null, 1, null]);
    expect(await column("views")).toEqual([40, null, null, null]);
  });

  it.each(["utf8=1&posts[][title]=A&posts[][title]=B", "posts[0][title]=A&posts[1][title]=B"])(
    "creates from the form %s",
    async (fields) => {
      await form("POST", "/posts", fields);
      expect(await column("title")).toEqual(["Mesh", "Foil", "A", "B"]);
    },
  );

  it("updates and deletes", async () => {
    await form(
      "POST",
      "/posts",
      "_method=patch&posts[][id]=1&posts[][stars]=5&posts[][id]=2&posts[][stars]=4",
    );
    expect(await column("stars")).toEqual([5, 4]);
    await send("DELETE", "/posts", { posts: [{ id: "2", title: "Foil" }] });
    expect(await column("id")).toEqual([1]);
  });

  it("does not take one record with a list among its fields for a list", async () => {
    expect((await post("/posts", { title: "A", tag_ids: [1, 2] })).status).toBe(201);
    expect(await column("title")).toEqual(["Mesh", "Foil", "A"]);
  });

  it("writes nothing if one item has a field that the caller may not write", async () => {
    const { faults } = await patch("/posts", {
      posts: [
        { id: 1, stars: "5" },
        { id: 2, pinned: "1" },
      ],
    });
    expect(faults).toEqual(["/posts/1/pinned FORBIDDEN"]);
    expect(await column("stars")).toEqual([3, null]);
  });
});

it("casts the key and the values of an upsert", async () => {
  const rows = [{ id: 1, code: 7, size: 1 }];
  const Part = serializer("Part", {
    source: memory(rows),
    fields: (f) => ({
      id: t.id,
      code: f.attribute(t.integer, { write: true }),
      size: f.attribute(t.integer, { write: true }),
    }),
    writes: { create: true, update: true, upsertBy: ["code"] },
  });
  const items = [
    { id: 9, code: "7", size: "2" },
    { code: "8", size: "3", other: 1 },
  ];
  await connectLeniently({ resources: [Part] }).send("PUT", "/parts", items);
  expect(rows).toEqual([
    { id: 1, code: 7, size: 2 },
    { id: 2, code: 8, size: 3 },
  ]);
});

describe("a lenient JSON:API document", () => {
  const { jsonApi, atomic } = openBlog(tables);
  const update = (members: object) => jsonApi("PATCH", "/posts/1", { type: "posts", id: "1", ...members });

  it("has its attributes cast, and its unknown and read-only members ignored", async () => {
    const { body } = await update({
      attributes: { stars: "5", "sub-title": 7, views: 0, tenant: "theirs", other: 1, id: 2 },
      relationships: { tags: { data: identifiers("tags", 2) }, others: { data: [] } },
    });
    expect(body.data.attributes).toMatchObject({ stars: 5, "sub-title": "7", views: 40, tenant: "ours" });
    expect(body.data.relationships.tags.data).toEqual(identifiers("tags", 2));
  });

  it("has the same done to its nested records", async () => {
    const data = [
      { type: "comments", attributes: { body: "New", score: "2", other: 1, "post-id": 2 } },
      { type: "comments", id: "1", meta: { _destroy: true } },
    ];
    await update({ relationships: { comments: { data } } });
    expect(await tables.rows("comments")).toMatchObject([{ id: 2 }, { id: 3 }, { post_id: 1, score: 2 }]);
  });

  it("does not lose a foreign key among its attributes", async () => {
    await update({ attributes: { "author-id": "2" } });
    expect(await column("author_id")).toEqual([2, 1]);
  });

  it("can be sent back as it was read, with a foreign key beside its relationship", async () => {
    const relationships = { author: { data: { type: "users", id: "2" } } };
    await update({ attributes: { title: "Ink", "author-id": 1 }, relationships });
    expect(await column("author_id")).toEqual([2, 1]);
  });

  it("may hold a list", async () => {
    await jsonApi("POST", "/posts", [{ type: "posts", attributes: { title: "A", stars: "1", views: 9 } }]);
    expect(await column("stars")).toEqual([3, null, 1]);
  });

  it("is still refused for another type, or a field that the caller may not write", async () => {
    expect((await update({ type: "tags" })).status).toBe(409);
    expect((await update({ attributes: { pinned: "1" } })).faults).toEqual([
      "/data/attributes/pinned FORBIDDEN",
    ]);
  });

  it("stays strict in an atomic operation", async () => {
    const data = { type: "posts", id: "1", attributes: { stars: "5" } };
    expect((await atomic({ op: "update", data })).status).toBe(422);
  });
});

describe("gateway.parse", () => {
  const { Post } = declareBlog(tables);
  const body = {
    post: { title: "Ink", stars: "5", due_at: "2024-03-10 18:00", views: 1, tag_ids: ["", "2"] },
  };
  const input = {
    title: "Ink",
    stars: 5,
    due_at: new Date("2024-03-10T09:00Z"),
    tags: ["2"],
    tenant: "ours",
  };
  const scope = {};

  it("follows the gateway's lenientInput and timeZone", async () => {
    const gateway = createGateway({ lenientInput: true, timeZone: "Asia/Tokyo" });
    expect(await gateway.parse(Post, body, { scope })).toEqual(input);
    expect(await gateway.parse(Post, JSON.stringify(body), { scope })).toEqual(input);
    await expect(gateway.parse(Post, body, { scope, lenientInput: false })).rejects.toThrow(InputError);
  });

  it("takes them as options of its own", async () => {
    const gateway = createGateway();
    expect(await gateway.parse(Post, body, { scope, lenientInput: true, timeZone: "Asia/Tokyo" })).toEqual(
      input,
    );
    await expect(gateway.parse(Post, body, { scope })).rejects.toThrow(InputError);
  });

  it("refuses a field that the caller may not write", async () => {
    const parsing = createGateway({ lenientInput: true }).parse(
      Post,
      { title: "Ink", pinned: "1" },
      { scope },
    );
    await expect(parsing).rejects.toMatchObject({ faults: [{ path: ["pinned"], code: "FORBIDDEN" }] });
  });
});

describe("a form with an Idempotency-Key", () => {
  const open = () => openBlog(tables, { idempotency: { source: memory([]), caller: () => 1 } });
  const key = { "idempotency-key": "k" };

  it("is written once", async () => {
    const { form } = open();
    const first = await form("POST", "/posts", "post[title]=Ink&post[stars]=1", key);
    const second = await form("POST", "/posts", "post[stars]=1&post[title]=Ink", key);
    expect([second.body, second.headers.get("idempotent-replayed")]).toEqual([first.body, "true"]);
    expect((await form("POST", "/posts", "post[title]=Wax", key)).body.code).toBe("IDEMPOTENCY_KEY_REUSED");
    expect(await column("title")).toEqual(["Mesh", "Foil", "Ink"]);
  });

  it("is the same under another boundary, and another with another file", async () => {
    const { multipart } = open();
    const send = (content: string) =>
      multipart(
        "POST",
        "/posts",
        [
          ["title", "Ink"],
          ["file", new File([content], "a.txt")],
        ],
        key,
      );
    await send("a");
    expect((await send("a")).headers.get("idempotent-replayed")).toBe("true");
    expect((await send("b")).body.code).toBe("IDEMPOTENCY_KEY_REUSED");
  });

  it("is another request with another _method", async () => {
    const { form } = open();
    await form("POST", "/posts/2", "_method=patch&title=Ink", key);
    expect((await form("POST", "/posts/2", "_method=delete", key)).body.code).toBe("IDEMPOTENCY_KEY_REUSED");
  });
});
