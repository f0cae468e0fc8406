import { memory, mutation, query, serializer, source, t } from "serigraph";
import { describe, expect, it } from "vitest";
import { mistakesOf } from "../adapters/harness.js";
import { describeEachStore, memoryOf, type Store } from "../sources/stores.js";
import { DIRECTIONS, ids, openProtocols, range, texts } from "../support/protocols.js";
import { declare, expectDocumented, parametersOf, sdlOf } from "./support.js";

/** Issues 1 to 12, of which those in project 1 (1, 4, 7 and 10) are hidden. */
function open(define: Store["define"]) {
  const Project = serializer("Project", {
    source: define("projects", { id: "integer", slug: "text" }, [
      { id: 0, slug: "ink" },
      { id: 1, slug: "secret" },
      { id: 2, slug: "mesh" },
    ]),
    rows: () => ({ id: { ne: 1 } }),
    fields: () => ({ id: t.id, slug: t.string }),
  });
  const Issue = serializer("Issue", {
    source: define(
      "issues",
      { id: "integer", project_id: "integer", size: "integer" },
      range(12).map((id) => ({ id, project_id: id % 3, size: Math.ceil(id / 4) })),
    ),
    rows: () => ({ project: true }),
    fields: (f) => ({
      id: t.id,
      size: f.attribute(t.integer, { filter: true, sort: true }),
      project: f.belongsTo(() => Project, { foreignKey: "project_id", includeByDefault: false }),
    }),
  });
  const queries = {
    backlog: query({
      returns: [Issue],
      args: { leastSize: t.integer },
      rows: ({ leastSize }) => ({ size: { gte: leastSize } }),
      order: { size: "desc" },
    }),
    inProject: query({
      returns: [Issue],
      args: { slug: t.string },
      rows: ({ slug }) => ({ project: { slug: { eq: slug } } }),
    }),
    alike: query({
      returns: [Issue],
      args: { id: t.id },
      async rows({ id }, { find }) {
        const issue = await find(Issue, id);
        return issue !== null && { size: { eq: issue.size }, id: { ne: id } };
      },
    }),
    latest: query({
      returns: Issue,
      args: { before: t.integer },
      rows: ({ before }) => ({ id: { lt: before } }),
      order: { id: "desc" },
    }),
    all: query({ returns: [Issue], rows: () => true, allow: ({ scope }) => scope.isAdmin }),
    broken: query({ returns: [Issue], rows: (() => undefined) as never }),
  };
  return openProtocols({ resources: [Issue], queries });
}

describeEachStore("a query with `rows`", ({ define, kind }) => {
  const { get, data, request, walkRest, walkGraphQL, calls } = open(define);

  it("fills its page with records that the caller may see, in its own order", async () => {
    expect(ids(await get("/backlog?leastSize=1&page[size]=4"))).toEqual(texts(9, 11, 12, 5));
    if (kind !== "memory") expect(calls.map(({ statements }) => statements.length)).toEqual([1]);
    expect(ids((await data("{ backlog(leastSize: 1, limit: 2, offset: 2) { id } }")).backlog)).toEqual(
      texts(12, 5),
    );
  });

  it.each(DIRECTIONS)("is walked %s by cursor", async (direction) => {
    const expected = texts(9, 11, 12, 5, 6, 8);
    expect(ids(await walkRest("/backlog?leastSize=2&page[size]=4", direction))).toEqual(expected);
    expect(await walkGraphQL("backlogConnection", "leastSize: 2", 4, direction)).toEqual(expected);
  });

  it("takes the client's filter and sort, which cannot widen it", async () => {
    expect(ids(await get("/backlog?leastSize=2&sort=size"))).toEqual(texts(5, 6, 8, 9, 11, 12));
    const { backlog } = await data("{ backlog(leastSize: 2, filter: { or: [{ size: { lt: 3 } }] }) { id } }");
    expect(ids(backlog)).toEqual(texts(5, 6, 8));
  });

  it("counts only its own records, for each set of arguments", async () => {
    const counts = await data(`{ a: backlogConnection(leastSize: 3) { totalCount }
      b: backlogConnection(leastSize: 2, first: 1) { totalCount nodes { id } } issuesConnection { totalCount } }`);
    expect(Object.values<any>(counts).map(({ totalCount }) => totalCount)).toEqual([3, 6, 8]);
    const { meta } = await get("/backlog?leastSize=2&page[size]=1&page[total]=true&adapter=json_api");
    expect(JSON.stringify(meta)).toContain('"total":6');
  });

  it("filters through an association, and still hides what the rule hides", async () => {
    expect(ids(await get("/in-project?slug=mesh"))).toEqual(texts(2, 5, 8, 11));
    expect(await get("/in-project?slug=secret&adapter=json")).toEqual({ issues: [] });
  });

  it("may be async, and return false", async () => {
    const { seen, hidden } = await data("{ seen: alike(id: 5) { id } hidden: alike(id: 7) { id } }");
    expect([ids(seen), hidden]).toEqual([texts(6, 8), []]);
  });

  it("gives the first record that the caller may see, if it returns one", async () => {
    expect(await data("{ latest(before: 8) { id } none: latest(before: 2) { id } }")).toEqual({
      latest: { id: "6" },
      none: null,
    });
    expect(await get("/latest?before=8&include=project")).toEqual({
      id: 6,
      size: 2,
      project: { id: 0, slug: "ink" },
    });
  });

  it("refuses text that no database can hold", async () => {
    expect([(await request("/in-project?slug=a%00")).status, calls]).toEqual([400, []]);
  });
});

