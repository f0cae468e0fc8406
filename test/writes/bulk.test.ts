import { Kysely, PostgresDialect } from "kysely";
import pg from "pg";
import { createGateway, memory, serializer, source, t } from "serigraph";
import { table } from "serigraph/sql";
import { afterAll, beforeAll, beforeEach, describe, expect, it, vi } from "vitest";
import { type ColumnKind, describeEachStore as describeEachTypedStore } from "../sources/stores.js";
import { describeEachDatabase } from "../support/databases.js";
import { postgresUrl } from "../support/environment.js";
import { connect, EXECUTORS, graphqlFaults } from "./client.js";
import { describeEachStore, inDatabase, inMemory, type Tables } from "./tables.js";
import { ALL, openWriters, refusal, times, WAYS, waysFor } from "./writers.js";

const BULK = { ...ALL, bulk: true } as const;

// Issue 4 and label 3 are hidden, and issue 5 may not be changed.
const TABLES = {
  labels: {
    columns: { id: "SERIAL", name: "varchar(40) not null" },
    rows: ["bug", "idea", "secret"].map((name, index) => ({ id: index + 1, name })),
  },
  issues: {
    columns: {
      id: "SERIAL",
      title: "varchar(40) not null",
      code: "varchar(40) unique",
      points: "integer default 5 check (points >= 0)",
      label_id: "integer references labels (id)",
      version: "integer default 0",
    },
    rows: ["One", "Two", "Three", "secret", "Locked"].map((title, index) => ({
      id: index + 1,
      title,
      code: `c${index + 1}`,
      points: 1,
      version: index,
    })),
  },
  issue_labels: {
    columns: {
      issue_id: "integer not null references issues (id) on delete cascade",
      label_id: "integer not null references labels (id)",
    },
    key: ["issue_id", "label_id"],
    rows: [
      { issue_id: 1, label_id: 1 },
      { issue_id: 1, label_id: 3 },
      { issue_id: 2, label_id: 2 },
    ],
  },
  tasks: {
    columns: { id: "SERIAL", issue_id: "integer references issues (id)" },
    rows: [{ id: 1, issue_id: 2 }, { id: 2 }, { id: 3 }],
  },
};

function open(tables: Tables<keyof typeof TABLES>) {
  const { sources } = tables;
  const isOpen = ({ record }: any) => record.title !== "Locked";
  const Label = serializer("Label", {
    source: sources.labels,
    rows: () => ({ name: { ne: "secret" } }),
    fields: () => ({ id: t.id }),
  });
  const Task = serializer("Task", { source: sources.tasks, writes: ALL, fields: () => ({ id: t.id }) });
  const Issue = serializer("Issue", {
    source: sources.issues,
    rows: () => ({ title: { ne: "secret" } }),
    writes: {
      create: ({ input }: any) => input.title !== "Refused",
      update: isOpen,
      delete: isOpen,
      versionColumn: "version",
      bulk: true,
    },
    fields: (f) => ({
      id: t.id,
      title: f.attribute(t.string, { write: { validate: (title) => (title ? undefined : "It is empty.") } }),
      code: f.attribute(t.optional(t.string), { write: true }),
      points: f.attribute(t.optional(t.integer), { write: true }),
      label: f.belongsTo(() => Label, { foreignKey: "label_id", write: true }),
      labels: f.hasMany(() => Label, {
        through: sources.issue_labels,
        foreignKey: "issue_id",
        otherKey: "label_id",
        write: true,
      }),
      tasks: f.hasMany(() => Task, { foreignKey: "issue_id", write: true }),
    }),
  });
  const relationships = { label: "labels", labels: "labels", tasks: "tasks" };
  return openWriters(tables, { Issue, Task }, { relationships });
}

const titled = (...titles: string[]) => titles.map((title) => ({ title }));

