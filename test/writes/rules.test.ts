import { serializer, t } from "serigraph";
import { expect, it } from "vitest";
import { connect, identifiers } from "./client.js";
import { ADMIN, BOB, describeJournal } from "./journal.js";

describeJournal("Rules on writes", (journal) => {
  const { as, send, post, patch, jsonApi, atomic, rows, column, tagsOf, inVain, sources } = journal;
  const ref = { type: "posts", id: "3" };

  it("refuse the callers whom the operation's rule does not let through", async () => {
    expect((await inVain(() => as({}).post("/posts", { title: "x" }))).status).toBe(403);
    expect((await inVain(() => patch("/posts/2", { title: "x" }))).body.detail).toBe(
      "You may not update this Post.",
    );
    expect((await inVain(() => send("DELETE", "/comments/2"))).status).toBe(403);
    expect((await inVain(() => jsonApi("POST", "/posts/2/relationships/tags", []))).status).toBe(403);
    expect((await as(BOB).patch("/posts/2", { title: "x" })).status).toBe(200);
  });

  it.each([
    ["an update", () => patch("/posts/3", { title: "x" })],
    ["an update with If-Match", () => patch("/posts/3", { title: "x" }, { "if-match": '"stale"' })],
    ["a delete", () => send("DELETE", "/posts/3")],
    ["its relationship route", () => jsonApi("PATCH", "/posts/3/relationships/tags", [])],
    ["an atomic update", () => atomic({ op: "update", data: { ...ref, attributes: { title: "x" } } })],
    ["an atomic delete", () => atomic({ op: "remove", ref })],
    ["a belongsTo", () => jsonApi("PATCH", "/comments/1/relationships/post", ref)],
    ["a hasMany", () => jsonApi("POST", "/posts/1/relationships/comments", identifiers("comments", 3))],
    ["a join table", () => jsonApi("PATCH", "/posts/1/relationships/tags", identifiers("tags", 3))],
    [
      "a new record's link",
      () =>
        jsonApi("POST", "/comments", {
          type: "comments",
          attributes: { body: "x" },
          relationships: { post: { data: ref } },
        }),
    ],
  ])("treat a hidden record as missing in %s", async (_, request) => {
    const { status, body } = await inVain(request);
    expect(status).toBe(404);
    expect(body.errors[0].detail).toMatch(/^There is no \w+ with the id "3"\.$/);
  });

  it.each([
    ["a create", () => post("/posts", { title: "x", author: 2, tags: [1] })],
    ["an update", () => patch("/comments/1", { flagged: true })],
  ])("refuse %s that would hide the record from its caller", async (_, request) => {
    const { status, body } = await inVain(request);
    expect([status, body.detail]).toEqual([403, expect.stringContaining("so that it is hidden from you")]);
  });

  it("refuse a hasMany that would hide the records it loses", async () => {
    const Comment = serializer("Comment", {
      source: sources.comments,
      rows: () => ({ post_id: { isNull: false } }),
      writes: { update: true },
      fields: () => ({ id: t.id }),
    });
    const Post = serializer("Post", {
      source: sources.posts,
      writes: { update: true },
      fields: (f) => ({
        id: t.id,
        comments: f.hasMany(() => Comment, { foreignKey: "post_id", write: true }),
      }),
    });
    const answer = await inVain(() => connect({ resources: [Post] }).patch("/posts/1", { comments: [] }));
    expect(answer.faults).toEqual(["/comments FORBIDDEN"]);
  });

  it("leave links to hidden records alone", async () => {
    const answer = await patch("/posts/1", { editor: null, tags: [2], comments: [] });
    expect(answer.body).toMatchObject({ editor: null, tags: [{ id: 2 }], comments: [] });
    await jsonApi("DELETE", "/posts/1/relationships/tags", identifiers("tags", 3));
    expect((await rows("posts"))[0]!.editor_id).toBe(3);
    expect(await tagsOf(1)).toEqual([2, 3]);
    expect(await column("comments", "post_id")).toEqual([null, 2, 1, null]);

    await as(ADMIN).patch("/posts/1", { editor: null, tags: [] });
    expect([(await rows("posts"))[0]!.editor_id, await tagsOf(1)]).toEqual([null, []]);
  });

  it("hold the records that a hasMany moves to their own rule", async () => {
    const answer = await inVain(() => patch("/posts/1", { title: "x", comments: [1, 2] }));
    expect(answer.body.errors).toEqual([
      { pointer: "/comments", code: "FORBIDDEN", detail: "You may not update this Comment." },
    ]);
  });

  it("refuse by name the fields that the caller is denied", async () => {
    const answer = await inVain(() => patch("/users/1", { name: "x", rating: 1, active: false }));
    expect([answer.status, ...answer.faults]).toEqual([403, "/rating FORBIDDEN", "/active FORBIDDEN"]);
    expect((await inVain(() => patch("/users/2", { email: "x" }))).faults).toEqual(["/email FORBIDDEN"]);
    expect((await inVain(() => post("/users", { name: "x", email: "x" }))).faults).toEqual([
      "/email FORBIDDEN",
    ]);
    expect((await patch("/users/1", { email: "x" })).body.email).toBe("x");
    expect((await as(ADMIN).patch("/users/1", { rating: 1, active: false })).body).toMatchObject({
      rating: 1,
      active: false,
    });
  });

  it("take `set` from the scope, only in the actions that it is for", async () => {
    const { id } = (await post("/comments", { body: "x", post: 2 })).body;
    await as(ADMIN).patch(`/comments/${id}`, { body: "Edited" });
    expect((await rows("comments")).at(-1)).toMatchObject({ body: "Edited", author_id: 1 });
  });

  it("show a rule the scope, the checked input and the whole stored record", async () => {
    const seen: unknown[] = [];
    const note = ({ scope, input, record }: any) => seen.push([scope, input, record?.title]);
    const User = serializer("User", { source: sources.users, fields: () => ({ id: t.id }) });
    const Post = serializer("Post", {
      source: sources.posts,
      writes: { update: note, delete: note },
      fields: (f) => ({
        id: t.id,
        at: f.attribute(t.optional(t.timestamp), { from: "published_at", write: true }),
        editor: f.belongsTo(() => User, { foreignKey: "editor_id", write: true }),
      }),
    });
    const client = connect({ resources: [Post] }, BOB);
    await client.patch("/posts/3", { at: "2024-03-10T09:00Z", editor_id: 1 });
    await client.send("DELETE", "/posts/3");
    expect(seen).toEqual([
      [BOB, { at: new Date("2024-03-10T09:00Z"), editor: "1" }, "Draft"],
      [BOB, {}, "Draft"],
    ]);
  });

  it("wait for an async rule", async () => {
    const Tag = serializer("Tag", {
      source: sources.tags,
      writes: { update: async () => false },
      fields: (f) => ({ id: t.id, name: f.attribute(t.string, { write: true }) }),
    });
    const client = connect({ resources: [Tag] });
    expect((await inVain(() => client.patch("/tags/1", { name: "x" }))).status).toBe(403);
  });

  it.each([
    [
      "a rule that rejects",
      { writes: { update: () => Promise.reject(new Error("No answer")) } },
      {},
      "No answer",
    ],
    ["an async `allow`", {}, { allow: async () => false }, "`write.allow` cannot be async"],
    ["a `validate` that gives a boolean", {}, { validate: () => false }, "must give a message or nothing"],
    ["a row rule that gives nothing", { rows: () => undefined }, {}, "must give true, false or a filter"],
  ])("fail closed on %s", async (_, options: any, write: any, message) => {
    const Tag = serializer("Tag", {
      source: sources.tags,
      writes: { update: true },
      ...(options as object),
      fields: (f) => ({ id: t.id, name: f.attribute(t.string, { write }) }),
    });
    const client = connect({ resources: [Tag] });
    expect((await inVain(() => client.patch("/tags/1", { name: "x" }))).status).toBe(500);
    expect(String(client.logged)).toContain(message);
  });
});
