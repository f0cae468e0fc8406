import { createGateway, memory, query, serializer, source, t } from "serigraph";
import { beforeEach, describe, expect, it } from "vitest";
import { connect, identifiers } from "./client.js";
import { describeEachStore, type Tables } from "./tables.js";
import { ALL, openWriters, refusal, waysFor } from "./writers.js";

const SOFT = { ...ALL, softDelete: "deleted_at" } as const;
const EARLIER = "2024-03-10 12:00:00";
const withIds = (...rows: object[]) => rows.map((row, index) => ({ id: index + 1, ...row }));

// Issues 1 to 3 are a chain. Issue 4 and the last two taggings are deleted already.
const TABLES = {
  projects: { columns: { id: "SERIAL" }, rows: withIds({}, {}) },
  issues: {
    columns: {
      id: "SERIAL",
      points: "integer",
      project_id: "integer",
      parent_id: "integer",
      deleted_at: "TIME",
    },
    rows: withIds(
      { points: 1, project_id: 1 },
      { points: 2, project_id: 1, parent_id: 1 },
      { points: 4, project_id: 2, parent_id: 2 },
      { points: 8, project_id: 2, deleted_at: EARLIER },
    ),
  },
  comments: {
    columns: { id: "SERIAL", issue_id: "integer references issues (id)", issue_type: "varchar(9)" },
    rows: withIds(...[1, 2].map((issue_id) => ({ issue_id, issue_type: "Issue" }))),
  },
  labels: { columns: { id: "SERIAL" }, rows: withIds({}, {}, {}) },
  taggings: {
    columns: { id: "SERIAL", issue_id: "integer", label_id: "integer", deleted_at: "TIME" },
    rows: withIds(
      { issue_id: 1, label_id: 1 },
      { issue_id: 2, label_id: 1 },
      { issue_id: 1, label_id: 2, deleted_at: EARLIER },
      { issue_id: 2, label_id: 1, deleted_at: EARLIER },
    ),
  },
};