describeEachStore("A bulk write", TABLES, (tables) => {
  const { by, post, patch, send, stored, inVain, targets, logged } = open(tables);
  const refused = async (method: string, body: unknown) =>
    refusal(await inVain(() => send(method, "/issues", body)));

  describe.each(waysFor(tables))("by %s", (way) => {
    it("creates, updates and deletes, and answers in the order of the input", async () => {
      const { ids } = await by(way).createMany("Issue", [
        { title: "z", code: "z", labels: [2, 1] },
        { title: "y", label: 2 },
        { title: "x", code: "x", labels: [2] },
      ]);
      expect((await stored("issues", "id", "title", "code", "label_id")).slice(5)).toEqual([
        `${ids[0]} z z null`,
        `${ids[1]} y null 2`,
        `${ids[2]} x x null`,
      ]);
      expect((await stored("issue_labels", "issue_id", "label_id")).slice(3).sort()).toEqual(
        [`${ids[0]} 1`, `${ids[0]} 2`, `${ids[2]} 2`].sort(),
      );
      expect(await by(way).updateMany("Issue", [3, 1], { points: 8 })).toEqual({
        ids: ["3", "1"],
        faults: [],
      });
      expect((await by(way).deleteMany("Issue", [ids[2]!, ids[0]!, ids[1]!])).faults).toEqual([]);
      expect(await stored("issues", "points", "version")).toEqual(["8 1", "1 1", "8 3", "1 3", "1 4"]);
    });

    it("points at the item, and leaves nothing behind", async () => {
      const writer = by(way);
      await inVain(async () => {
        expect((await writer.createMany("Issue", titled("", "a", ""))).faults).toEqual([
          "0.title INVALID",
          "2.title INVALID",
        ]);
        expect((await writer.createMany("Issue", titled("a", "Refused"))).faults).toEqual(["1 FORBIDDEN"]);
        expect((await writer.createMany("Issue", [{ title: "a" }, { title: "b", label: 3 }])).faults).toEqual(
          [expect.stringMatching(/^1\.label(\.id)? NOT_FOUND$/)],
        );
        const missing = [expect.stringMatching(/^1(\.id)? NOT_FOUND$/)];
        expect((await writer.updateMany("Issue", [1, 4], { points: 2 })).faults).toEqual(missing);
        expect((await writer.deleteMany("Issue", [1, 4])).faults).toEqual(missing);
      });
    });
  });

  it.each([
    ["POST", titled("a", "secret", "b"), [403, "/1 FORBIDDEN"]],
    [
      "PATCH",
      [
        { id: 1, points: 2 },
        { id: 2, title: "secret" },
      ],
      [403, "/1 FORBIDDEN"],
    ],
    [
      "PATCH",
      [
        { id: 1, points: 2 },
        { id: 5, points: 2 },
      ],
      [403, "/1 FORBIDDEN"],
    ],
    [
      "PATCH",
      [
        { id: 1, labels: [2] },
        { id: 2, labels: [1, 3] },
      ],
      [422, "/1/labels/1 NOT_FOUND"],
    ],
    ["DELETE", [1, 5], [403, "/1 FORBIDDEN"]],
  ])("is undone if one item of %s %j is refused", async (method, body, expected) => {
    expect(await refused(method, body)).toEqual(expected);
  });

  it("updates each record with its own values and columns", async () => {
    const { body } = await patch("/issues", [
      { id: 3, title: "c", points: null },
      { id: 1, code: null, label: 2 },
      { id: 2, title: "b", points: 7 },
    ]);
    expect(body.map(({ title }: any) => title)).toEqual(["c", "One", "b"]);
    expect(await stored("issues", "title", "code", "points", "label_id", "version")).toEqual([
      "One null 1 2 1",
      "b c2 7 null 2",
      "c c3 null null 3",
      "secret c4 1 null 3",
      "Locked c5 1 null 4",
    ]);
  });

  it("gives each record its own links, and keeps the hidden ones", async () => {
    await patch("/issues", [
      { id: 1, labels: [2], tasks: [3] },
      { id: 2, labels: [1], tasks: [] },
      { id: 3, labels: [1, 2], tasks: [2] },
    ]);
    expect((await stored("issue_labels", "issue_id", "label_id")).sort()).toEqual([
      "1 2",
      "1 3",
      "2 1",
      "3 1",
      "3 2",
    ]);
    expect(await stored("tasks", "issue_id")).toEqual(["null", "3", "1"]);
  });

  it.each([
    [
      [
        { id: 1, tasks: [1] },
        { id: 2, tasks: [2] },
      ],
    ],
    [
      [
        { id: 2, tasks: [2] },
        { id: 1, tasks: [1] },
      ],
    ],
  ])("moves a child from one record to another with %j", async (body) => {
    expect((await patch("/issues", body)).status).toBe(200);
    expect(await stored("tasks", "issue_id")).toEqual(["1", "2", "null"]);
  });

  it("writes once for an id that a list of ids repeats, and twice for two items", async () => {
    expect((await by("tx").updateMany("Issue", [1, 2, 1], { points: 2 })).ids).toEqual(["1", "2", "1"]);
    await patch("/issues", [
      { id: 2, title: "a", points: 3 },
      { id: 2, title: "b" },
    ]);
    expect((await send("DELETE", "/issues", [3, 3])).status).toBe(204);
    expect((await stored("issues", "title", "points", "version")).slice(0, 3)).toEqual([
      "One 2 1",
      "b 3 4",
      "secret 1 3",
    ]);
  });

  it("takes as many source calls for many records as for few", async () => {
    const callsFor = async (count: number) => {
      const issues = times(count, (index) => ({ title: `${index}`, label: 1 + (index % 2), labels: [1] }));
      const ids = (await post("/issues", issues)).body.map(({ id }: any) => id);
      const calls = [targets()];
      await patch(
        "/issues",
        ids.map((id: number) => ({ id, title: `${id}`, labels: [2] })),
      );
      calls.push(targets());
      expect((await send("DELETE", "/issues", ids)).status).toBe(204);
      return [...calls, targets()].map((each) => each.sort());
    };
    expect(await callsFor(40)).toEqual(await callsFor(2));
  });

  if (tables.kind === "memory") return;

  it("leaves to the database's default only the columns that an item does not send", async () => {
    const { body } = await post(
      "/issues",
      [{ points: 1 }, {}, { points: null }, { code: "x" }, { points: 2 }].map((each, index) => ({
        title: `${index}`,
        ...each,
      })),
    );
    expect(body.map(({ title, points }: any) => `${title} ${points}`)).toEqual([
      "0 1",
      "1 5",
      "2 null",
      "3 5",
      "4 2",
    ]);
  });

  const coded = (...codes: string[]) => codes.map((code) => ({ title: "x", code }));

  it.each([
    ["a stored value", "POST", coded("a", "b", "c", "c2", "d"), [409, "/3/code TAKEN"]],
    ["a hidden record's value", "POST", coded("c4", "a"), [409, "/0/code TAKEN"]],
    ["an earlier item's value", "POST", coded("a", "b", "a", "c"), [409, "/2/code TAKEN"]],
    [
      "a stored value",
      "PATCH",
      [
        { id: 1, code: "a" },
        { id: 2, code: "c5" },
        { id: 3, code: "b" },
      ],
      [409, "/1/code TAKEN"],
    ],
    [
      "a check",
      "PATCH",
      [
        { id: 1, points: 2 },
        { id: 2, points: -1 },
      ],
      [422, expect.stringMatching(/^\/1.* INVALID$/)],
    ],
    ["a record in use", "DELETE", [1, 2, 3], [409, "/1 IN_USE"]],
  ])("points at the item that meets %s in a %s", async (_, method, body, expected) => {
    expect([await refused(method, body), logged]).toEqual([expected, []]);
  });

  it("lets an item take a unique value that an earlier one gives up", async () => {
    const { status } = await patch("/issues", [
      { id: 3, code: "c9" },
      { id: 2, code: "c3" },
      { id: 1, code: "c2" },
    ]);
    expect([status, await stored("issues", "code")]).toEqual([200, ["c2", "c3", "c9", "c4", "c5"]]);
  });

  it.each(["json_api", "atomic", "planned", "tx"] as const)("points at a taken value by %s", async (way) => {
    expect((await inVain(() => by(way).createMany("Issue", coded("a", "c1", "b")))).faults).toEqual([
      "1.code TAKEN",
    ]);
  });
});

