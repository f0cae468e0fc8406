import { memory, RequestError, serializer, source, t } from "serigraph";
import { describe, expect, it } from "vitest";
import { connect } from "./client.js";

interface Row {
  id: number;
  note_text: string;
  desk_id: number | null;
}

function openNotes(overrides?: object) {
  const notes = new Map<number, Row>([
    [1, { id: 1, note_text: "Mine", desk_id: null }],
    [2, { id: 2, note_text: "secret", desk_id: null }],
  ]);
  const written: unknown[] = [];
  const Desk = serializer("Desk", {
    source: memory([{ id: 7 }]),
    writes: { create: true },
    fields: () => ({ id: t.id }),
  });
  const Note = serializer("Note", {
    source: source<Row>({
      load: (ids) => ids.map((id) => notes.get(id)),
      create(values, { scope }) {
        written.push(["create", values, scope]);
        notes.set(3, { id: 3, note_text: "", desk_id: null, ...values });
        return { id: 3 };
      },
      async update(id, values) {
        await new Promise(setImmediate);
        written.push(["update", id, values]);
        notes.set(id, { ...notes.get(id)!, ...values });
      },
      delete: (id) => written.push(["delete", id]),
      ...overrides,
    }),
    rows: () => ({ note_text: { ne: "secret" } }),
    writes: { create: true, update: true, delete: true },
    fields: (f) => ({
      id: t.id,
      text: f.attribute(t.string, { from: "note_text", write: true }),
      desk: f.belongsTo(() => Desk, { foreignKey: "desk_id", write: true }),
    }),
  });
  return { ...connect({ resources: [Note, Desk] }, { userId: 1 }), written };
}

describe("A source made of functions", () => {
  it("gets the columns that each write sets, from either protocol", async () => {
    const { post, planned, send, written } = openNotes();
    expect(await post("/notes", { text: "New", desk: "7" })).toMatchObject({
      status: 201,
      body: { id: 3, desk: { id: 7 } },
    });
    expect(
      (await planned('mutation { updateNote(id: 3, input: { text: "Newer" }) { text } }')).data.updateNote
        .text,
    ).toBe("Newer");
    await send("DELETE", "/notes/3");
    expect(written).toEqual([
      ["create", { note_text: "New", desk_id: 7 }, { userId: 1 }],
      ["update", 3, { note_text: "Newer" }],
      ["delete", 3],
    ]);
  });

  it("is not called for bad input, a hidden record or a link to nothing", async () => {
    const { post, patch, send, written } = openNotes();
    const answers = [
      await post("/notes", {}),
      await send("DELETE", "/notes/2"),
      await patch("/notes/1", { desk: 8 }),
    ];
    expect([answers.map(({ status }) => status), written]).toEqual([[422, 404, 422], []]);
  });

  it("lets exactly one of 20 concurrent updates with the same If-Match through", async () => {
    const { send, patch, written } = openNotes();
    const held = { "if-match": (await send("GET", "/notes/1")).headers.get("etag")! };
    const answers = await Promise.all(
      Array.from({ length: 20 }, (_, at) => patch("/notes/1", { text: `By ${at}` }, held)),
    );
    expect([answers.filter(({ status }) => status === 412).length, written.length]).toEqual([19, 1]);
  });

  it("takes one atomic operation, and refuses more", async () => {
    const { atomic, written } = openNotes();
    const remove = { op: "remove", ref: { type: "notes", id: "1" } };
    expect((await atomic(remove, remove)).status).toBe(403);
    expect((await atomic({ op: "add", data: { type: "desks" } }, remove)).status).toBe(403);
    expect([(await atomic(remove)).status, written]).toEqual([204, [["delete", 1]]]);
  });

  it("shows nothing of a record that the write hid, since it cannot be undone", async () => {
    expect(await openNotes().patch("/notes/1", { text: "secret" })).toMatchObject({
      status: 204,
      body: undefined,
    });
  });

  it.each([
    [
      () => Promise.reject(new RequestError("The desk is full.", { status: 409 })),
      409,
      "The desk is full.",
      "",
    ],
    [() => Promise.reject(new Error("password")), 500, "Something went wrong on the server.", "password"],
    [() => undefined, 500, "Something went wrong on the server.", "must give the new record with its key"],
  ])("tells the client only what is meant for it (%#)", async (create, status, detail, log) => {
    const { post, logged } = openNotes({ create });
    expect((await post("/notes", { text: "x" })).body).toMatchObject({ status, detail });
    expect(String(logged)).toContain(log);
  });
});
