import { adapter, serializer, t } from "serigraph";
import { describe, expect, it } from "vitest";
import { describeEachStore } from "../sources/stores.js";
import { connect } from "../writes/client.js";

const RULES = {
  allow: { allow: ({ scope }: any) => scope.admin },
  if: { if: (_: unknown, { scope }: any) => scope.admin },
};
const SECRET = /7310\d/;

const views = adapter("views", {
  render: ({ data }) => [data].flat().map((record) => ({ id: record!.id, url: record!.url ?? null })),
});

describeEachStore("an id", (store) => {
  const people = store.define("people", { id: "integer", name: "text", age: "integer" }, [
    { id: 73101, name: "Ada" },
    { id: 73102, name: "Ada" },
    { id: 73103, name: "Ben" },
  ]);
  const posts = store.define("posts", { id: "integer", author_id: "integer" }, [
    { id: 1, author_id: 73101 },
    { id: 2, author_id: 73102 },
    { id: 3, author_id: 73101 },
  ]);

  describe.each(["allow", "if"] as const)("that `%s` hides", (rule) => {
    const Person = serializer("Person", {
      source: people,
      writes: { create: true, delete: true },
      fields: (f) => ({
        id: f.attribute(t.integer, { ...RULES[rule], write: { set: () => 73104 } }),
        name: f.attribute(t.string, { sort: true, write: true }),
        posts: f.hasMany(() => Post, { foreignKey: "author_id", linkage: "never" }),
      }),
    });
    const Aged = serializer("Aged", { extends: Person, fields: () => ({ age: t.integer }) });
    const Post = serializer("Post", {
      source: posts,
      fields: (f) => ({
        id: t.id,
        author: f.belongsTo(() => Person, { foreignKey: "author_id", embed: "ids" }),
        writer: f.belongsTo(() => Person, { foreignKey: "author_id", embed: "ids", embedKey: "id" }),
      }),
    });
    const { get, send, post, planned, as, logged } = connect({
      resources: [Person, Post, { serializer: Aged, path: "aged" }],
      adapters: ["attributes", "json", "json_api", "embed", views],
    });

    it.each(["attributes", "json", "json_api", "embed", "views"])("is nowhere in %s", async (name) => {
      for (const path of [
        "/people?page[size]=1&sort=name&",
        "/posts?",
        "/posts?include=author&",
        "/posts/1/author?",
      ]) {
        const { status, body, headers } = await send("GET", `${path}adapter=${name}`);
        const cursors = Array.from(headers.get("link")?.matchAll(/after%5D=([\w-]+)/g) ?? [], ([, text]) =>
          atob(text!),
        );
        expect([status, JSON.stringify([body, cursors])]).toEqual([200, expect.not.stringMatching(SECRET)]);
      }
    });

    it("is an opaque one under json_api, by which linkage still finds its record", async () => {
      const { data, included } = await get("/posts?adapter=json_api&include=author");
      const [first, second] = included.map(({ id }: any) => id);
      expect(first).not.toBe(second);
      expect(data.map(({ relationships }: any) => relationships.author.data.id)).toEqual([
        first,
        second,
        first,
      ]);
      expect(data[1].relationships.writer.data.id).toBe(second);
      expect(JSON.stringify(included)).not.toContain("/people/");
      expect((await get("/posts/1/relationships/author")).data).toEqual({ id: first, type: "people" });
    });

    it("is null under embed, and gives no URL to an adapter", async () => {
      expect(await get("/posts/1?adapter=embed")).toEqual({
        post: { id: 1, author_id: null, writer_id: null },
      });
      expect(await get("/posts/1/author?adapter=views")).toEqual([{ id: expect.any(String), url: null }]);
    });

    it("is in the log of a type mismatch, and not in its answer", async () => {
      const message = "Aged.age of a record: expected integer, found null.";
      expect((await get("/aged")).detail).toBe(message);
      expect((await planned("{ ageds { age } }")).errors[0].message).toBe(message);
      expect(String(logged.at(-1))).toContain("record 73101");
    });

    it("is not the Location of a new record", async () => {
      const { status, headers, body } = await post("/people?include=", { name: "Cy" });
      expect([status, headers.get("location"), body]).toEqual([201, null, { name: "Cy" }]);
      expect((await send("DELETE", "/people/73104")).status).toBe(204);
    });

    it("is shown to a caller who may see it", async () => {
      const { data } = await as({ admin: true }).get("/posts/1?adapter=json_api");
      expect(data.relationships.author.data).toEqual({ id: "73101", type: "people" });
      expect((await as({ admin: true }).get("/posts/1?adapter=embed")).post.author_id).toBe(73101);
    });
  });
});