describe("A list in a request", () => {
  const tables = inMemory(TABLES);
  const { by, gateway, post, send, jsonApi, stored, inVain, ...client } = open(tables);

  it("is answered with 201 and no Location, 200 and 204", async () => {
    const created = await post("/issues?fields=title&include=", titled("a", "b"));
    expect([created.status, created.headers.get("location"), created.body]).toEqual([
      201,
      null,
      titled("a", "b"),
    ]);
    expect((await send("PATCH", "/issues", [{ id: 6 }])).status).toBe(200);
    expect(await send("DELETE", "/issues", [{ id: 6, title: "a" }, "7"])).toMatchObject({
      status: 204,
      body: undefined,
    });
    expect(await stored("issues", "id")).toEqual(["1", "2", "3", "4", "5"]);
  });

  it.each(WAYS.filter((way) => way !== "atomic"))("may be empty by %s", async (way) => {
    const writer = by(way);
    const outcomes = await inVain(async () => [
      await writer.createMany("Issue", []),
      await writer.updateMany("Issue", [], { points: 1 }),
      await writer.deleteMany("Issue", []),
    ]);
    expect(outcomes).toEqual(times(3, () => ({ ids: [], faults: [] })));
  });

  it.each([
    ["POST", [{ title: "a" }, 5], /^\/1 /],
    ["POST", [null], /^\/0 /],
    ["POST", [[]], /^\/0 /],
    ["PATCH", [{ id: 1 }, { title: "a" }], /^\/1/],
    ["PATCH", [{ id: null, title: "a" }], /^\/0/],
    ["PATCH", { title: "a" }, /./],
    ["DELETE", [1, null], /^\/1/],
    ["DELETE", {}, /./],
    ["DELETE", "", /./],
  ])("cannot be %s %j", async (method, body, fault) => {
    const { status, faults, body: answer } = await inVain(() => send(method, "/issues", body));
    expect([400, 422]).toContain(status);
    expect(faults[0] ?? answer.code).toMatch(fault);
  });

  it("is refused with If-Match, which would not be checked", async () => {
    for (const [method, body] of [
      ["PATCH", [{ id: 1, title: "a" }]],
      ["DELETE", [1]],
    ] as const)
      expect((await inVain(() => send(method, "/issues", body, { "if-match": '"0"' }))).status).toBe(400);
  });

  it("cannot be sent as a form could send it", async () => {
    for (const method of ["POST", "DELETE"])
      expect((await inVain(() => send(method, "/issues", [], { "content-type": "text/plain" }))).status).toBe(
        415,
      );
  });

  it("is not narrowed by a filter in the URL, so that is refused", async () => {
    expect((await inVain(() => send("DELETE", "/issues?filter[title]=One", [1, 3]))).status).toBe(400);
  });

  it("cannot have another type in JSON:API", async () => {
    const data = [
      { type: "issues", id: "1" },
      { type: "tasks", id: "3" },
    ];
    for (const method of ["PATCH", "DELETE"])
      expect(refusal(await inVain(() => jsonApi(method, "/issues", data)))).toEqual([
        409,
        "/data/1/type CONFLICT",
      ]);
  });

  it("is refused without `bulk`, which `tx` does not need", async () => {
    await inVain(async () => {
      expect((await post("/tasks", [{}])).status).toBe(400);
      expect((await jsonApi("POST", "/tasks", [{ type: "tasks" }])).status).toBe(400);
      for (const method of ["PATCH", "DELETE", "PUT"])
        expect((await send(method, "/tasks", [])).status).toBe(405);
      expect((await send("PUT", "/issues", [])).status).toBe(405);
    });
    expect((await by("tx").createMany("Task", [{}, {}])).ids).toEqual(["4", "5"]);
  });

  it("has mutations of its own in GraphQL", () => {
    const signatures = Object.values(gateway.schema.getMutationType()!.getFields())
      .filter(({ name }) => name.endsWith("s"))
      .map(
        ({ name, args, type }) =>
          `${name}(${args.map((each) => `${each.name}: ${String(each.type)}`).join(", ")}): ${String(type)}`,
      );
    expect(signatures).toEqual([
      "createIssues(inputs: [CreateIssueInput!]!): [Issue!]",
      "updateIssues(ids: [ID!]!, input: UpdateIssueInput!): [Issue!]",
      "deleteIssues(ids: [ID!]!): [ID!]",
    ]);
  });

  it.each(EXECUTORS)("has paths that start at the argument in GraphQL, %s", async (executor) => {
    const faultsOf = async (field: string) => graphqlFaults(await client[executor](`mutation { ${field} }`));
    expect(await faultsOf('createIssues(inputs: [{ title: "a" }, { title: "" }]) { id }')).toEqual([
      "inputs.1.title INVALID",
    ]);
    expect(await faultsOf('updateIssues(ids: [1, 2], input: { title: "" }) { id }')).toEqual([
      "input.title INVALID",
    ]);
    expect(await faultsOf("updateIssues(ids: [1, 2], input: { label: 3 }) { id }")).toEqual([
      "input.label NOT_FOUND",
    ]);
    expect(await faultsOf("deleteIssues(ids: [1, 9])")).toEqual(["ids.1 NOT_FOUND"]);
    expect(await client[executor]("mutation { deleteIssues(ids: [3, 1]) }")).toEqual({
      data: { deleteIssues: ["3", "1"] },
    });
  });
});

