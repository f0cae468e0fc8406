import { describe, expect, it } from "vitest";
import { planLines } from "../../src/cli/explain/plan-lines.js";
import { traceInDetail } from "../../src/testing/trace-request.js";
import { createTracker } from "../codegen/tracker.js";

async function planOf(request: string): Promise<string> {
  const { plan, body } = await traceInDetail(createTracker(), request);
  expect(body).not.toHaveProperty("errors");
  return `\n${planLines(plan!).join("\n")}\n`;
}

describe("the plan that explain prints", () => {
  it("says where aggregates, trees, id arrays and subtypes come from", async () => {
    const plan = await planOf(`{ projectBySlug(slug: "ink") {
      openIssues joined work ancestors { id } descendants { id }
      tags { short(length: 1) ... on Label { detail } }
      issues { status hours projectSlug }
    } }`);
    expect(plan).toMatchInlineSnapshot(`
      "
      projectBySlug: Project, by slug from projects
        openIssues: count of issues, batched by project_id
        joined: whether it has memberships, batched by project_id
        work: sum of issues.estimate, batched by project_id
        ancestors: [Project], walked from parent_id to id
          id
        descendants: [Project], walked from id to parent_id
          id
        tags: [Tag | Label | Milestone], batched by the ids in tag_ids
          Tag
            short: computed for each record
          Label
            detail
            short: computed for each record
          Milestone
            short: computed for each record
        issues: [Issue], batched by project_id
          status
          hours: computed in SQL
          projectSlug: read through project, batched by project_id
      "
    `);
  });

  it("tells the kinds of root field apart", async () => {
    const plan = await planOf(`{
      backlog(least: 1) { id } backlogConnection(least: 1) { totalCount } version limits { seats }
      issuesAggregate(groupBy: [status]) { key { status } count }
    }`);
    expect(plan).toMatchInlineSnapshot(`
      "
      backlog: [Issue], listed from issues by your rows function
        id
      backlogConnection: counted from issues by your rows function
        totalCount
      version: by your query
      limits: by your query
        seats
      issuesAggregate: aggregated from issues
        count
        key
          status
      "
    `);
  });

  it("describes REST's subtypes, plain values and groups", async () => {
    const paths = [
      "/tags?include=",
      "/tags?adapter=json_api&fields[tags]=name",
      "/version",
      "/issues/aggregate?groupBy=status",
    ];
    expect((await Promise.all(paths.map(planOf))).join("")).toMatchInlineSnapshot(`
      "
      Tag
        id, name
      Label
        id, name, detail
      Milestone
        id, name, detail

      Tag
        id, name
      Label
        id, name
      Milestone
        id, name

      version

      issuesAggregate
      "
    `);
  });
});
