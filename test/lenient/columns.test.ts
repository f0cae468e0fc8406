import { serializer, t } from "serigraph";
import { describe, expect, it } from "vitest";
import { inMemory } from "../writes/tables.js";
import { connectLeniently } from "./client.js";

describe("a column's name as a key", () => {
  const row = { id: 1, text: "Old", spoiler_text: "", user_id: 1, hits: 7, flag: false, note: "Ours" };
  const tables = inMemory({
    users: { columns: { id: "SERIAL" }, rows: [{ id: 1 }, { id: 2 }, { id: 3 }] },
    posts: { columns: Object.fromEntries(Object.keys(row).map((name) => [name, ""])), rows: [row] },
  });
  const User = serializer("User", {
    source: tables.sources.users,
    rows: () => ({ id: { ne: 3 } }),
    fields: () => ({ id: t.id }),
  });
  const Post = serializer("Post", {
    source: tables.sources.posts,
    fields: (f) => ({
      id: t.id,
      content: f.attribute(t.string, { from: "text", write: true }),
      warning: f.attribute(t.optional(t.string), { from: "spoiler_text", write: true }),
      views: f.attribute(t.optional(t.integer), { from: "hits" }),
      pinned: f.attribute(t.optional(t.boolean), { from: "flag", write: { allow: () => false } }),
      remark: f.attribute(t.optional(t.string), { from: "note", internal: true }),
      author: f.belongsTo(() => User, { foreignKey: "user_id", write: true }),
    }),
    writes: { create: true, update: true },
  });
  const { patch, post, form, jsonApi } = connectLeniently({ resources: [Post] });
  const stored = async () => (await tables.rows("posts"))[0];

  describe.each<[string, (given: Record<string, string>) => ReturnType<typeof patch>]>([
    ["JSON", (given) => patch("/posts/1", given)],
    ["JSON under a root key", (given) => patch("/posts/1", { post: given })],
    ["a form", (given) => form("PATCH", "/posts/1", new URLSearchParams(given).toString())],
    ["JSON:API", (attributes) => jsonApi("PATCH", "/posts/1", { type: "posts", id: "1", attributes })],
  ])("in %s", (_, update) => {
    it("writes an attribute and an association", async () => {
      expect((await update({ text: "New", "spoiler-text": "Ink", user_id: "2" })).status).toBe(200);
      expect(await stored()).toEqual({ ...row, text: "New", spoiler_text: "Ink", user_id: 2 });
    });

    it.each([
      { text: "Column", content: "Name" },
      { content: "Name", text: "Column" },
    ])("gives way to the attribute's name in %j", async (given) => {
      await update(given);
      expect(await stored()).toEqual({ ...row, text: "Name" });
    });

    it("is ignored for a field that is read-only or internal", async () => {
      await update({ text: "New", hits: "0", note: "Theirs" });
      expect(await stored()).toEqual({ ...row, text: "New" });
    });

    it("does not avoid the field's `allow`, or the rule of an association's target", async () => {
      expect((await update({ flag: "1" })).status).toBe(403);
      expect((await update({ user_id: "3" })).faults).toEqual([expect.stringContaining("NOT_FOUND")]);
      expect(await stored()).toEqual(row);
    });
  });

  it("gives a required field of a new record", async () => {
    expect((await post("/posts", { text: "New", user_id: 2 })).body).toMatchObject({
      content: "New",
      author: { id: 2 },
    });
  });

  it("wins over the association that a client sends back as it read it", async () => {
    await patch("/posts/1", { author: { id: 1 }, user_id: 2 });
    expect(await stored()).toEqual({ ...row, user_id: 2 });
  });

  it("gives way to a relationship of JSON:API", async () => {
    const relationships = { author: { data: { type: "users", id: "2" } } };
    await jsonApi("PATCH", "/posts/1", { type: "posts", id: "1", attributes: { user_id: 1 }, relationships });
    expect(await stored()).toEqual({ ...row, user_id: 2 });
  });

  it("is refused without `lenientInput`", async () => {
    const strict = connectLeniently({ resources: [Post], lenientInput: false });
    expect((await strict.patch("/posts/1", { text: "New" })).status).toBe(422);
  });
});