const TREE = {
  folders: {
    columns: { id: "SERIAL", name: "varchar(9)", parent_id: "integer" },
    rows: [{ id: 1 }, { id: 2, parent_id: 1 }, { id: 3 }],
  },
};

describeEachStore("A batch of records that refer to each other", TREE, (tables) => {
  const Folder: any = serializer("Folder", {
    source: tables.sources.folders,
    writes: { ...BULK, update: ({ record }: any) => record.name !== "locked" },
    fields: (f) => ({
      id: t.id,
      name: f.attribute(t.optional(t.string), { write: true }),
      parentId: f.attribute(t.optional(t.integer), { from: "parent_id" }),
      folders: f.hasMany(() => Folder, { foreignKey: "parent_id", write: true }),
    }),
  });
  const { patch, atomic, stored } = openWriters(tables, { Folder });

  it("answers with each record as the whole batch has left it", async () => {
    const { body } = await patch("/folders", [
      { id: 1, folders: [3] },
      { id: 2, name: "a" },
      { id: 3, name: "b" },
    ]);
    expect(body.map(({ parentId }: any) => parentId)).toEqual([null, null, 1]);
  });

  it("lets an atomic operation end before the next changes one of its children", async () => {
    const { faults } = await atomic(
      { op: "update", ref: { type: "folders", id: "1", relationship: "folders" }, data: [] },
      { op: "update", data: { type: "folders", id: "2", attributes: { name: "locked" } } },
    );
    expect([faults, (await stored("folders", "name", "parent_id"))[1]]).toEqual([[], "locked null"]);
  });
});