function open(tables: Tables<keyof typeof TABLES>, cache?: { ttl: number }) {
  const { sources } = tables;
  const cached = { cache: cache && { ...cache, perScope: false } };
  const hooks: any[] = [];
  const bare = () => ({ id: t.id });
  const tagging = { through: sources.taggings, ...cached };

  const Issue: any = serializer("Issue", {
    source: sources.issues,
    cache,
    writes: {
      ...SOFT,
      bulk: true,
      before: ({ action, scope }: any) => (action === "delete" ? scope.onDelete : undefined),
      after: ({ action, record }: any) => void hooks.push([action, record.id, record.deleted_at]),
    },
    fields: (f) => ({
      id: t.id,
      points: f.attribute(t.optional(t.integer), { filter: true, sort: true, write: true }),
      ancestors: f.ancestors(() => Issue, { foreignKey: "parent_id" }),
      descendants: f.descendants(() => Issue, { foreignKey: "parent_id" }),
      labels: f.hasMany(() => Label, {
        ...tagging,
        foreignKey: "issue_id",
        otherKey: "label_id",
        write: true,
      }),
      labelCount: f.count("labels", { filter: true, ...cached }),
    }),
  });
  const Project = serializer("Project", {
    source: sources.projects,
    writes: ALL,
    fields: (f) => ({
      id: t.id,
      issues: f.hasMany(() => Issue, { foreignKey: "project_id", write: { nested: true }, ...cached }),
      largest: f.hasOne(() => Issue, { foreignKey: "project_id", order: { points: "desc" }, ...cached }),
      count: f.count("issues", { filter: true, sort: true, ...cached }),
      work: f.aggregate(t.integer, { over: "issues", sum: "points", default: 0, ...cached }),
    }),
  });
  const Comment = serializer("Comment", {
    source: sources.comments,
    writes: ALL,
    fields: (f) => ({
      id: t.id,
      issue: f.belongsTo(() => Issue, { foreignKey: "issue_id", write: true }),
      subject: f.belongsTo(() => ({ Issue, Label }), { foreignKey: "issue_id", typeColumn: "issue_type" }),
      points: f.attribute(t.optional(t.integer), { through: "issue", from: "points", filter: true }),
    }),
  });
  const Label: any = serializer("Label", {
    source: sources.labels,
    fields: (f) => ({
      id: t.id,
      issues: f.hasMany(() => Issue, { ...tagging, foreignKey: "label_id", otherKey: "issue_id" }),
    }),
  });
  const Tagging = serializer("Tagging", { source: sources.taggings, writes: SOFT, fields: bare });
  /** Another serializer of the table, which says nothing of soft deletes. */
  const Card = serializer("Card", { source: sources.issues, cache, writes: { delete: true }, fields: bare });
  const Archive = serializer("Archive", {
    source: sources.issues,
    cache,
    writes: { update: true, delete: true, softDelete: false },
    fields: (f) => ({
      id: t.id,
      deleted: f.attribute(t.optional(t.timestamp), { from: "deleted_at", write: true }),
    }),
  });
  const ruled = (name: string, of: keyof typeof TABLES, rows: object, fields: (f: any) => object) =>
    serializer(name, {
      source: sources[of],
      cache,
      rows: () => rows as any,
      fields: (f) => ({ id: t.id, ...fields(f) }),
    });
  const Reply = ruled("Reply", "comments", { issue: { points: { gt: 0 } } }, (f) => ({
    issue: f.belongsTo(() => Card, { foreignKey: "issue_id" }),
  }));
  const Badge = ruled("Badge", "labels", { issues: { points: { eq: 1 } } }, (f) => ({
    issues: f.hasMany(() => Card, {
      through: sources.taggings,
      foreignKey: "label_id",
      otherKey: "issue_id",
    }),
  }));
  const Subtask = ruled("Subtask", "issues", { ancestors: { points: { eq: 1 } } }, (f) => ({
    ancestors: f.ancestors(() => Subtask, { foreignKey: "parent_id" }),
  }));

  const others = { Project, Comment, Label, Tagging, Card, Archive, Reply, Badge, Subtask };
  const client = openWriters(
    tables,
    { Issue, ...others },
    {
      resources: [{ serializer: Issue, aggregate: true }, ...Object.values(others)],
      queries: {
        chosen: query({ returns: [Card], rows: () => ({ points: { gt: 1 } }) }),
        resolved: query({ returns: [Card], resolve: () => tables.rows("issues") }),
      },
      relationships: { issues: "issues", labels: "labels" },
    },
  );
  beforeEach(async () => {
    hooks.length = 0;
    for (const each of [Issue, ...Object.values(others)]) await client.gateway.invalidate(each);
  });
  return {
    ...client,
    hooks,
    /** The ids of the rows that are marked. */
    deleted: async (name: "issues" | "taggings") =>
      (await tables.rows(name)).filter((row) => row.deleted_at !== null).map(({ id }) => id),
    /** What each GraphQL root field shows, as its values without their names. */
    async shown(fields: string[]) {
      const { data, errors } = await client.planned(
        `{ ${fields.map((each, index) => `f${index}: ${each}`).join(" ")} }`,
      );
      expect(errors).toBeUndefined();
      const values = (value: any): string =>
        Array.isArray(value)
          ? `[${value.map(values).join(", ")}]`
          : value && typeof value === "object"
            ? Object.values(value).map(values).join(" ")
            : String(value);
      return Object.fromEntries(fields.map((each, index) => [each, values(data[`f${index}`])]));
    },
  };
}

type Change = [field: string, before: string, after: string];

