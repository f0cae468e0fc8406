import { serializer, t } from "serigraph";
import { expect, it } from "vitest";
import { describeEachDatabase } from "../support/databases.js";
import { type Answer, connect, graphqlFaults } from "./client.js";
import { inDatabase } from "./tables.js";

const ALL = { create: true, update: true, delete: true };

describeEachDatabase("Constraints", (database) => {
  const { kind } = database;
  const { sources, everything } = inDatabase(database, {
    db_makers: { columns: { id: "SERIAL" }, rows: [{ id: 1 }, { id: 2 }] },
    db_inks: {
      columns: {
        id: "SERIAL",
        db_code: "varchar(5) unique",
        db_name: "varchar(20) not null",
        db_litres: "integer check (db_litres >= 0)",
        db_maker: "integer not null references db_makers (id)",
        db_seller: "integer references db_makers (id)",
        db_agent: `integer references db_makers (id) ${kind === "mysql" ? "" : "deferrable initially deferred"}`,
      },
      constraints: ["constraint db_pair unique (db_name, db_maker)"],
      rows: [
        { id: 1, db_code: "red", db_name: "Red", db_maker: 1 },
        { id: 2, db_name: "Blue", db_maker: 1 },
      ],
    },
  });
  const Maker = serializer("Maker", {
    source: sources.db_makers,
    writes: ALL,
    fields: (f) => ({ id: t.id, inks: f.hasMany(() => Ink, { foreignKey: "db_maker", write: true }) }),
  });
  const Ink = serializer("Ink", {
    source: sources.db_inks,
    writes: ALL,
    fields: (f) => ({
      id: t.id,
      code: f.attribute(t.optional(t.string), { from: "db_code", write: true }),
      name: f.attribute(t.optional(t.string), { from: "db_name", write: true }),
      litres: f.attribute(t.optional(t.integer), { from: "db_litres", write: true }),
      sellerId: f.attribute(t.optional(t.integer), { from: "db_seller", write: true }),
      agentId: f.attribute(t.optional(t.integer), { from: "db_agent", write: true }),
      maker: f.belongsTo(() => Maker, { foreignKey: "db_maker", write: true }),
    }),
  });
  const { post, patch, send, atomic, planned, logged } = connect({ resources: [Maker, Ink] });

  /** The status and faults of a write that changes nothing, and shows nothing of the database. */
  async function refusal(request: () => Promise<Answer>) {
    const before = await everything();
    const { status, faults, body } = await request();
    expect(JSON.stringify(body)).not.toMatch(/db_|constraint|violat|duplicate/i);
    expect([await everything(), logged]).toEqual([before, []]);
    return [status, ...faults];
  }

  it.each([
    ["a unique column", () => patch("/inks/2", { name: "Navy", code: "red" }), [409, "/code TAKEN"]],
    ["a unique pair", () => post("/inks", { name: "Red", maker: 1 }), [409, "/name TAKEN", "/maker TAKEN"]],
    [
      "the half of a unique pair that was sent",
      () => patch("/inks/2", { name: "Red" }),
      [409, "/name TAKEN"],
    ],
    ["a null", () => patch("/inks/1", { name: null }), [422, "/name REQUIRED"]],
    ["a column that is left out", () => post("/inks", { name: "Green" }), [422, "/maker REQUIRED"]],
    ["a foreign key", () => patch("/inks/1", { maker: 2, sellerId: 9 }), [422, "/sellerId NOT_FOUND"]],
    ["a check", () => patch("/inks/1", { litres: -1 }), [422, expect.stringMatching(/INVALID$/)]],
    ["a record in use", () => send("DELETE", "/makers/1"), [409, "IN_USE"]],
    [
      "a record that a hasMany cannot let go",
      () => patch("/makers/1", { inks: [1] }),
      [422, "/inks REQUIRED"],
    ],
  ])("name the field for %s", async (_, request, expected) => {
    expect(await refusal(request)).toEqual(expected);
  });

  if (kind !== "sqlite") {
    it.each([{ code: "too long" }, { litres: 2 ** 40 }])(
      "refuse %o, which its column cannot hold",
      async (body) => {
        expect(await refusal(() => patch("/inks/1", body))).toEqual([422, expect.stringMatching(/INVALID$/)]);
      },
    );
  }

  const update = (id: string, attributes: object) => ({
    op: "update",
    data: { type: "inks", id, attributes },
  });

  it("undo an atomic request whose last operation breaks one", async () => {
    const operations = [
      { op: "add", data: { type: "makers" } },
      update("1", { code: "x" }),
      update("2", { code: "x" }),
    ];
    expect(await refusal(() => atomic(...operations))).toEqual([
      409,
      "/atomic:operations/2/data/attributes/code TAKEN",
    ]);
  });

  it("blame no innocent operation for one that is checked at the commit", async () => {
    const at = kind === "mysql" ? "/atomic:operations/0/data/attributes/agent-id " : "";
    const operations = [update("1", { "agent-id": 9 }), update("2", { code: "x" })];
    expect(await refusal(() => atomic(...operations))).toEqual([422, `${at}NOT_FOUND`]);
  });

  it("have a path in GraphQL", async () => {
    const result = await planned('mutation { updateInk(id: 2, input: { code: "red" }) { id } }');
    expect([result.errors[0].message, graphqlFaults(result)]).toEqual([
      "code is already taken.",
      ["input.code TAKEN"],
    ]);
  });
});