describeEachStore(
  "A record of a batch that is also another's nested parent",
  {
    nodes: {
      columns: { id: "SERIAL", name: "varchar(20)", parent_id: "integer", version: "integer not null" },
      rows: [
        { id: 1, parent_id: 2, version: 0 },
        { id: 2, version: 0 },
      ],
    },
  },
  ({ sources, rows }) => {
    it("gets a version for each of its writes", async () => {
      const Node: any = serializer("Node", {
        source: sources.nodes,
        writes: { update: true, bulk: true, versionColumn: "version" },
        fields: (f) => ({
          id: t.id,
          name: f.attribute(t.optional(t.string), { write: true }),
          parent: f.belongsTo(() => Node, { foreignKey: "parent_id", write: { nested: true } }),
        }),
      });
      await connect({ resources: [Node] }).patch("/nodes", [
        { id: 1, parent: { id: 2, name: "a" } },
        { id: 2, name: "b" },
      ]);
      expect((await rows("nodes"))[1]).toMatchObject({ name: "b", version: 2 });
    });
  },
);

const KEYED = {
  bins: { columns: { code: "varchar(40) not null", label: "varchar(40)" }, key: ["code"] },
  slots: {
    columns: { shelf: "varchar(40) not null", place: "bigint not null", label: "varchar(40)" },
    key: ["shelf", "place"],
  },
  tickets: { columns: { id: "SERIAL", label: "varchar(40)" } },
};

