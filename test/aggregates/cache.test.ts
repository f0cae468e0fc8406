import { memory, serializer, t } from "serigraph";
import { describe, expect, it } from "vitest";
import { connect } from "../writes/client.js";

function open() {
  const cache = { ttl: 60_000, perScope: false };
  const Task = serializer("Task", {
    source: memory<any>([
      { id: 1, list_id: 1, owner: "ada", hours: 2 },
      { id: 2, list_id: 1, owner: "ben", hours: 5 },
    ]),
    rows: ({ scope }) => scope.user === "root" || { owner: { eq: scope.user } },
    writes: { create: true, update: true, delete: true },
    fields: (f) => ({
      id: f.attribute(t.id, { write: true }),
      owner: f.attribute(t.string, { write: true }),
      hours: f.attribute(t.integer, { write: true }),
      list: f.belongsTo(() => List, { foreignKey: "list_id", write: true }),
    }),
  });
  const List = serializer("List", {
    source: memory([{ id: 1 }, { id: 2 }]),
    fields: (f) => ({
      id: t.id,
      tasks: f.hasMany(() => Task, { foreignKey: "list_id", internal: true }),
      size: f.count("tasks", { cache }),
      long: f.count("tasks", { rows: ({ scope }) => ({ hours: { gte: scope.least ?? 0 } }), cache }),
      hours: f.aggregate(t.integer, { over: "tasks", sum: "hours", default: 0, cache }),
    }),
  });
  const client = connect({ resources: [List, Task] }, { user: "root" });
  const totals = async (scope: object = { user: "root" }) =>
    (await client.as(scope).get("/lists")).map(({ size, hours }: any) => `${size}/${hours}`).join(" ");
  return { ...client, totals };
}

describe("a cached count or aggregate", () => {
  it("is not computed again", async () => {
    const { totals, targets } = open();
    expect([await totals(), targets()]).toEqual(["2/7 0/0", expect.arrayContaining(["List.tasks"])]);
    expect([await totals(), targets()]).toEqual(["2/7 0/0", ["List"]]);
  });

  it("is not shared by callers who see different records", async () => {
    const { totals, as } = open();
    for (const [user, expected] of Object.entries({ root: "2/7 0/0", ada: "1/2 0/0", ben: "1/5 0/0" }))
      expect(await totals({ user })).toBe(expected);
    expect((await as({ user: "root", least: 3 }).get("/lists/1")).long).toBe(1);
  });

  it.each([
    ["created", "POST", "/tasks", { id: 3, owner: "cy", hours: 1, list: 2 }, "2/7 1/1"],
    ["changed", "PATCH", "/tasks/1", { hours: 3 }, "2/8 0/0"],
    ["moved", "PATCH", "/tasks/1", { list: 2 }, "1/5 1/2"],
    ["deleted", "DELETE", "/tasks/1", undefined, "1/5 0/0"],
  ])("follows a related record that is %s", async (_, method, path, body, expected) => {
    const { totals, send } = open();
    await totals();
    expect((await send(method, path, body)).faults).toEqual([]);
    expect(await totals()).toBe(expected);
  });
});
