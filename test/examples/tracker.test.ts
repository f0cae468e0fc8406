import { expect, it } from "vitest";
import { describeEachDatabase } from "../support/databases.js";
import { idsOf, useTracker } from "./tracker-client.js";

describeEachDatabase("reading the tracker", (database) => {
  const { calls, status, get, data } = useTracker(database);

  it.each([
    [
      "an admin",
      "ada",
      {
        organizations: [1],
        memberships: [1, 2, 3],
        projects: [1, 2],
        issues: [1, 2, 3, 4, 5, 6],
        comments: [1, 2, 3],
      },
    ],
    [
      "a private project's member",
      "ben",
      {
        organizations: [1],
        memberships: [2],
        projects: [1, 2],
        issues: [1, 2, 3, 4, 5, 6],
        comments: [1, 2, 3],
      },
    ],
    [
      "any other member",
      "cleo",
      { organizations: [1], memberships: [3], projects: [1], issues: [1, 2, 3, 4], comments: [1, 2] },
    ],
    [
      "another organization",
      "dev",
      { organizations: [2], memberships: [4], projects: [3], issues: [7], comments: [] },
    ],
  ] as const)("shows %s their part, with one call for each list", async (_, who, visible) => {
    for (const [list, ids] of Object.entries(visible)) {
      expect(idsOf(await get(who, `/${list}?fields=id`)), list).toEqual(ids);
      expect(calls).toHaveLength(1);
      expect(idsOf((await data(who, `{ ${list} { id } }`))[list]), list).toEqual(ids);
      expect(calls).toHaveLength(1);
    }
  });

  it("finds a project by its slug, unless it is hidden", async () => {
    expect(await get("ben", "/projects/glow")).toMatchObject({ id: 2, private: true });
    expect(await status("cleo", "GET /projects/glow")).toBe(404);
    const query = `{ projectBySlug(slug: "glow") { name } }`;
    expect(await data("ben", query)).toEqual({ projectBySlug: { name: "Ink that glows" } });
    expect(await data("cleo", query)).toEqual({ projectBySlug: null });
  });

  it("counts and sums the issues of all projects in one call", async () => {
    const projects = [
      { slug: "glow", openIssues: 2, workLeft: 5 },
      { slug: "press", openIssues: 3, workLeft: 13 },
    ];
    expect(await get("ada", "/projects?sort=openIssues")).toMatchObject(projects);
    expect(calls).toEqual(["Project", "Project.issues"]);
    expect(
      await data("ada", "{ projects(sort: [{ openIssues: ASC }]) { slug openIssues workLeft } }"),
    ).toEqual({ projects });
    expect(calls).toEqual(["Project", "Project.issues"]);
  });

  it("leaves private projects out of a count", async () => {
    expect(await get("ben", "/organizations/1")).toMatchObject({ projectCount: 2 });
    expect(await get("cleo", "/organizations/1")).toMatchObject({ projectCount: 1 });
  });

  it("shows an issue with its labels, JSON and comments", async () => {
    expect(await get("cleo", "/issues/4?include=comments.author")).toMatchObject({
      status: "open",
      labels: ["bug", "ink"],
      custom: { customer: "Town Hall", sheets: 200 },
      customer: "Town Hall",
      projectSlug: "press",
      commentCount: 2,
      comments: [{ author: { name: "Ada" } }, { author: { name: "Cleo" } }],
    });
  });

  it.each([
    ["filter[labels][has]=bug", `labels: { has: "bug" }`, [4, 5]],
    ["filter[customer]=Night%20Market", `customer: { eq: "Night Market" }`, [5]],
    ["filter[status][gte]=started", "status: { gte: started }", [1, 3, 6]],
    ["filter[projectSlug]=glow", `projectSlug: { eq: "glow" }`, [5, 6]],
    ["filter[search]=INK", `search: "INK"`, [4, 5]],
    ["filter[search]=white%20glow", `search: "white glow"`, [5]],
    ["filter[search]=%22ink%20-(red*", `search: "\\"ink -(red*"`, [4]],
    ["filter[search]=ink&filter[estimate][gt]=2", `search: "ink", estimate: { gt: 2 }`, [5]],
    ["filter[search]=pres", `search: "pres"`, []],
  ])("finds issues by %s in one call", async (parameters, filter, ids) => {
    expect(idsOf(await get("ben", `/issues?fields=id&${parameters}`))).toEqual(ids);
    expect(calls).toEqual(["Issue"]);
    expect(idsOf((await data("ben", `{ issues(filter: { ${filter} }) { id } }`)).issues)).toEqual(ids);
    expect(calls).toEqual(["Issue"]);
  });

  it("finds nothing by punctuation alone", async () => {
    expect(await get("ben", "/issues?filter[search]=*")).toEqual([]);
  });

  it("fills a page of a search although the newest matches are hidden", async () => {
    expect(idsOf(await get("cleo", "/issues?filter[search]=ink&sort=-createdAt&page[size]=1"))).toEqual([4]);
  });

  it("makes a board of what the caller sees, in one call", async () => {
    const board = [
      { key: { status: "open" }, count: 2, sum: { estimate: 5 } },
      { key: { status: "started" }, count: 1, sum: { estimate: 8 } },
      { key: { status: "done" }, count: 1, sum: { estimate: 1 } },
    ];
    expect(await get("cleo", "/issues/aggregate?groupBy=status&sum=estimate")).toEqual(board);
    expect(calls).toEqual(["issuesAggregate"]);
    const query = "{ board: issuesAggregate(groupBy: [status]) { key { status } count sum { estimate } } }";
    expect(await data("cleo", query)).toEqual({ board });
    expect(calls).toEqual(["issuesAggregate"]);
  });

  it("groups the matches of a search by project and month", async () => {
    const query = `{ issuesAggregate(filter: { search: "ink" }, groupBy: [projectSlug, createdAtMonth]) { key { projectSlug createdAtMonth } count } }`;
    expect((await data("ada", query)).issuesAggregate).toEqual([
      { key: { projectSlug: "glow", createdAtMonth: "2024-04-01" }, count: 1 },
      { key: { projectSlug: "press", createdAtMonth: "2024-03-01" }, count: 1 },
    ]);
  });

  it("lists the caller's unfinished issues, newest first", async () => {
    expect(idsOf(await get("ben", "/inbox?fields=id"))).toEqual([5, 2]);
    expect(calls).toHaveLength(1);
    expect(
      await data(
        "ben",
        `{ inboxConnection(first: 1, filter: { search: "clamps" }) { totalCount nodes { id } } }`,
      ),
    ).toEqual({
      inboxConnection: { totalCount: 1, nodes: [{ id: "2" }] },
    });
  });

  it("walks the trees of all issues with one call in each direction", async () => {
    const { issues } = await data("ben", "{ issues(limit: 3) { ancestors { id } subIssues { id } } }");
    expect(issues.map(({ ancestors }: any) => idsOf(ancestors))).toEqual([[], [1], [2, 1]]);
    expect(issues.map(({ subIssues }: any) => idsOf(subIssues))).toEqual([[2, 6, 3], [3], []]);
    expect(calls.toSorted()).toEqual(["Issue", "Issue.ancestors", "Issue.subIssues"]);
  });

  it("leaves out a sub-issue that is in a private project", async () => {
    expect(idsOf((await get("cleo", "/issues/1?include=subIssues")).subIssues)).toEqual([2, 3]);
  });
});
