import { expect, it } from "vitest";
import { describeEachDatabase } from "../support/databases.js";
import { idsOf, type Person, useTracker } from "./tracker-client.js";

describeEachDatabase("writing to the tracker", (database) => {
  const { calls, send, status, get, data } = useTracker(database);

  /** Looks a project up twice, so that the cache has it if it is visible. */
  async function sees(who: Person, id: number): Promise<boolean> {
    const query = `{ project(id: ${id}) { name } }`;
    const { project } = await data(who, query);
    expect(await data(who, query)).toEqual({ project });
    expect(calls).toEqual(project ? [] : ["Project"]);
    return project !== null;
  }

  it("shows a new private project to its creator and the admin alone", async () => {
    const project = { slug: "party", name: "A party for Ben", private: true, organization: 1 };
    const created = await send("cleo", "POST /projects?include=members", project);
    expect(created).toMatchObject({
      status: 201,
      body: { members: [{ name: "Cleo" }], openIssues: 0, workLeft: 0 },
    });
    expect(await status("cleo", "GET /projects/party")).toBe(200);
    expect(await status("ada", "GET /projects/party")).toBe(200);
    expect(await status("ben", "GET /projects/party")).toBe(404);
  });

  it("creates a private project through GraphQL", async () => {
    const input = `{ slug: "gift", name: "A gift", private: true, organization: 1 }`;
    expect(await data("ben", `mutation { createProject(input: ${input}) { members { name } } }`)).toEqual({
      createProject: { members: [{ name: "Ben" }] },
    });
  });

  it("follows a project's members, although the project is cached", async () => {
    const cleo = { data: [{ type: "users", id: "3" }] };
    const members = "/projects/glow/relationships/members";
    expect(await sees("cleo", 2)).toBe(false);
    expect(await status("ben", `POST ${members}`, cleo)).toBe(204);
    expect(await sees("cleo", 2)).toBe(true);
    expect(await status("cleo", "GET /issues/5")).toBe(200);
    expect(await status("ben", `DELETE ${members}`, cleo)).toBe(204);
    expect(await sees("cleo", 2)).toBe(false);
    expect(await status("cleo", "GET /issues/5")).toBe(404);
  });

  it("follows an organization's memberships and roles, although the projects are cached", async () => {
    const seen = async () => [await sees("dev", 1), await sees("dev", 2)];
    expect(await seen()).toEqual([false, false]);
    const { createMembership } = await data(
      "ada",
      "mutation { createMembership(input: { organization: 1, user: 4, role: admin }) { id } }",
    );
    const membership = `/memberships/${createMembership.id}`;
    expect(await seen()).toEqual([true, true]);
    expect(await status("ada", `PATCH ${membership}`, { role: "member" })).toBe(200);
    expect(await seen()).toEqual([true, false]);
    expect(await status("ada", `DELETE ${membership}`)).toBe(204);
    expect(await seen()).toEqual([false, false]);
  });

  it("keeps the search index in step with an issue", async () => {
    const found = async (word: string) => idsOf(await get("ada", `/issues?filter[search]=${word}`));
    const issue = {
      project: 1,
      parent: 4,
      title: "Squeegee squeaks",
      labels: ["noise"],
      custom: { customer: "Library" },
    };
    const created = await send("cleo", "POST /issues", issue);
    expect(created).toMatchObject({
      status: 201,
      body: { status: "open", labels: ["noise"], customer: "Library", projectSlug: "press", commentCount: 0 },
    });
    const { id } = created.body;
    expect(await found("squeaks")).toEqual([id]);
    expect(
      await data(
        "ben",
        `mutation { updateIssue(id: ${id}, input: { title: "Squeegee sings", status: done }) { status } }`,
      ),
    ).toEqual({ updateIssue: { status: "done" } });
    expect([await found("squeaks"), await found("sings")]).toEqual([[], [id]]);
    expect(await status("cleo", `DELETE /issues/${id}`)).toBe(204);
    expect(await found("sings")).toEqual([]);
  });

  it("makes a sub-issue stand alone when its parent is deleted", async () => {
    const create = async (issue: object) =>
      (await send("ada", "POST /issues", { project: 1, ...issue })).body.id;
    const parent = await create({ title: "Parent" });
    const child = await create({ title: "Child", parent });
    expect(await status("ada", `DELETE /issues/${parent}`)).toBe(204);
    expect(await get("ada", `/issues/${child}?include=parent`)).toMatchObject({ parent: null });
  });

  it("signs a comment with its author, who may delete it", async () => {
    const { body } = await send("ben", "POST /comments?include=author,issue", { issue: 2, body: "Ordered." });
    expect(body).toMatchObject({ author: { name: "Ben" }, issue: { commentCount: 1 } });
    expect(await status("ben", `DELETE /comments/${body.id}`)).toBe(204);
  });

  it.each([
    ["a member adds someone", "ben", "POST /memberships", { organization: 1, user: 4, role: "member" }, 403],
    ["a member promotes themselves", "ben", "PATCH /memberships/2", { role: "admin" }, 403],
    ["a member removes someone", "ben", "DELETE /memberships/3", undefined, 404],
    ["a stranger joins", "dev", "POST /memberships", { organization: 1, user: 4, role: "admin" }, 422],
    [
      "a stranger adds a project",
      "dev",
      "POST /projects",
      { slug: "a", name: "a", private: false, organization: 1 },
      422,
    ],
    [
      "a private project leaves out its creator",
      "ben",
      "POST /projects",
      { slug: "a", name: "a", private: true, organization: 1, members: [3] },
      403,
    ],
    ["an issue goes in a hidden project", "cleo", "POST /issues", { project: 2, title: "a" }, 422],
    ["a hidden issue is changed", "cleo", "PATCH /issues/5", { status: "done" }, 404],
    ["a hidden issue gets a comment", "cleo", "POST /comments", { issue: 5, body: "a" }, 422],
    ["another's comment is deleted", "ben", "DELETE /comments/1", undefined, 403],
  ] as const)("refuses when %s", async (_, who, request, body, expected) => {
    expect(await status(who, request, body)).toBe(expected);
  });
});
