import { printSchema } from "graphql";
import { serializer, t } from "serigraph";
import { expect, it } from "vitest";
import { describeEachStore } from "../sources/stores.js";
import { ids, openProtocols, texts } from "../support/protocols.js";

describeEachStore("A named filter", ({ kind, define }) => {
  const id = "integer";
  const teams = define("teams", { id, name: "text" }, [
    { id: 1, name: "red" },
    { id: 2, name: "blue" },
  ]);
  const tasks = define("tasks", { id, team_id: id, title: "text", owner_id: id }, [
    { id: 1, team_id: 1, title: "Bolt, small", owner_id: 1 },
    { id: 2, team_id: 1, title: "5% bolt", owner_id: 2 },
    { id: 3, team_id: 2, title: "a_b\\", owner_id: 1 },
    { id: 4, team_id: 2, title: "hidden bolt", owner_id: 2 },
  ]);
  const Task: any = serializer("Task", {
    source: tasks,
    rows: () => ({ id: { ne: 4 } }),
    filters: {
      search: {
        type: t.string,
        description: "Finds words.",
        rows: (text) => ({ title: { contains: text } }),
      },
      mine: {
        type: t.boolean,
        rows: (is, { scope }) => ({ owner_id: { [is ? "eq" : "ne"]: scope.userId } }),
      },
      among: { type: t.array(t.integer), rows: (list) => ({ id: { in: list } }) },
      between: {
        type: t.object({ min: t.integer, max: t.integer }),
        rows: ({ min, max }) => ({ id: { gte: min, lte: max } }),
      },
      show: { type: t.enum("all", "none"), rows: (which) => which === "all" },
      team_name: { type: t.string, rows: (name) => ({ team: { name: { eq: name } } }) },
      owner: {
        type: t.integer,
        allow: ({ scope }) => scope.isAdmin,
        rows: (id) => ({ owner_id: { eq: id } }),
      },
      broken: { type: t.string, rows: () => undefined as never },
    },
    fields: (f) => ({
      id: f.attribute(t.id, { filter: true }),
      team: f.belongsTo(() => Team, { foreignKey: "team_id", internal: true }),
    }),
  });
  const cache = { ttl: 60_000, perScope: false };
  const Team: any = serializer("Team", {
    source: teams,
    associations: { includeByDefault: false },
    fields: (f) => ({
      id: t.id,
      tasks: f.hasMany(() => Task, { foreignKey: "team_id" }),
      cached: f.hasMany(() => Task, { foreignKey: "team_id", cache }),
    }),
  });
  const Chore = serializer("Chore", {
    extends: Task,
    filters: { after: { type: t.integer, rows: (id) => ({ id: { gt: id } }) } },
  });
  const { as, calls, faults, gateway } = openProtocols({
    resources: [Task, Team, { serializer: Chore, path: "chores" }],
  });
  const ann = as({ userId: 1 });

  it.each([
    ["/tasks?filter[search]=bolt", [1, 2]],
    ["/tasks?filter[search]=Bolt, small", [1]],
    ["/tasks?filter[search]=%25", [2]],
    ["/tasks?filter[search]=_b%5C", [3]],
    ["/tasks?filter[search]=bolt&filter[mine]=true", [1]],
    ["/tasks?filter[search]=bolt&filter[id][gt]=1", [2]],
    ["/tasks?filter[not][search]=bolt", [3]],
    ["/tasks?filter[or][0][mine]=false&filter[or][1][search]=a_b", [2, 3]],
    ["/tasks?filter[among]=1,3,4", [1, 3]],
    ["/tasks?filter[among][]=2", [2]],
    ["/tasks?filter[between][min]=2&filter[between][max]=9", [2, 3]],
    ["/tasks?filter[show]=all", [1, 2, 3]],
    ["/tasks?filter[show]=none", []],
    ["/tasks?filter[not][show]=all", []],
    ["/tasks?filter[teamName]=blue", [3]],
    ["/teams?filter[tasks.search]=bolt", [1]],
    ["/teams?filter[not][tasks][search]=hidden", [1, 2]],
    ["/teams/1/tasks?filter[mine]=false", [2]],
    ["/chores?filter[search]=bolt&filter[after]=1", [2]],
  ])("serves %s", async (path, expected) => {
    expect(ids(await ann.get(path))).toEqual(texts(...expected));
    if (kind !== "memory") expect(calls.length).toBeLessThan(path.includes("/1/") ? 3 : 2);
  });

  it("serves GraphQL, where each alias has its own value", async () => {
    const { teams, all } = await ann.data(
      `query ($none: String) {
        teams { a: tasks(filter: { search: "small" }) { id } b: tasks(filter: { among: [2, 3] }) { id } }
        all: tasksConnection(filter: { search: $none, between: { min: 2, max: 4 } }) { totalCount }
      }`,
    );
    expect(teams.map(({ a, b }: any) => [ids(a), ids(b)])).toEqual([
      [texts(1), texts(2)],
      [[], texts(3)],
    ]);
    expect(all.totalCount).toBe(2);
  });

  it("gives each caller their own answer from a cached association", async () => {
    const mine = async (userId: number) => ids(await as({ userId }).get("/teams/1/cached?filter[mine]=true"));
    expect([await mine(1), await mine(2), await mine(1)]).toEqual([texts(1), texts(2), texts(1)]);
  });

  it("runs for each caller of one GraphQL operation", async () => {
    const mine = async (userId: number) =>
      ids((await as({ userId }).planned("{ tasks(filter: { mine: true }) { id } }")).data.tasks);
    expect([await mine(1), await mine(2)]).toEqual([texts(1, 3), texts(2)]);
  });

  if (kind !== "memory") return;

  it("is in the schema, with its type and description", () => {
    expect(printSchema(gateway.schema)).toMatch(
      /"""Finds words\."""\s+search: String\s+mine: Boolean\s+among: \[Int!\]/,
    );
  });

  it("is refused before any call to a caller whom `allow` excludes", async () => {
    for (const path of [
      "/tasks?filter[owner]=1",
      "/tasks?filter[not][owner]=x",
      "/teams?filter[tasks.owner]=1",
    ]) {
      expect((await ann.request(path)).status).toBe(403);
      expect(calls).toEqual([]);
    }
    expect(await ann.refusal("{ tasks(filter: { owner: 1 }) { id } }")).toBe("FORBIDDEN");
    expect(ids(await as({ isAdmin: true }).get("/tasks?filter[owner]=2"))).toEqual(texts(2));
  });

  it.each([
    ["filter[mine]=maybe", 'filter[mine]: expected true or false, found "maybe".'],
    ["filter[among]=1,x", "filter[among]: expected integer"],
    ["filter[between][min]=1", "max"],
    ["filter[search][eq]=x", "filter[search]: expected string"],
    ["filter[search]=a%00", "NUL"],
    ["filter[serach]=x", 'Did you mean "search"?'],
    ["filter[after]=1", '"after"'],
    ["sort=search", '"search"'],
  ])("refuses %s", async (parameter, detail) => {
    const { status, body } = await ann.request(`/tasks?${parameter}`);
    expect([status, body.detail]).toEqual([400, expect.stringContaining(detail)]);
  });

  it("fails the request if its function gives nothing, and names the filter", async () => {
    expect((await ann.request("/tasks?filter[broken]=x")).status).toBe(500);
    expect(String(faults[0])).toMatch(/filter Task\.broken must give true, false or a filter/);
  });
});