const WHEN_ISSUE_2_IS_DELETED: Change[] = [
  ["issues { id }", "[1, 2, 3]", "[1, 3]"],
  ["issue(id: 2) { id }", "2", "null"],
  ["issuesConnection { totalCount }", "3", "2"],
  ["issuesAggregate { count sum { points } }", "[3 7]", "[2 5]"],
  ["cards { id }", "[1, 2, 3]", "[1, 3]"],
  ["card(id: 2) { id }", "2", "null"],
  ["archive(id: 2) { id }", "2", "2"],
  ["archives { id }", "[1, 2, 3, 4]", "[1, 2, 3, 4]"],
  ["chosen { id }", "[2, 3]", "[3]"],
  ["resolved { id }", "[1, 2, 3]", "[1, 3]"],
  ["projects { issues { id } largest { id } }", "[[1, 2] 2, [3] 3]", "[[1] 1, [3] 3]"],
  ["projects { count work }", "[2 3, 1 4]", "[1 1, 1 4]"],
  ["projects(filter: { count: { eq: 1 } }) { id }", "[2]", "[1, 2]"],
  ["projects(filter: { issues: { points: { gt: 1 } } }) { id }", "[1, 2]", "[2]"],
  ["comments { issue { id } }", "[1, 2]", "[1, null]"],
  ["comments { points }", "[1, 2]", "[1, null]"],
  ["comments { subject { __typename } }", "[Issue, Issue]", "[Issue, null]"],
  ["comments(filter: { points: { eq: 2 } }) { id }", "[2]", "[]"],
  ["label(id: 1) { issues { id } }", "[1, 2]", "[1]"],
  ["replies { id }", "[1, 2]", "[1]"],
  ["reply(id: 2) { id }", "2", "null"],
  ["issue(id: 3) { ancestors { id } }", "[2, 1]", "[]"],
  ["issue(id: 1) { descendants { id } }", "[2, 3]", "[]"],
  ["issues(filter: { ancestors: { points: { eq: 1 } } }) { id }", "[2, 3]", "[]"],
  ["subtasks { id }", "[2, 3]", "[]"],
];

const WHEN_TAGGING_1_IS_DELETED: Change[] = [
  ["taggings { id }", "[1, 2]", "[2]"],
  ["issues { labels { id } labelCount }", "[[1] 1, [1] 1, [] 0]", "[[] 0, [1] 1, [] 0]"],
  ["issues { labels(limit: 1) { id } }", "[[1], [1], []]", "[[], [1], []]"],
  ["labels { issues { id } }", "[[1, 2], [], []]", "[[2], [], []]"],
  ["issues(filter: { labelCount: { gt: 0 } }) { id }", "[1, 2]", "[2]"],
  ["labels(filter: { issues: { points: { eq: 1 } } }) { id }", "[1]", "[]"],
  ["badges { id }", "[1]", "[]"],
  ["badge(id: 1) { id }", "1", "null"],
];

