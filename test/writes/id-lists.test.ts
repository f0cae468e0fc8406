import { serializer, t } from "serigraph";
import { expect, it } from "vitest";
import { describeEachStore } from "../sources/stores.js";
import { ids, range, texts } from "../support/protocols.js";
import { connect, identifiers } from "./client.js";

const HIDDEN = 4;

describeEachStore("Writing an association over an array of ids", ({ define }) => {
  const tags = define(
    "tags",
    { id: "integer", code: "text" },
    range(4).map((id) => ({ id, code: `0${id}` })),
  );
  // Each test has a row of its own.
  const posts = define(
    "posts",
    { id: "integer", tag_ids: "integer[]", json_ids: "json", codes: "text[]" },
    range(9).map((id) => ({ id, tag_ids: id === 9 ? null : [2, HIDDEN, 1] })),
  );
  const Tag = serializer("Tag", {
    source: tags,
    rows: ({ scope }) => scope.isAdmin === true || { id: { ne: HIDDEN } },
    fields: () => ({ id: t.id }),
  });
  const Post = serializer("Post", {
    source: posts,
    writes: { create: true, update: true },
    fields: (f) => ({
      id: f.attribute(t.integer, { write: { on: ["create"] } }),
      tags: f.hasMany(() => Tag, { ids: "tag_ids", write: true }),
      jsonTags: f.hasMany(() => Tag, { ids: "json_ids", write: true }),
      coded: f.hasMany(() => Tag, { ids: "codes", primaryKey: "code", write: true }),
      stored: f.attribute(t.json, { from: (post) => [post.json_ids, post.codes].map(parsed) }),
    }),
  });
  const Tagged = serializer("Tagged", {
    extends: Post,
    type: "tagged",
    rows: () => ({ tags: { id: { eq: 1 } } }),
    writes: { update: true },
  });
  const { as, get, post, patch, jsonApi, planned, send, targets } = connect({
    resources: [Post, { serializer: Tagged, path: "tagged" }],
  });
  const admin = as({ isAdmin: true });
  const allTags = async (id: number) => ids(await admin.get(`/posts/${id}/tags`));

  it("stores the ids in the order given, with the record itself", async () => {
    const { status, body } = await post("/posts", { id: 10, tags: [3, "1"] });
    expect([status, ids(body.tags)]).toEqual([201, texts(3, 1)]);
    expect(targets().filter((target) => /^(create|update|link)/.test(target))).toEqual(["create Post"]);
    const { data } = await planned(
      "mutation { updatePost(id: 10, input: { tags: [1, 2, 3] }) { tags { id } } }",
    );
    expect(ids(data.updatePost.tags)).toEqual(texts(1, 2, 3));
  });

  it("stores numbers as numbers, and text as text", async () => {
    const { body } = await patch("/posts/1", { jsonTags: ["2", 1], coded: [3, 1] });
    expect(body.stored).toEqual([
      [2, 1],
      ["03", "01"],
    ]);
    expect([ids(body.jsonTags), ids(body.coded)]).toEqual([texts(2, 1), texts(3, 1)]);
  });

  it("keeps the repeats of a list that is saved as it was read", async () => {
    expect(ids((await admin.patch("/posts/2", { tags: [1, 2, 1] })).body.tags)).toEqual(texts(1, 2, 1));
  });

  it("keeps the ids that the caller cannot see", async () => {
    expect(ids((await patch("/posts/3", { tags: [3] })).body.tags)).toEqual(texts(3));
    expect(await allTags(3)).toEqual(texts(3, HIDDEN));
    await patch("/posts/3", { tags: [] });
    expect(await allTags(3)).toEqual(texts(HIDDEN));
    await admin.patch("/posts/3", { tags: [] });
    expect(await allTags(3)).toEqual([]);
  });

  it("refuses a hidden id as it does a missing one", async () => {
    const { status, faults } = await patch("/posts/4", { tags: [1, HIDDEN, 99, "x"] });
    expect([status, faults]).toEqual([422, [1, 2, 3].map((index) => `/tags/${index} NOT_FOUND`)]);
    expect(await allTags(4)).toEqual(texts(2, HIDDEN, 1));
  });

  it("adds and removes members through the relationship", async () => {
    const path = "/posts/5/relationships/tags";
    expect((await jsonApi("POST", path, identifiers("tags", 1, 3))).status).toBe(204);
    expect(await allTags(5)).toEqual(texts(2, HIDDEN, 1, 3));
    expect((await jsonApi("DELETE", path, identifiers("tags", 2, HIDDEN, 99))).status).toBe(204);
    expect(await allTags(5)).toEqual(texts(HIDDEN, 1, 3));
  });

  it("adds to a column that is null", async () => {
    await jsonApi("POST", "/posts/9/relationships/tags", identifiers("tags", 3));
    expect(await allTags(9)).toEqual(texts(3));
  });

  it("loses neither of two additions that are made at once", async () => {
    await admin.patch("/posts/6", { tags: [] });
    const add = (id: number) => jsonApi("POST", "/posts/6/relationships/tags", identifiers("tags", id));
    await Promise.all([add(1), add(2)]);
    expect((await allTags(6)).sort()).toEqual(texts(1, 2));
  });

  it("gives the record a new version", async () => {
    const version = async () => (await admin.send("GET", "/posts/7?include=")).headers.get("etag")!;
    const before = await version();
    expect((await admin.patch("/posts/7", { tags: [1] }, { "if-match": before })).status).toBe(200);
    expect((await admin.patch("/posts/7", { tags: [2] }, { "if-match": before })).status).toBe(412);
  });

  it("undoes a change that the row rule would hide", async () => {
    expect((await send("PATCH", "/tagged/8", { tags: [2] })).status).toBe(403);
    expect(ids((await get("/tagged/8")).tags)).toEqual(texts(2, 1));
  });
});

/** A function sees an undeclared JSON column as the driver gives it. */
function parsed(value: unknown): any {
  return typeof value === "string" ? JSON.parse(value) : (value ?? null);
}