describe("a query with `rows`", () => {
  const { gateway, request, refusal, calls, faults, as } = open(memoryOf);

  it("is refused by `allow` in every form, before any call", async () => {
    expect([(await request("/all")).status, calls]).toEqual([403, []]);
    for (const field of ["all { id }", "allConnection { totalCount }", "allConnection { nodes { id } }"])
      expect([await refusal(`{ ${field} }`), calls]).toEqual(["FORBIDDEN", []]);
    expect(await as({ isAdmin: true }).get("/all")).toHaveLength(8);
  });

  it("fails, and shows nothing, if it returns no filter", async () => {
    expect((await request("/broken")).status).toBe(500);
    expect(String(faults[0])).toContain("the query broken");
  });

  it.each([
    ["/backlog", "leastSize is required"],
    ["/backlog?leastSize=x", "leastSize: expected integer"],
    ["/backlog?leastSize=1&sort=nope", "nope"],
    ["/latest?before=3&page[size]=1", "page"],
    ["/latest?before=3&filter[size]=1", "filter"],
  ])("refuses %s", async (path, words) => {
    const { status, body } = await request(path);
    expect([status, body.detail]).toEqual([400, expect.stringContaining(words)]);
  });

  it("is in the schema with a list's arguments, and a connection", () => {
    const fields = sdlOf(gateway, "Query").join("\n");
    expect(fields).toMatch(/^backlog\(leastSize: Int!, filter: IssueFilter, .*limit: Int.*\): \[Issue!\]!$/m);
    expect(fields).toMatch(/^backlogConnection\(first: Int.*leastSize: Int!.*\): IssueConnection!$/m);
    expect(fields).toMatch(/^latest\(before: Int!\): Issue$/m);
    expect(fields).not.toContain("latestConnection");
  });

  it("is in the OpenAPI document", async () => {
    expect(parametersOf(gateway, "/backlog")).toEqual(
      expect.arrayContaining(["leastSize", "sort", "page[size]"]),
    );
    expect(parametersOf(gateway, "/latest")).not.toContain("sort");
    await expectDocumented(gateway, {
      "/backlog": ["/backlog?leastSize=1&page[size]=2&page[total]=true&include=project"],
      "/latest": ["/latest?before=8", "/latest?before=0"],
    });
  });
});

describe("start-up", () => {
  const Note = declare("Note", { source: memory([{ id: 1 }]), fields: () => ({ id: t.id }) });
  const Lead = declare("Lead", {
    source: source({ name: "crm", load: () => [] }),
    fields: () => ({ id: t.id }),
  });
  const rows = () => true;

  it.each<[string, object]>([
    ["It has both `resolve` and `rows`. Keep one.", { rows, resolve: () => [] }],
    ["`order` has no effect without `rows`. Sort in `resolve`.", { resolve: () => [], order: { id: "asc" } }],
    ["`rows` must be a function.", { rows: { id: { eq: 1 } } }],
    ["asc", { rows, order: { id: "up" } }],
    ["Lead, which cannot be listed. Return a serializer whose source can list", { rows, returns: [Lead] }],
    ["or use `resolve`.", { rows, returns: t.integer }],
    ["A list has an argument of this name already. Rename it.", { rows, args: { limit: t.integer } }],
    ["Rename the argument.", { rows, args: { page: t.integer } }],
    ["Rename it.", { rows, args: { sort: t.string } }],
  ])("says of a query: %s", (words, options) => {
    const mistakes = mistakesOf({ queries: { top: query({ returns: [Note], ...options } as any) } });
    expect(mistakes).toEqual([expect.stringMatching(/^queries\.top\b/)]);
    expect(mistakes[0]).toContain(words);
  });

  it("refuses `rows` on a mutation", () => {
    const mutations = { top: mutation({ returns: Note, rows, resolve: () => null } as any) };
    expect(mistakesOf({ mutations })).toContainEqual(expect.stringContaining('There is no option "rows"'));
  });

  it("refuses a query whose connection has the name of another", () => {
    const queries = {
      top: query({ returns: [Note], rows }),
      topConnection: query({ returns: Note, resolve: () => null }),
    };
    expect(mistakesOf({ queries })).toEqual([expect.stringContaining("topConnection")]);
  });
});
