import { memory, serializer, t } from "serigraph";
import { table } from "serigraph/sql";
import { beforeAll, expect, it } from "vitest";
import { describeEachDatabase } from "../support/databases.js";
import { connect } from "./client.js";
import { describeEachStore } from "./tables.js";

const ALL = { create: true, update: true, delete: true };
const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/;

const TABLES = {
  shelves: {
    columns: { code: "varchar(40) not null", label: "varchar(40)" },
    key: ["code"],
    rows: [{ code: "a,b" }],
  },
  slots: {
    columns: { shelf: "varchar(40) not null", place: "integer not null", label: "varchar(40)" },
    key: ["shelf", "place"],
    rows: [1, 2].map((place) => ({ shelf: "a,b", place })),
  },
  tins: { columns: { id: "bigint not null", shelf: "varchar(40)", place: "integer" }, key: ["id"] },
};

describeEachStore("Writes by key", TABLES, ({ sources, rows }) => {
  const Shelf = serializer("Shelf", {
    source: sources.shelves,
    writes: ALL,
    fields: (f) => ({
      id: f.attribute(t.string, { write: true }),
      label: f.attribute(t.optional(t.string), { write: true }),
    }),
  });
  const Slot = serializer("Slot", {
    source: sources.slots,
    writes: ALL,
    fields: (f) => ({
      id: t.id,
      place: f.attribute(t.integer, { write: true }),
      label: f.attribute(t.optional(t.string), { write: true }),
      holder: f.belongsTo(() => Shelf, { foreignKey: "shelf", write: true }),
    }),
  });
  const Tin = serializer("Tin", {
    source: sources.tins,
    writes: ALL,
    fields: (f) => ({
      id: f.attribute(t.bigint, { write: true }),
      slot: f.belongsTo(() => Slot, { foreignKey: ["shelf", "place"], write: true }),
    }),
  });
  const { post, patch, send, jsonApi } = connect({ resources: [Shelf, Slot, Tin] });
  const pathOf = ({ headers }: { headers: Headers }) => new URL(headers.get("location")!).pathname;

  it.each(["12", "007", "a/b é?.json"])("follow the text key %s from Location to its delete", async (id) => {
    const path = pathOf(await jsonApi("POST", "/shelves", { type: "shelves", id }));
    expect((await patch(path, { label: "x" })).body).toEqual({ id, label: "x" });
    expect(await post("/shelves", { id })).toMatchObject({ status: 409, faults: ["/id TAKEN"] });
    await send("DELETE", path);
    expect(await rows("shelves")).toEqual([{ code: "a,b", label: null }]);
  });

  it("change only the one record of a composite key, and never the key", async () => {
    const path = pathOf(await post("/slots", { holder: "a,b", place: 3 }));
    expect((await patch(path, { label: "x" })).body.id).toBe("a%2Cb,3");
    expect((await rows("slots")).map(({ label }) => label)).toEqual([null, null, "x"]);
    expect((await patch(path, { place: 4 })).body.detail).toBe("place cannot be written on update.");
    expect((await post("/slots", { holder: "a,b", place: 1 })).faults).toEqual([
      "/holder TAKEN",
      "/place TAKEN",
    ]);
    await send("DELETE", path);
    expect((await rows("slots")).map(({ place }) => place)).toEqual([1, 2]);
  });

  it("tell apart keys beyond 2^53, and link by a composite key", async () => {
    for (const id of ["9007199254740992", "9007199254740993"]) await post("/tins", { id });
    expect((await patch("/tins/9007199254740993", { slot: "a%2Cb,2" })).body.slot.place).toBe(2);
    expect((await rows("tins")).map(({ place }) => place)).toEqual([null, 2]);
    await send("DELETE", "/tins/9007199254740992");
    expect((await rows("tins")).map(({ place }) => place)).toEqual([2]);
  });
});

describeEachDatabase("A generated UUID key", ({ kind, db, run }) => {
  const generated = {
    sqlite: "text default (lower(hex(randomblob(4))) || '-0000-4000-8000-000000000000')",
    postgres: "uuid default gen_random_uuid()",
    mysql: "char(36) default (uuid())",
  };
  beforeAll(() => run(`create table tickets (id ${generated[kind]} primary key)`));

  const connectWith = (write: any) => {
    const Ticket = serializer("Ticket", {
      source: table(db, "tickets"),
      writes: ALL,
      fields: (f) => ({ id: f.attribute(t.uuid, { write }) }),
    });
    return connect({ resources: [Ticket] });
  };

  it("comes from the database", async () => {
    const { post, send } = connectWith(false);
    const { id } = (await post("/tickets", {})).body;
    expect(id).toMatch(UUID);
    expect((await send("DELETE", "/tickets/not-a-uuid")).status).toBe(404);
    expect((await send("DELETE", `/tickets/${id.toUpperCase()}`)).status).toBe(204);
  });

  it("comes from `set`, and stays through an update", async () => {
    const { post, patch } = connectWith({ set: () => crypto.randomUUID() });
    const { body } = await post("/tickets", {});
    expect((await patch(`/tickets/${body.id}`, {})).body).toEqual({
      id: expect.stringMatching(UUID),
      ...body,
    });
  });
});

it.each([
  ["integers", t.id, [{ id: 7 }], /^8$/],
  ["bigints", t.bigint, [{ id: 9007199254740993n }], /^9007199254740994$/],
  ["text", t.id, [{ id: "a" }], UUID],
  ["UUIDs", t.uuid, [], UUID],
])("gives a new record in memory a key among %s", async (_, id: any, records: any[], expected) => {
  const Note = serializer("Note", { source: memory(records), writes: ALL, fields: () => ({ id }) });
  expect(String((await connect({ resources: [Note] }).post("/notes", {})).body.id)).toMatch(expected);
  expect(String(records.at(-1).id)).toMatch(expected);
});
