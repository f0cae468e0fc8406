import { describe, expect, it } from "vitest";
import { inMemory } from "../writes/tables.js";
import { BLOG, openBlog } from "./blog.js";

describe("nested attributes", () => {
  const tables = inMemory(BLOG);
  const { form, patch, multipart } = openBlog(tables);
  const bodies = async () =>
    (await tables.rows("comments")).filter((row) => row.post_id === 1).map((row) => row.body);
  const send = (items: unknown) => patch("/posts/1", { post: { comments_attributes: items } });

  it.each([
    ["numbers", "comments_attributes[0][body]=A&comments_attributes[1][body]=B"],
    ["times", "comments_attributes[1710061200000][body]=A&comments_attributes[1710061100000][body]=B"],
    ["words", "comments_attributes[new][body]=A&comments_attributes[another][body]=B"],
    ["empty brackets", "comments_attributes[][body]=A&comments_attributes[][body]=B"],
  ])("may be keyed by %s", async (_, fields) => {
    await form("PATCH", "/posts/1", fields);
    expect(await bodies()).toEqual(["First", "Second", "A", "B"]);
  });

  it("may be one item with an id in place of a list", async () => {
    await send({ id: "2", body: "Changed" });
    expect(await bodies()).toEqual(["First", "Changed"]);
  });

  it.each([true, 1, "1", "true", "on", "t"])("delete an item with _destroy %j", async (flag) => {
    await send([{ id: 1, _destroy: flag, score: "not read" }]);
    expect(await bodies()).toEqual(["Second"]);
  });

  it.each([false, 0, "0", "false", "off", "", null])("update an item with _destroy %j", async (flag) => {
    await send([{ id: 1, _destroy: flag, body: "Kept" }]);
    expect(await bodies()).toEqual(["Kept", "Second"]);
  });

  it("skip a new item that is marked for deletion", async () => {
    const { status } = await patch("/posts/1", {
      comments_attributes: [{ body: "Gone", _destroy: "1" }, { body: "New" }],
      cover_attributes: { id: "", caption: "Gone", _destroy: "1" },
    });
    expect(status).toBe(200);
    expect(await bodies()).toEqual(["First", "Second", "New"]);
    expect(await tables.rows("covers")).toEqual([]);
  });

  it.each([[null], [""], [[]], [{}]])("change nothing if they are %j", async (items) => {
    expect((await send(items)).status).toBe(200);
    expect(await bodies()).toEqual(["First", "Second"]);
  });

  it("ignore unknown keys, and the key of another parent", async () => {
    await send([
      { id: 1, post_id: 2, other: 1 },
      { body: "New", post_id: 2 },
    ]);
    expect(await bodies()).toEqual(["First", "Second", "New"]);
  });

  it.each([{ body: "Taken" }, { _destroy: "1" }])(
    "cannot reach another parent's child with %j",
    async (item) => {
      const before = await tables.everything();
      expect((await send([{ id: 3, ...item }])).faults).toEqual(["/post/comments_attributes/0/id NOT_FOUND"]);
      expect(await tables.everything()).toEqual(before);
    },
  );

  it("are ignored for an association that takes only ids", async () => {
    const before = await tables.everything();
    await patch("/posts/1", {
      post: { author_attributes: { id: 1, name: "x" }, tags_attributes: [{ name: "x" }] },
    });
    expect(await tables.everything()).toEqual(before);
  });

  it("have faults that point at the item as it was sent", async () => {
    expect((await send({ 1699: { score: "1" } })).faults).toEqual([
      "/post/comments_attributes/1699/body REQUIRED",
    ]);
    expect((await send([{ _destroy: "1" }, {}])).faults).toEqual([
      "/post/comments_attributes/1/body REQUIRED",
    ]);
  });

  it.each(["comments", "cover"])("cannot be a file for %s", async (name) => {
    const { faults } = await multipart("PATCH", "/posts/1", [[name, new File(["abc"], "a.txt")]]);
    expect(faults).toEqual([`/${name} INVALID`]);
  });
});
