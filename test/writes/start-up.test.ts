import { createGateway, DeclarationError, memory, serializer, source, t } from "serigraph";
import { describe, expect, it } from "vitest";

const records = (key?: string[]) => memory<any>([], { key });
const functions = source<any>({ list: () => [], create: (values) => values, update: () => undefined });
const other = (options?: object, name = "Other") =>
  serializer(name, { source: records(), ...options, fields: () => ({ id: t.id }) });
const Plain = other();
const Updated = other({ writes: { update: true } });
const Keyed = other({ source: records(["post_id", "line"]), writes: { update: true } });
const Remote = other({ source: functions, writes: { update: true } });
const Second = other({}, "Second");

function mistakes(options: object, field: (f: any) => unknown = () => t.string): string[] {
  const declared: any = { source: records(), writes: { create: true }, ...options };
  try {
    createGateway({
      resources: [serializer("Post", { ...declared, fields: (f: any) => ({ id: t.id, field: field(f) }) })],
    });
    return [];
  } catch (error) {
    if (!(error instanceof DeclarationError)) throw error;
    return error.problems.map(({ field, message, fix }) => `${field}: ${message} ${fix}`);
  }
}

describe("Start-up", () => {
  it.each([
    [{ writes: true }, "`writes` must name its operations."],
    [{ writes: { udpate: true } }, 'Did you mean "update"?'],
    [{ writes: { create: "admin" } }, "`create` must be a function"],
    [{ writes: { update: true, versionColumn: true } }, "`versionColumn` must name a column."],
    [{ source: functions, writes: { delete: true } }, "Its source cannot delete records."],
    [{ source: memory(Object.freeze([])) }, "Its source cannot create records."],
    [{ source: records([]) }, "Its source has no key."],
  ])("refuses the serializer %#", (options, message) => {
    expect(mistakes(options)).toEqual([expect.stringContaining(message)]);
  });

  const text = (write: unknown, options?: object) => (f: any) => f.attribute(t.string, { write, ...options });
  const many = (target: unknown, options?: object) => (f: any) =>
    f.hasMany(() => target, { foreignKey: "post_id", write: true, ...options });

  it.each([
    ["`write` must be true or an object", text("yes"), {}],
    ['Did you mean "validate"?', text({ validates: () => null }), {}],
    ["`default` must be a function", text({ default: "x" }), {}],
    ["`on` must be a list", text({ on: "create" }), {}],
    ['`on` cannot be "delete"', text({ on: ["delete"] }), {}],
    ["`set` leaves nothing for `default`", text({ set: () => "a", default: () => "b" }), {}],
    ["it is computed", text(true, { from: () => "x" }), {}],
    ["it is the `versionColumn`", text(true), { writes: { update: true, versionColumn: "field" } }],
    ["this source cannot undo a create", text(true, { if: () => false }), { source: functions }],
    [
      "it holds other records",
      (f: any) =>
        f.attribute(
          t.nested(() => Plain),
          { write: true },
        ),
      {},
    ],
    ["it has no `foreignKey`", (f: any) => f.hasMany(() => Plain, { write: true }), {}],
    [
      "`nested` needs a single target",
      (f: any) =>
        f.belongsTo(() => [Plain, Second], { foreignKey: "a", typeColumn: "b", write: { nested: true } }),
      {},
    ],
    ["which has no `writes.update`", many(Plain), {}],
    ["its foreign key is part of the key of Other", many(Keyed), {}],
    ["cannot share a transaction", many(Remote), {}],
    [
      "its join table cannot be changed",
      many(Plain, { through: memory(Object.freeze([])), otherKey: "other_id" }),
      {},
    ],
  ])("refuses a field, and says: %s", (message, field, options) => {
    expect(mistakes(options, field)).toEqual([expect.stringContaining(message)]);
  });

  it("accepts the same declarations once they are put right", () => {
    expect(mistakes({}, many(Updated))).toEqual([]);
    expect(mistakes({ source: functions }, text({ allow: () => true }, { if: () => false }))).toEqual([]);
    expect(mistakes({ writes: undefined }, text(true, { from: () => "x" }))).toEqual([]);
  });

  it("offers no write where none is declared", async () => {
    const gateway = createGateway({ resources: [Plain] });
    expect(gateway.schema.getMutationType()).toBeUndefined();
    expect((await gateway.fetch(new Request("http://localhost/operations", { method: "POST" }))).status).toBe(
      404,
    );
  });
});