describeEachStore("A bulk write by key", KEYED, (tables) => {
  const declare = (name: string, of: keyof typeof KEYED, fields: (f: any) => object) =>
    serializer(name, {
      source: tables.sources[of],
      writes: BULK,
      fields: (f) => ({ id: t.id, label: f.attribute(t.optional(t.string), { write: true }), ...fields(f) }),
    });
  const Bin = declare("Bin", "bins", (f) => ({ id: f.attribute(t.string, { write: true }) }));
  const Slot = declare("Slot", "slots", (f) => ({
    shelf: f.attribute(t.string, { write: true }),
    place: f.attribute(t.bigint, { write: true }),
  }));
  const Ticket = declare("Ticket", "tickets", (f) => ({ id: f.attribute(t.integer, { write: true }) }));
  const { post, patch, send, stored, inVain } = openWriters(tables, { Bin, Slot, Ticket });

  it("tells apart text keys that look alike, and keeps their order", async () => {
    const bins = ["z", "7", "007", "7.0", "a,b", "'"].map((id) => ({ id, label: `was ${id}` }));
    expect((await post("/bins", bins)).body).toEqual(bins);
    const changed = ["007", "z", "7"].map((id) => ({ id, label: `is ${id}` }));
    expect((await patch("/bins", changed)).body).toEqual(changed);
    await send("DELETE", "/bins", ["7", "a,b"]);
    expect((await stored("bins", "label")).sort()).toEqual(["is 007", "is z", "was '", "was 7.0"]);
    expect(refusal(await inVain(() => post("/bins", [{ id: "n" }, { id: "m" }, { id: "n" }])))).toEqual([
      409,
      "/2/id TAKEN",
    ]);
  });

  it("matches every column of a composite key", async () => {
    const [low, high] = ["9007199254740992", "9007199254740993"];
    const slots = ["b", "a"].flatMap((shelf) => [high, low].map((place) => ({ shelf, place, label: "old" })));
    expect((await post("/slots", slots)).body).toMatchObject(slots);
    await patch("/slots", [
      { id: `b,${low}`, label: "x" },
      { id: `a,${high}`, label: "y" },
    ]);
    expect((await stored("slots", "shelf", "label")).sort()).toEqual(["a old", "a y", "b old", "b x"]);
    await send("DELETE", "/slots", [`a,${low}`, `b,${high}`]);
    expect((await stored("slots", "shelf", "label")).sort()).toEqual(["a y", "b x"]);
  });

  it("mixes generated keys with chosen ones, and rows without any value", async () => {
    const tickets = [{ label: "a" }, { id: 70, label: "b" }, {}, {}, { id: 50, label: "c" }, { label: "d" }];
    const { body } = await post("/tickets", tickets);
    expect(body).toMatchObject(tickets);
    expect((await stored("tickets", "id", "label")).sort()).toEqual(
      body.map(({ id, label }: any) => `${id} ${label}`).sort(),
    );
  });
});

const size = t.enum(["small", "medium", "large"]);
const [NOON, EVE] = ["2024-03-10T12:00:00.123Z", "1969-12-31T23:59:59.999Z"];

/** A column, its type, and two values. */
const VALUES: Record<string, [ColumnKind, any, unknown, unknown]> = {
  whole: ["integer", t.integer, 0, -2147483648],
  big: ["bigint", t.bigint, "9223372036854775807", "-9007199254740993"],
  real: ["float", t.float, 3, -1.5e300],
  price: ["decimal", t.decimal, "1234567890123456789012.10", "-0.01"],
  words: ["text", t.string, "007", " é 🖨️ \\ ' \" ? $1 \n"],
  token: ["uuid", t.uuid, "0b7f6d1e-3c2a-4e5f-9a8b-7c6d5e4f3a2b", "00000000-0000-4000-8000-000000000000"],
  flag: ["boolean", t.boolean, true, false],
  day: ["date", t.date, "2024-02-29", "1900-01-01"],
  clock: ["timestamp", t.timestamp, NOON, EVE],
  instant: ["instant", t.timestamp, EVE, NOON],
  data: ["bytes", t.bytes, "AP8nXCI=", ""],
  document: ["json", t.json, { a: [1, null, { b: "é" }] }, [1, "a"]],
  scalar: ["json", t.json, "12", false],
  size: ["size", size, "large", "small"],
  level: ["integer", t.enum("low", "high").stored({ low: 0, high: 1 }), "high", "low"],
  lines: ["text[]", t.array(t.optional(t.string)), ['a,"b"', "NULL", null], []],
  counts: ["integer[]", t.array(t.integer), [1, -2], [3]],
  moments: ["timestamp[]", t.array(t.timestamp), [NOON], [EVE, NOON]],
  sizes: ["size[]", t.array(size), ["large", "small"], []],
};

describeEachTypedStore("The values of a bulk write", (store) => {
  // Drivers spell and read dates in the process's zone, which must make no difference.
  beforeAll(() => void vi.stubEnv("TZ", "America/St_Johns"));
  afterAll(() => void vi.unstubAllEnvs());
  const each = (pick: (entry: (typeof VALUES)[string], index: number) => any) =>
    Object.fromEntries(Object.entries(VALUES).map(([name, entry], index) => [name, pick(entry, index)]));
  const Sample = serializer("Sample", {
    source: store.define("samples", { id: "integer", ...each(([column]) => column) }, []),
    writes: BULK,
    fields: (f) => ({
      id: f.attribute(t.integer, { write: true }),
      ...each(([, type]) => f.attribute(t.optional(type), { write: true })),
    }),
  });
  const { send, get, logged } = connect({ resources: [Sample] });
  /** Three records, in which each column has its two values and null. */
  const samples = (turn: number) =>
    times(3, (id) => ({
      id: id + 1,
      ...each(([, , ...values], index) => values[(id + index + turn) % 3] ?? null),
    }));

  it("come back as they went in, for every type of column", async () => {
    const nulls = times(3, (id) => ({ id: id + 1, ...each(() => null) }));
    const steps = [samples(0), samples(1), nulls, samples(2)];
    for (const [index, records] of steps.entries()) {
      const { body } = await send(index === 0 ? "POST" : "PATCH", "/samples", records);
      expect([logged, body, await get("/samples")]).toEqual([[], records, records]);
    }
  });
});

