import { InputError, memory, serializer, t } from "serigraph";
import { describe, expect, it } from "vitest";
import { gateway, Order } from "./orders.js";

const AT = "2024-03-10T18:00+09:00";
const PARSED = { dueAt: new Date("2024-03-10T09:00Z"), copies: 1n, gift: null, products: ["4"] };
const FIELDS = { due_at: AT, gift: null, product_ids: [4] };

async function faultsOf(parsing: Promise<unknown>) {
  const error = await parsing.catch((thrown: unknown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  return (error as InputError).faults.map(({ path, code }) => `${path.join(".")} ${code}`).sort();
}

describe("gateway.parse", () => {
  const relationships = { gift: { data: null }, products: { data: [{ type: "products", id: "4" }] } };

  it.each([
    ["attributes", FIELDS],
    ["json", { order: FIELDS }],
    ["embed", { order: FIELDS }],
    ["json_api", { data: { type: "orders", attributes: { "due-at": AT }, relationships } }],
  ] as const)("decodes a document of %s, as a value, text or bytes", async (adapter, document) => {
    const text = `\uFEFF${JSON.stringify(document)}`;
    for (const body of [document, text, new TextEncoder().encode(text)])
      expect(await gateway.parse(Order, body, { adapter })).toStrictEqual(PARSED);
  });

  it("gives for an update only what was sent", async () => {
    expect(await gateway.parse(Order, { note: null }, { action: "update" })).toStrictEqual({ note: null });
  });

  it("throws every fault at once", async () => {
    expect(await faultsOf(gateway.parse(Order, { copies: 0, total: "1", nope: 1, products: 4 }))).toEqual([
      "copies INVALID",
      "dueAt REQUIRED",
      "nope UNKNOWN_FIELD",
      "products INVALID",
      "total READ_ONLY",
    ]);
  });

  it("holds fields to the scope that it is given", async () => {
    const body = { dueAt: AT, discount: "0.10" };
    expect(await faultsOf(gateway.parse(Order, body))).toEqual(["discount FORBIDDEN"]);
    expect((await gateway.parse(Order, body, { scope: { admin: true } })).discount).toBe("0.10");
  });

  it("refuses a local id, which would pass for a stored record's", async () => {
    const data = {
      type: "orders",
      attributes: { dueAt: AT },
      relationships: { gift: { data: { type: "products", lid: "4" } } },
    };
    expect(await faultsOf(gateway.parse(Order, { data }, { adapter: "json_api" }))).toEqual([
      "data.relationships.gift.data.lid BAD_REQUEST",
    ]);
  });

  it("holds an update's body to the id that it is given", async () => {
    const options = { action: "update", id: 5 } as const;
    expect(await gateway.parse(Order, { id: "5", note: "a" }, options)).toStrictEqual({ note: "a" });
    expect(await faultsOf(gateway.parse(Order, { id: 6 }, options))).toEqual(["id CONFLICT"]);
  });
});

describe("a read-only attribute that has the name of an association's id", () => {
  const Author = serializer("Author", { source: memory([{ id: 1 }]), fields: () => ({ id: t.id }) });
  const noteWith = (idsKey?: string) =>
    serializer("Note", {
      source: memory([{ id: 1, author_id: 1 }]),
      fields: (f) => ({
        authorId: f.attribute(t.id, { from: "author_id" }),
        author: f.belongsTo(() => Author, { foreignKey: "author_id", write: true, idsKey }),
      }),
    });

  it("is refused", async () => {
    expect(await faultsOf(gateway.parse(noteWith(), { authorId: 1 }))).toEqual(["authorId READ_ONLY"]);
  });

  it("sets the association if `idsKey` names it", async () => {
    const Note = noteWith("authorId");
    expect(await gateway.parse(Note, { authorId: 1 })).toEqual({ author: "1" });
    expect(await faultsOf(gateway.parse(Note, { authorId: true }))).toEqual(["authorId INVALID"]);
    expect(await faultsOf(gateway.parse(Note, { authorId: 1, author: 2 }))).toEqual(["author INVALID"]);
  });
});