describeEachStore("A soft delete", TABLES, (tables) => {
  describe.each([
    ["without a cache", undefined],
    ["under the cache", { ttl: 600_000 }],
  ])("%s", (_, cache) => {
    const { send, patch, shown, deleted, logged } = open(tables, cache);
    const expectShown = async (changes: Change[], moment: 1 | 2) =>
      expect(await shown(changes.map(([field]) => field))).toEqual(
        Object.fromEntries(changes.map((change) => [change[0], change[moment]])),
      );

    it("hides the record everywhere, until it is restored", async () => {
      await expectShown(WHEN_ISSUE_2_IS_DELETED, 1);
      expect([(await send("DELETE", "/issues/2")).status, logged]).toEqual([204, []]);
      await expectShown(WHEN_ISSUE_2_IS_DELETED, 2);
      expect([await deleted("issues"), await deleted("taggings")]).toEqual([
        [2, 4],
        [3, 4],
      ]);
      await patch("/archives/2", { deleted: null });
      await expectShown(WHEN_ISSUE_2_IS_DELETED, 1);
    });

    it.each([
      ["its own serializer", "DELETE", "/taggings/1", undefined],
      ["a new list", "PATCH", "/issues/1", { labels: [] }],
    ])("of a join row through %s links nothing", async (_, method, path, body) => {
      await expectShown(WHEN_TAGGING_1_IS_DELETED, 1);
      await send(method, path, body);
      await expectShown(WHEN_TAGGING_1_IS_DELETED, 2);
      expect(await deleted("taggings")).toEqual([1, 3, 4]);
    });
  });

  describe("in a write", () => {
    const { by, as, get, send, patch, jsonApi, stored, deleted, inVain, hooks } = open(tables);

    it.each(waysFor(tables))("marks the rows by %s", async (way) => {
      expect((await by(way).deleteMany("Issue", [3])).faults).toEqual([]);
      expect((await by(way).update("Project", 1, { issues: [{ id: 1, _destroy: true }] })).faults).toEqual(
        [],
      );
      expect(await deleted("issues")).toEqual([1, 3, 4]);
    });

    it("stores the time and what `before` gives, and shows `after` the row as it was", async () => {
      const start = Date.now();
      await as({ onDelete: { points: 0 } }).send("DELETE", "/issues/1");
      const time = Date.parse((await get("/archives/1")).deleted);
      expect([time >= start, time <= Date.now()]).toEqual([true, true]);
      expect([(await stored("issues", "points"))[0], hooks]).toEqual(["0", [["delete", 1, null]]]);
    });

    it("leaves nothing to update, delete again or link to", async () => {
      await inVain(async () => {
        for (const path of ["/issues/4", "/cards/4"]) expect((await send("DELETE", path)).status).toBe(404);
        for (const path of ["/issues/4", "/issues/4/labels"])
          expect((await send("GET", path)).status).toBe(404);
        expect((await patch("/issues/4", { points: 1 })).status).toBe(404);
        expect(refusal(await patch("/comments/1", { issue: 4 }))).toEqual([422, "/issue NOT_FOUND"]);
        expect(refusal(await patch("/projects/2", { issues: [{ id: 4 }] }))).toEqual([
          422,
          "/issues/0/id NOT_FOUND",
        ]);
      });
    });

    it("is soft through every serializer, but for one with `softDelete: false`", async () => {
      await send("DELETE", "/cards/1");
      expect(await deleted("issues")).toEqual([1, 4]);
      for (const id of [3, 4]) expect((await send("DELETE", `/archives/${id}`)).status).toBe(204);
      expect(await stored("issues", "id")).toEqual(["1", "2"]);
    });

    it("links again what was unlinked, and keeps the time of an earlier unlinking", async () => {
      const earlier = (await tables.rows("taggings"))[3];
      await jsonApi("DELETE", "/issues/2/relationships/labels", identifiers("labels", 1));
      expect([await deleted("taggings"), (await tables.rows("taggings"))[3]]).toEqual([[2, 3, 4], earlier]);
      const { body } = await patch("/issues", [
        { id: 1, labels: [1, 2] },
        { id: 2, labels: [1] },
      ]);
      expect(body.map(({ labels }: any) => labels.map(({ id }: any) => id))).toEqual([[1, 2], [1]]);
    });
  });
});

const MEMBERS = {
  teams: { columns: { id: "SERIAL" }, rows: withIds({}) },
  users: { columns: { id: "SERIAL" }, rows: withIds({}, {}) },
  members: {
    columns: {
      team_id: "integer not null",
      user_id: "integer not null",
      role: "varchar(9)",
      deleted_at: "TIME",
    },
    key: ["team_id", "user_id"],
    rows: [1, 2].map((user_id) => ({ team_id: 1, user_id, role: "owner" })),
  },
};