describeEachDatabase(
  "A bulk write of which a trigger skips one row",
  ({ db, kind, run }) => {
    const Note = serializer("Note", {
      source: table(db, "notes"),
      writes: BULK,
      fields: (f) => ({ id: t.id, title: f.attribute(t.string, { write: true }) }),
    });
    const { send, get } = connect({ resources: [Note] });
    const skip = (event: string, row: string) =>
      kind === "sqlite"
        ? `create trigger skip_${event} before ${event} on notes when ${row}.title = 'skip' begin select raise(ignore); end;`
        : `create trigger skip_${event} before ${event} on notes for each row when (${row}.title = 'skip') execute function skip();`;
    beforeAll(() =>
      run(`
        create table notes (id ${kind === "sqlite" ? "integer" : "serial"} primary key, title text);
        insert into notes (title) values ('a'), ('skip'), ('b');
        ${kind === "sqlite" ? "" : "create function skip() returns trigger language plpgsql as $$ begin return null; end $$;"}
        ${skip("insert", "new")} ${skip("update", "new")} ${skip("delete", "old")}
      `),
    );

    it.each([
      ["POST", titled("c", "skip", "d")],
      [
        "PATCH",
        [
          { id: 1, title: "c" },
          { id: 3, title: "skip" },
          { id: 2, title: "d" },
        ],
      ],
      ["DELETE", [1, 2, 3]],
    ])("is a 403 at that item for %s", async (method, body) => {
      expect(refusal(await send(method, "/notes", body))).toEqual([403, "/1 FORBIDDEN"]);
      expect(await get("/notes")).toMatchObject(titled("a", "skip", "b"));
    });
  },
  ["sqlite", "postgres"],
);

const WIDE = {
  sheets: { columns: { id: "SERIAL", ...Object.fromEntries(times(70, (n) => [`c${n}`, "integer"])) } },
};

describeEachDatabase("A bulk write of more values than a statement can bind", (database) => {
  const tables = inDatabase(database, WIDE);
  const cells = (make: (column: number) => any) => Object.fromEntries(times(70, (n) => [`c${n}`, make(n)]));
  const Sheet = serializer("Sheet", {
    source: tables.sources.sheets,
    writes: BULK,
    fields: (f) => ({ id: t.id, ...cells(() => f.attribute(t.integer, { write: true })) }),
  });
  const { by, stored } = openWriters(tables, { Sheet });

  it("gives each row its own key", async () => {
    const { ids } = await by("tx").createMany(
      "Sheet",
      times(1000, (row) => cells((column) => row + column)),
    );
    expect(await stored("sheets", "id", "c69")).toEqual(times(1000, (row) => `${ids[row]} ${row + 69}`));
  });
});

