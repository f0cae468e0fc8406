import { serializer, t } from "serigraph";
import { expect, it } from "vitest";
import { describeEachDatabase } from "../support/databases.js";
import { connect, JSON_API } from "../writes/client.js";
import { inDatabase } from "../writes/tables.js";
import { failed, invalid, open } from "./client.js";

describeEachDatabase("Rails' errors by column", (database) => {
  const tables = inDatabase(database, {
    users: { columns: { id: "SERIAL" }, rows: [{ id: 1 }] },
    posts: {
      columns: {
        id: "SERIAL",
        headline: "varchar(5) not null unique",
        price: "decimal(5, 2)",
        user_id: "integer references users (id)",
      },
      rows: [{ id: 1, headline: "Mesh" }],
    },
    notes: { columns: { id: "SERIAL", post_id: "integer", remark: "varchar(50)" } },
  });
  const writes = { create: true, update: true, delete: true } as const;
  const Note = serializer("Note", {
    source: tables.sources.notes,
    fields: (f) => ({ id: t.id, body: f.attribute(t.string, { from: "remark", write: true }) }),
    writes,
  });
  const Post = serializer("Post", {
    source: tables.sources.posts,
    fields: (f) => ({
      id: t.id,
      title: f.attribute(t.string, { from: "headline", write: true }),
      price: f.attribute(t.optional(t.decimal), { write: true }),
      user_id: f.attribute(t.optional(t.integer), { write: true }),
      notes: f.hasMany(() => Note, { foreignKey: "post_id", write: { nested: true } }),
    }),
    writes,
  });
  const send = open({ resources: [Post] });

  it.each([
    ["POST", "/posts", {}, { headline: ["can't be blank"] }],
    ["POST", "/posts", { title: "Mesh" }, { headline: ["has already been taken"] }],
    ["PATCH", "/posts/1", { headline: null }, { headline: ["can't be blank"] }],
    ["PATCH", "/posts/1", { notes_attributes: [{ body: null }] }, { "notes.remark": ["can't be blank"] }],
    ["POST", "/posts", { title: "Ink", user_id: 9 }, { user_id: ["must exist"] }],
    ["PATCH", "/posts/1", { user_id: 9 }, { user_id: ["must exist"] }],
  ])("answer %s %s %j with %j", async (method, path, post, errors) => {
    expect(await send(method, path, { post })).toEqual(invalid(errors));
  });

  it("point at the column in JSON:API", async () => {
    const data = { type: "posts", attributes: {} };
    expect(await send("POST", "/posts", { data }, { "content-type": JSON_API })).toEqual(
      invalid([{ source: { pointer: "/data/attributes/headline" }, detail: "can't be blank" }]),
    );
  });

  it.each([
    ["PATCH", "/posts/9", { user_id: 9 }],
    ["DELETE", "/posts/9", undefined],
    ["PATCH", "/posts/1", { notes_attributes: [{ id: 9, body: "Hm." }] }],
  ])("leave %s %s %j a 404", async (method, path, body) => {
    expect(await send(method, path, body)).toEqual(failed(404, "Not Found"));
  });

  it("come from the `column` of each fault, which an association lacks", async () => {
    const { post } = connect({
      resources: [Post],
      formatError: ({ faults }) => ({ body: faults.map(({ field, column }) => `${field} ${column}`).sort() }),
    });
    expect((await post("/posts", { notes: 1, other: 1 })).body).toEqual([
      "notes undefined",
      "other undefined",
      "title headline",
    ]);
  });

  // SQLite ignores a column's length and digits.
  if (database.kind === "sqlite") return;

  it.each([
    [{ price: "1.005" }, { price: ["is invalid"] }],
    [{ price: "12345" }, { price: ["is invalid"] }],
    [{ title: "Too long" }, { headline: ["is invalid"] }],
  ])("call %j invalid, which its column cannot hold", async (post, errors) => {
    expect(await send("PATCH", "/posts/1", { post })).toEqual(invalid(errors));
  });
});
