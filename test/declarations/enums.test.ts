import { memory, query, serializer, t } from "serigraph";
import { describe, expect, it } from "vitest";
import { mistakesOf } from "../adapters/harness.js";
import { declare, expectDocumented, sdlOf } from "../queries/support.js";
import { describeEachStore, memoryOf, type Store } from "../sources/stores.js";
import { DIRECTIONS, ids, openProtocols } from "../support/protocols.js";
import { connect } from "../writes/client.js";

const status = t.enum("open", "on-hold", "done").stored({ open: 0, "on-hold": 10, done: 2 });
const sizes = t.enum("small", "medium", "large");
const queried = { filter: true, sort: true, write: true } as const;

function declarations(define: Store["define"]) {
  const rows = [
    { id: 1, parent_id: 2, status: 10, grade: "h", size: "large", history: [0, 10] },
    { id: 2, parent_id: 3, status: 0, grade: "l", size: "small", history: [] },
    { id: 3, parent_id: null, status: 2, grade: "m", size: "medium", history: [2] },
    { id: 4, parent_id: 1, status: null, grade: null, size: null, history: null },
    { id: 5, parent_id: 1, status: 0, grade: "h", size: "small", history: [10] },
  ];
  const Task = serializer("Task", {
    source: define(
      "tasks",
      {
        id: "integer",
        parent_id: "integer",
        status: "integer",
        grade: "text",
        size: "size",
        history: "integer[]",
      },
      rows,
    ),
    rows: ({ scope }) => scope.rule ?? true,
    writes: { create: true, update: true, delete: true },
    fields: (f) => ({
      id: f.attribute(t.id, { write: true }),
      status: f.attribute(t.optional(status.ordered()), queried),
      grade: f.attribute(
        t.optional(t.enum("low", "mid", "high").ordered().stored({ low: "l", mid: "m", high: "h" })),
        queried,
      ),
      size: f.attribute(t.optional(sizes.ordered()), queried),
      history: f.attribute(t.optional(t.array(status)), { filter: true, write: true }),
      raw: f.attribute(t.optional(t.integer), { from: (task) => task.status }),
      parent: f.belongsTo(() => Task, { foreignKey: "parent_id", includeByDefault: false }),
      children: f.hasMany(() => Task, {
        foreignKey: "parent_id",
        order: { status: "asc" },
        includeByDefault: false,
      }),
    }),
  });
  const Plain = serializer("Plain", {
    source: Task.declared.source!,
    fields: (f) => ({
      id: t.id,
      status: f.attribute(t.optional(status), { filter: true, sort: true }),
      size: f.attribute(t.optional(t.enum("large", "small", "medium").ordered()), {
        filter: true,
        sort: true,
      }),
    }),
  });
  const byStatus = query({
    returns: [Task],
    args: { status },
    rows: (args) => ({ status: { eq: args.status } }),
  });
  return { resources: [{ serializer: Task, aggregate: true }, Plain], queries: { byStatus } };
}

describeEachStore("stored and ordered enums", ({ define }) => {
  const options = declarations(define);
  const { get, data, request, walkRest, as } = openProtocols(options);
  const idsAt = async (path: string, scope = {}) => ids(await as(scope).get(path)).join("");

  it("show their values, while your functions see what is stored", async () => {
    const task = { status: "on-hold", grade: "high", size: "large", history: ["open", "on-hold"], raw: 10 };
    expect(await get("/tasks/1")).toEqual({ id: 1, ...task });
    expect(await data("{ task(id: 1) { status history } }")).toEqual({
      task: { status: "on_hold", history: ["open", "on_hold"] },
    });
  });

  it.each([
    ["tasks", "status", "25134"],
    ["tasks", "-status", "43125"],
    ["tasks", "grade", "23154"],
    ["tasks", "size", "25314"],
    ["tasks", "-size,-grade", "41352"],
    ["tasks", "parent.status", "14523"],
    ["plains", "status", "31254"],
    ["plains", "size", "12534"],
  ])("sort %s by %s, with cursors in both directions", async (resource, sort, expected) => {
    for (const direction of DIRECTIONS)
      expect(ids(await walkRest(`/${resource}?sort=${sort}&page[size]=2`, direction)).join("")).toBe(
        expected,
      );
  });

  it("order an association and groups", async () => {
    expect(await idsAt("/tasks/1/children")).toBe("54");
    const groups = await get("/tasks/aggregate?groupBy=grade,size");
    expect(groups.map(({ key }: any) => `${key.grade} ${key.size}`)).toEqual([
      "low small",
      "mid medium",
      "high small",
      "high large",
      "null null",
    ]);
  });

  it.each<[object, string]>([
    [{ status: { eq: "open" } }, "25"],
    [{ status: { in: ["done", "on-hold"] } }, "13"],
    [{ status: { gt: "open" } }, "13"],
    [{ status: { lte: "on-hold" } }, "125"],
    [{ status: { gt: "done" } }, ""],
    [{ not: { status: { gt: "done" } } }, "1235"],
    [{ not: { status: { gte: "open" } } }, ""],
    [{ grade: { gte: "mid", lt: "high" } }, "3"],
    [{ size: { lt: "large" } }, "235"],
    [{ history: { has: "on-hold" } }, "15"],
    [{ parent: { grade: { gt: "low" } } }, "245"],
  ])("match %j alike in a filter and in a rule", async (filter, expected) => {
    const variables = { filter: JSON.parse(JSON.stringify(filter).replaceAll("-", "_")) };
    const { tasks } = await data("query ($filter: TaskFilter) { tasks(filter: $filter) { id } }", variables);
    expect([ids(tasks).join(""), await idsAt("/tasks", { rule: filter })]).toEqual([expected, expected]);
  });

  it("take shown values in REST, and refuse stored ones", async () => {
    expect(await idsAt("/tasks?filter[status][gte]=on-hold")).toBe("13");
    expect(await idsAt("/by-status?status=on-hold")).toBe("1");
    expect(ids((await data("{ byStatus(status: on_hold) { id } }")).byStatus)).toEqual(["1"]);
    for (const path of [
      "/tasks?filter[status]=10",
      "/tasks?filter[grade]=h",
      "/plains?filter[status][gt]=open",
    ])
      expect((await request(path)).status, path).toBe(400);
  });

  it("are written as they are stored", async () => {
    const { post, patch, planned, send } = connect(options, { rule: { status: { lt: "done" } } });
    const task = { id: 6, status: "open", grade: "mid", history: ["done", "open"] };
    expect((await post("/tasks", task)).body).toMatchObject({ ...task, raw: 0 });
    expect(
      await planned("mutation { updateTask(id: 6, input: { status: on_hold }) { status raw } }"),
    ).toEqual({
      data: { updateTask: { status: "on_hold", raw: 10 } },
    });
    expect((await patch("/tasks/6", { status: 0 })).status).toBe(422);
    expect((await patch("/tasks/6", { status: "done" })).status).toBe(403);
    expect((await send("DELETE", "/tasks/6")).status).toBe(204);
  });
});

