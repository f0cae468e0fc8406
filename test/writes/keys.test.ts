import { memory, serializer, t } from "serigraph";
import { table } from "serigraph/sql";
import { beforeAll, expect, it } from "vitest";
import { describeEachDatabase, isMysqlProper } from "../support/databases.js";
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

  it("comes from the database, unless that cannot say which it made", async () => {
    const { post, send, logged } = connectWith(false);
    const { status, body } = await post("/tickets", {});
    if (await isMysqlProper({ kind, db })) {
      expect([status, await db.selectFrom("tickets").selectAll().execute()]).toEqual([500, []]);
      return expect(String(logged)).toContain("does not say which id it gave the new row");
    }
    const { id } = body;
    expect(status).toBe(201);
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

describeEachDatabase(
  "A key that the server completes",
  ({ db, run }) => {
    beforeAll(() =>
      run(`
        create table halves (id int auto_increment, tenant varchar(9) not null default 'main', primary key (id, tenant));
        create table beside (id char(36) default (uuid()) primary key, turn int auto_increment unique);
        create table huge (id bigint unsigned auto_increment primary key) auto_increment = 9223372036854775809;
        create table counted (id int auto_increment primary key, size int) auto_increment = 7;
        create view seen as select id, size from counted;
        create table padded (id binary(4) primary key);
      `),
    );
    const create = (source: any, fields: any, body = {}) => {
      const Row = serializer("Row", { source, writes: ALL, fields });
      return connect({ resources: [Row] }).post("/rows", body);
    };

    it.each([
      ["halves", ["id", "tenant"], "1,main"],
      ["beside", ["id"], expect.stringMatching(UUID)],
      ["huge", ["id"], "9223372036854775809"],
    ])("is found in %s", async (name, key, id) => {
      const { status, body } = await create(table(db, name, { key }), () => ({ id: t.id }));
      expect([status, body]).toEqual([201, { id }]);
    });

    it("is found through a view", async () => {
      const fields = (f: any) => ({ id: t.id, size: f.attribute(t.integer, { write: true }) });
      expect((await create(table(db, "seen"), fields, { size: 2 })).body).toEqual({ id: 7, size: 2 });
    });

    it("is refused if its column would pad it, and not as forbidden", async () => {
      const fields = (f: any) => ({ id: f.attribute(t.bytes, { write: true }) });
      const { status, faults } = await create(table(db, "padded"), fields, { id: "AAEC" });
      expect([status, faults]).toEqual([422, ["/id INVALID"]]);
      expect(await db.selectFrom("padded").selectAll().execute()).toEqual([]);
    });
  },
  ["mysql"],
);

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
