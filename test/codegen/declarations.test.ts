import { buildSchema, validateSchema } from "graphql";
import { t } from "serigraph";
import { describe, expect, it } from "vitest";
import { graphqlChanges } from "../../src/cli/codegen/graphql-changes.js";
import { restChanges } from "../../src/cli/codegen/rest-changes.js";
import { compilerErrors } from "./compile.js";
import { filesOf, includeQueries, openApiOf, sample, validatorsFor } from "./support.js";
import { createTracker, type TrackerChanges } from "./tracker.js";

const QUERIES: Record<string, string[]> = {
  "/backlog": ["least=1"],
  "/issues/aggregate": ["", "groupBy=status,project,openedAtMonth&sum=hours&avg=estimate&min=openedAt"],
  "/projects/aggregate": ["groupBy=openIssues"],
  "/tags": ["", "include=project&fieldArgs[short][length]=1"],
};

function changesAfter(changes: TrackerChanges, earlier: TrackerChanges = {}) {
  const [before, after] = [filesOf(createTracker(earlier)), filesOf(createTracker(changes))];
  const rest = restChanges(JSON.parse(before.get("openapi.json")!), JSON.parse(after.get("openapi.json")!));
  const graphql = graphqlChanges(before.get("schema.graphql")!, after.get("schema.graphql"));
  return {
    rest: [...rest.breaking],
    graphql: [...graphql.breaking],
    risky: [...rest.risky, ...graphql.risky],
  };
}

describe("codegen for rules, aggregates and subtypes", () => {
  it("writes a valid schema, and nothing of internal fields", () => {
    const files = filesOf(createTracker());
    expect(validateSchema(buildSchema(files.get("schema.graphql")!))).toEqual([]);
    for (const [name, text] of files) {
      expect(text, name).toContain("openIssues");
      expect(text, name).not.toMatch(/salt|membership/i);
    }
  });

  it("writes schemas and types that real responses fit, and wrong uses do not", async () => {
    const gateway = createTracker();
    const document = openApiOf(gateway);
    const samples = await sample(
      gateway,
      document,
      (path) => (path.startsWith("/projects") ? ["ink"] : [2]),
      (path, parameters) => QUERIES[path] ?? includeQueries(parameters).slice(-1),
    );
    expect(samples.map(({ path }) => path)).toEqual(
      expect.arrayContaining([
        ...Object.keys(QUERIES),
        "/version",
        "/limits",
        "/projects/{slug}/descendants",
      ]),
    );
    const faultsIn = validatorsFor(document, true);
    for (const { url, adapter, schema, body } of samples)
      expect(faultsIn(schema, body), `${adapter} ${url}`).toBe("");

    const uses = samples.flatMap(({ path, adapter, mediaType, body }, index) => [
      `export const own${index}: own.Responses["GET ${path}"]["${adapter}"] = ${JSON.stringify(body)};`,
      `export const other${index}: paths["${path}"]["get"]["responses"][200]["content"]["${mediaType}"] = own${index};`,
    ]);
    const right = `declare const issue: own.Issue, project: own.Project, label: own.Label;
      type Backlog = paths["/backlog"]["get"]["parameters"]["query"];
      const backlog: Backlog = { least: 1, filter: { search: "a", words: { has: "b" }, status: { gt: "open" } }, sort: ["-hours"] };
      const count: number = project.openIssues, detail: string = label.detail;
      declare const groups: own.Responses["GET /issues/aggregate"]["attributes"];
      const total: number = groups[0]!.count;
      const doubled: own.Responses["POST /double"]["json"] = { double: 2 };`;
    const wrong = [
      `const stored: own.Issue["status"] = 0;`,
      `const slug: string = issue.projectSlug;`,
      `const short: string = label.short;`,
      `project.salt;`,
      `const version: own.Responses["GET /version"]["attributes"] = 1;`,
      `const search: Backlog = { least: 1, filter: { search: { eq: "a" } } };`,
      `const sums: paths["/issues/aggregate"]["get"]["parameters"]["query"] = { sum: ["status"] };`,
    ].map((line) => `// @ts-expect-error\n${line}`);
    expect(await compilerErrors(gateway, [...uses, right, ...wrong].join("\n"))).toEqual([]);
  });

  it("finds nothing broken by a change that clients cannot see", () => {
    const project = (f: any) => ({ salt: f.attribute(t.integer, { internal: true }) });
    const status = t.enum("open", "done").stored({ open: "o", done: "d" }).ordered();
    const issue = (f: any) => ({ status: f.attribute(status, { filter: true, sort: true }) });
    expect(changesAfter({ project, issue })).toEqual({ rest: [], graphql: [], risky: [] });
  });

  it("only warns of a new subtype", () => {
    const { rest, graphql, risky } = changesAfter({}, { hasMilestones: false });
    expect([rest, graphql]).toEqual([[], []]);
    expect(risky).toContain("Project.tags[] can now also be Milestone.");
  });

  const titled = (size: unknown) => ({
    issue: (f: any) => ({ title: f.attribute(t.string, { args: { size }, from: () => "" }) }),
  });

  it.each<[string, TrackerChanges, TrackerChanges, string, string]>([
    [
      "fewer named filters",
      {},
      { issueOptions: { filters: {} } },
      "IssueFilter.search was removed",
      "IssueFilter.search was removed",
    ],
    [
      "no aggregate",
      {},
      { issueResource: { aggregate: false } },
      "GET /issues/aggregate was removed",
      "Query.issuesAggregate was removed",
    ],
    [
      "another param",
      {},
      { projectResource: { param: undefined, findBy: [] } },
      "GET /projects/{slug} was removed",
      "Query.projectBySlug was removed",
    ],
    [
      "fewer subtypes",
      {},
      { hasMilestones: false },
      "no longer takes MilestoneIdentifier",
      "Milestone was removed",
    ],
    [
      "a required field argument",
      titled(t.optional(t.integer)),
      titled(t.integer),
      "fieldArgs.title.size is now required",
      "Issue.title arg size has changed type",
    ],
  ])("finds that %s breaks clients", (_, before, after, inRest, inGraphQL) => {
    const { rest, graphql } = changesAfter(after, before);
    expect(rest.join("\n")).toContain(inRest);
    expect(graphql.join("\n")).toContain(inGraphQL);
  });
});