describe("a stored enum", () => {
  const { gateway } = openProtocols(declarations(memoryOf));

  it("offers comparisons only if it is ordered", () => {
    const operatorsOf = (type: string) => {
      const filter = (gateway.schema.getType(type) as any).getFields().status.type;
      return Object.keys(filter.getFields());
    };
    expect(operatorsOf("TaskFilter")).toEqual(expect.arrayContaining(["eq", "in", "gt", "gte", "lt", "lte"]));
    expect(operatorsOf("PlainFilter")).not.toContain("gt");
    expect(sdlOf(gateway, "TaskStatus").slice(1, -1)).toEqual(["open", "on_hold", "done"]);
  });

  it("matches the OpenAPI document", async () => {
    await expectDocumented(gateway, { "/tasks": ["/tasks"] });
  });

  it("fails for a stored value that it lacks, and names the ones that it has", async () => {
    const Job = declare("Job", {
      source: memory([{ id: 1, status: "open" }]),
      fields: () => ({ id: t.id, status }),
    });
    const { request, faults } = openProtocols({ resources: [Job] });
    expect((await request("/jobs")).status).toBe(500);
    expect(String(faults[0])).toMatch(/Job\.status.*one of 0, 10, 2/);
  });

  it("never takes a shown number for a stored one", async () => {
    const level = t.enum(1, 2).stored({ 1: 2, 2: 1 });
    const Job = declare("Job", {
      source: memory([
        { id: 1, level: 1 },
        { id: 2, level: 2 },
      ]),
      rows: ({ scope }: any) => scope.rule ?? true,
      writes: { create: true },
      fields: (f: any) => ({
        id: t.id,
        level: f.attribute(level, { filter: true, sort: true, write: { default: () => 1 } }),
        raw: f.attribute(t.integer, { from: (job: any) => job.level }),
      }),
    });
    const { get, post, as } = connect({ resources: [{ serializer: Job, param: "level" }] });
    const second = { id: 2, level: 1, raw: 2 };
    expect([await get("/jobs?filter[level]=1"), await get("/jobs?sort=level&page[size]=1")]).toEqual([
      [second],
      [second],
    ]);
    expect([await get("/jobs/1"), await as({ rule: { level: { eq: 1 } } }).get("/jobs")]).toEqual([
      second,
      [second],
    ]);
    expect((await post("/jobs", {})).body).toMatchObject({ level: 1, raw: 2 });
  });

  it("fails a rule that names a value it lacks", async () => {
    const { as, faults } = openProtocols(declarations(memoryOf));
    expect((await as({ rule: { status: { ne: "closed" } } }).request("/tasks")).status).toBe(500);
    expect(String(faults[0])).toContain("status");
  });

  it.each<[string, object]>([
    ['The enum has no value "dine". Did you mean "done"?', { open: 0, done: 1, dine: 2 }],
    ['It does not say how "done" is stored. Give it a number or a string.', { open: 0 }],
    ['It does not say how "done" is stored.', { open: 0, done: true }],
    ['"done" is stored like another value. Give each value a different one.', { open: 0, done: 0 }],
  ])("says: %s", (words, values) => {
    expect(() => t.enum("open", "done").stored(values as never)).toThrow(words);
  });

  it("cannot be written inside an object", () => {
    const Job = declare("Job", {
      source: memory([{ id: 1 }]),
      writes: { update: true },
      fields: (f: any) => ({ id: t.id, state: f.attribute(t.object({ status }), { write: true }) }),
    });
    expect(mistakesOf({ resources: [Job] })).toEqual([
      expect.stringContaining("it has a `stored` enum inside another type. Remove `write`"),
    ]);
  });
});