describeEachDatabase(
  "1,000 records",
  ({ name, run }) => {
    const sent: string[] = [];
    const pool = new pg.Pool({ connectionString: postgresUrl, options: `-c search_path=${name}` });
    pool.on("connect", (client: any) => {
      const query = client.query.bind(client);
      client.query = (text: any, ...rest: unknown[]) => (sent.push(text.text ?? text), query(text, ...rest));
    });
    const db = new Kysely<any>({ dialect: new PostgresDialect({ pool }) });
    const Project = serializer("Project", { source: table(db, "projects"), fields: () => ({ id: t.id }) });
    const Issue = serializer("Issue", {
      source: table(db, "issues"),
      rows: () => ({ title: { ne: "secret" } }),
      writes: {
        ...BULK,
        create: async ({ input, tx }: any) => Boolean(await tx.find(Project, input.project)),
      },
      fields: (f) => ({
        id: t.id,
        title: f.attribute(t.string, { write: true }),
        points: f.attribute(t.optional(t.integer), { write: true }),
        project: f.belongsTo(() => Project, { foreignKey: "project_id", write: true }),
      }),
    });
    const tables: any = {};
    const { by, patch } = openWriters(tables, { Issue }, { relationships: { project: "projects" } });
    const issues = times(1000, (index) => ({
      title: `Issue ${index}`,
      project: 1 + (index % 2),
      ...(index % 3 === 0 && { points: index }),
    }));
    const titles = async () =>
      (await db.selectFrom("issues").selectAll().orderBy("id").execute()).map(
        ({ id, title }) => `${id} ${title}`,
      );
    /** The first write also asks the catalog about the tables. */
    const within = async <T>(limit: number, write: () => Promise<T>) => {
      sent.length = 0;
      const outcome = await write();
      const statements = sent.filter((text) => !text.startsWith("/* serigraph catalog */"));
      expect(statements.length, statements.map((text) => text.slice(0, 80)).join("\n")).toBeLessThanOrEqual(
        limit,
      );
      return outcome;
    };

    beforeAll(() =>
      run(`
        create table projects (id integer primary key);
        insert into projects values (1), (2);
        create table issues (id serial primary key, title text, points integer, project_id integer references projects);
      `),
    );
    beforeEach(() =>
      db
        .deleteFrom("issues")
        .execute()
        .then(() => undefined),
    );
    afterAll(() => db.destroy());

    it.each(["attributes", "json_api", "atomic", "planned", "tx"] as const)(
      "are created in at most 10 statements, and updated or deleted in 20, by %s",
      async (way) => {
        const { ids } = await within(10, () => by(way).createMany("Issue", issues));
        expect(await titles()).toEqual(issues.map(({ title }, index) => `${ids[index]} ${title}`));
        expect((await within(20, () => by(way).updateMany("Issue", ids, { points: 1 }))).ids).toEqual(ids);
        await within(20, () => by(way).deleteMany("Issue", ids));
        expect(await titles()).toEqual([]);
      },
    );

    it("are each given other values in at most 20 statements", async () => {
      const { ids } = await by("tx").createMany("Issue", issues);
      await within(20, () =>
        patch(
          "/issues",
          ids.map((id) => ({ id, title: `Now ${id}` })),
        ),
      );
      expect(await titles()).toEqual(ids.map((id) => `${id} Now ${id}`));
    });
  },
  ["postgres"],
);

describe("A list with many unknown fields", () => {
  it("is searched for hints only as far as its faults are shown", async () => {
    const Post = serializer("Post", {
      source: memory<any>([]),
      writes: { create: true, bulk: true },
      fields: () => ({ id: t.id, title: t.string }),
    });
    const { post } = connect({ resources: [Post] });
    // A search compares the names in lower case.
    const comparisonsFor = async (count: number) => {
      const lower = vi.spyOn(String.prototype, "toLowerCase");
      const { body } = await post(
        "/posts",
        times(count, () => ({ titel: "a" })),
      );
      const { length } = lower.mock.contexts.filter((name) => name === "titel");
      lower.mockRestore();
      expect(body.errors[0].detail).toBe('Post has no field "titel". Did you mean "title"?');
      return length;
    };
    const few = await comparisonsFor(100);
    expect([few > 0, await comparisonsFor(400)]).toEqual([true, few]);
  });
});

describe("Start-up with `bulk`", () => {
  const start = (options: object) => () =>
    createGateway({
      resources: [serializer("Note", { source: memory<any>([]), ...options, fields: () => ({ id: t.id }) })],
    });

  it.each([
    [{ writes: { create: true, bulk: "yes" } }, /`bulk` must be/],
    [
      { writes: { create: true, bulk: true }, source: source<any>({ list: () => [], create: (row) => row }) },
      /`bulk`/,
    ],
  ])("refuses the serializer %#", (options, message) => {
    expect(start(options)).toThrow(message);
  });

  it("offers only the actions that `writes` has", async () => {
    const gateway = start({ writes: { delete: true, bulk: true } })();
    expect(Object.keys(gateway.schema.getMutationType()!.getFields())).toEqual(["deleteNote", "deleteNotes"]);
    const { status, headers } = await gateway.fetch(
      new Request("http://localhost/notes", { method: "PATCH" }),
    );
    expect([status, headers.get("allow")]).toEqual([405, expect.stringContaining("DELETE")]);
  });
});