describeEachStore("A soft delete in a join table whose key is the pair", MEMBERS, (tables) => {
  const { sources } = tables;
  const User = serializer("User", { source: sources.users, fields: () => ({ id: t.id }) });
  const Member = serializer("Member", {
    source: sources.members,
    writes: SOFT,
    fields: () => ({ id: t.id }),
  });
  const Team = serializer("Team", {
    source: sources.teams,
    rows: ({ scope }) => ({ users: { id: { eq: scope.userId } } }),
    writes: ALL,
    fields: (f) => ({
      id: t.id,
      users: f.hasMany(() => User, {
        through: sources.members,
        foreignKey: "team_id",
        otherKey: "user_id",
        write: true,
      }),
    }),
  });
  // No route or association leads to Member.
  const settings = { serializers: [Member], caller: { userId: 1 } };
  const { as, patch, stored } = openWriters(tables, { Team }, settings);

  it("takes access away, and a new link gives it back without the old values", async () => {
    const statusForBob = async () => (await as({ userId: 2 }).send("GET", "/teams/1")).status;
    await patch("/teams/1", { users: [1] });
    expect([await statusForBob(), await stored("members", "user_id")]).toEqual([404, ["1", "2"]]);
    expect(refusal(await patch("/teams/1", { users: [1, 2] }))).toEqual([200]);
    expect([await statusForBob(), await stored("members", "role", "deleted_at")]).toEqual([
      200,
      ["owner null", "null null"],
    ]);
  });
});

describe("Start-up with `softDelete`", () => {
  const notes = memory<any>([]);
  const declare = (name: string, softDelete: any, from: any = notes) =>
    serializer(name, { source: from, writes: { delete: true, softDelete }, fields: () => ({ id: t.id }) });
  const functions = source<any>({ list: () => [], delete: () => undefined });

  it.each([
    ["what is no column's name", [declare("Note", true)], /`softDelete` must name a column/],
    [
      "two columns for one table",
      [declare("Note", "deleted_at"), declare("Memo", "removed_at")],
      /Another serializer of its source/,
    ],
    ["a source that cannot update", [declare("Note", "deleted_at", functions)], /update/],
  ])("refuses %s", (_, resources, message) => {
    expect(() => createGateway({ resources })).toThrow(message);
  });

  describe("on a source that another serializer shows", () => {
    const declareBoth = () => {
      const rows = [{ id: 1, deleted_at: null }];
      const records = memory<any>(rows);
      const Plain = serializer("Note", { source: records, fields: () => ({ id: t.id }) });
      return { rows, records, Plain };
    };

    it.each([
      ["v1", "v2"],
      ["v2", "v1"],
    ])("holds in every version, declared as %s and %s", async (...names) => {
      const { records, Plain } = declareBoth();
      const Soft = declare("Note", "deleted_at", records);
      const versions = Object.fromEntries(
        names.map((name) => [name, { resources: [name === "v1" ? Plain : Soft] }]),
      );
      const { send, get } = connect({ versions });
      expect(await get("/v1/notes")).toEqual([{ id: 1 }]);
      expect([(await send("DELETE", "/v2/notes/1")).status, await get("/v1/notes")]).toEqual([204, []]);
    });

    it("must be known at start-up", async () => {
      const { rows, records, Plain } = declareBoth();
      const Private = declare("Private", "deleted_at", records);
      const deleteIn = ({ gateway }: ReturnType<typeof connect>) =>
        gateway.transaction({}, (tx) => tx.delete(Private, 1));
      await expect(deleteIn(connect({ resources: [Plain] }))).rejects.toThrow(
        "Private.writes: The gateway has started, and shows the rows that this would hide. List it in `serializers`.",
      );
      expect(rows).toEqual([{ id: 1, deleted_at: null }]);

      const listing = connect({ resources: [Plain], serializers: [Private] });
      await deleteIn(listing);
      expect([await listing.get("/notes"), rows]).toEqual([[], [{ id: 1, deleted_at: expect.any(Date) }]]);
    });
  });

  it("does not reach another gateway of the same source", async () => {
    const records = memory<any>([{ id: 1, deleted_at: new Date(0) }]);
    const Plain = serializer("Plain", { source: records, fields: () => ({ id: t.id }) });
    const statusIn = async (...resources: any[]) =>
      (await createGateway({ resources }).fetch(new Request("http://localhost/plains/1"))).status;
    expect([await statusIn(Plain, declare("Note", "deleted_at", records)), await statusIn(Plain)]).toEqual([
      404, 200,
    ]);
  });
});
