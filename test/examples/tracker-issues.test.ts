import { describe, expect, it } from "vitest";
import { describeEachDatabase, isMysqlProper } from "../support/databases.js";
import { ATOMIC } from "../writes/client.js";
import { idsOf, numbersOf, upTo, useTracker } from "./tracker-client.js";

describeEachDatabase("the tracker's issues", (database) => {
  const { send, status, get, data, rows, everything } = useTracker(database);
  let projects = 0;

  /** A project without issues, which Ada and Ben see, and Cleo does not. */
  async function newProject(): Promise<number> {
    const project = { slug: `new-${++projects}`, name: "New", private: true, organization: 1 };
    return (await send("ben", "POST /projects", project)).body.id;
  }

  async function newIssues(count: number): Promise<{ project: number; ids: number[] }> {
    const project = await newProject();
    const { body } = await send(
      "ben",
      "POST /issues",
      upTo(count, (n) => ({ project, title: `Issue ${n}` })),
    );
    return { project, ids: idsOf(body) };
  }

  const rowsIn = async (project: number, name: "issues" | "events" = "issues") =>
    (await rows(name)).filter(({ project_id }) => project_id === project);

  const insertsInto = (name: string) =>
    database.statements.filter((sql) => new RegExp(`^insert into .${name}\\b`).test(sql));

  /** MySQL has no `returning`, so it needs an insert for each row to tell its id. */
  const insertsFor = async (rowCount: number) => ((await isMysqlProper(database)) ? rowCount : 1);

  /** Gives the answer to a request that must leave every table as it was. */
  async function writingNothing(...request: Parameters<typeof send>) {
    const before = await everything();
    const answer = await send(...request);
    expect(await everything()).toEqual(before);
    return answer;
  }

  describe("numbers", () => {
    it("count on within each project, through every way of writing", async () => {
      const rest = await send(
        "ben",
        "POST /issues",
        [1, 2, 1].map((project) => ({ project, title: "a" })),
      );
      expect(numbersOf(rest.body)).toEqual([5, 3, 6]);
      expect(
        await data("ben", `mutation { createIssue(input: { project: 2, title: "b" }) { number } }`),
      ).toEqual({
        createIssue: { number: 4 },
      });
      const relationships = { project: { data: { type: "projects", id: "1" } } };
      const add = { op: "add", data: { type: "issues", attributes: { title: "c" }, relationships } };
      const { body } = await send(
        "ben",
        "POST /operations",
        { "atomic:operations": [add, add] },
        { "content-type": ATOMIC },
      );
      expect(body["atomic:results"].map(({ data }: any) => data.attributes.number)).toEqual([7, 8]);
    });

    it("differ for 50 concurrent creates, which are a project's first", async () => {
      const project = await newProject();
      const answers = await Promise.all(
        upTo(50, (n) => send("ben", "POST /issues", { project, title: `${n}` })),
      );
      expect(answers.map(({ status }) => status)).toEqual(upTo(50, () => 201));
      expect(answers.map(({ body }) => body.number).toSorted((a, b) => a - b)).toEqual(upTo(50));
      expect(numbersOf(await rowsIn(project))).toEqual(upTo(50));
      expect(await rowsIn(project, "events")).toHaveLength(50);
    });

    it("have no gap when lists take two counters in opposite orders, and a deadlock is retried", async () => {
      const both = [await newProject(), await newProject()];
      const lists = [both, both.toReversed()].map((order) =>
        order.map((project) => ({ project, title: "a" })),
      );
      const create = (list: object) => status("ben", "POST /issues", list);
      const statuses = await Promise.all(lists.map(create));
      const loser = statuses.indexOf(409);
      if (loser >= 0) statuses[loser] = await create(lists[loser]!);
      expect(statuses).toEqual([201, 201]);
      for (const project of both) expect(numbersOf(await rowsIn(project))).toEqual([1, 2]);
    });

    it("have no gap after a write that fails", async () => {
      const project = await newProject();
      const issue = { project, title: "a", externalId: "same" };
      expect(await writingNothing("ben", "POST /issues", [issue, issue])).toMatchObject({
        status: 409,
        body: { errors: ["/1/project", "/1/externalId"].map((pointer) => ({ code: "TAKEN", pointer })) },
      });
      expect((await send("ben", "POST /issues", issue)).body.number).toBe(1);
    });

    it("cannot be chosen by a client", async () => {
      const { body } = await writingNothing("ben", "POST /issues", { project: 1, title: "a", number: 99 });
      expect(body.errors).toMatchObject([{ pointer: "/number", code: "READ_ONLY" }]);
    });
  });

  describe("nested comments", () => {
    it("are created with an issue and its labels", async () => {
      const project = await newProject();
      const issue = { project, title: "Torn", labels: ["bug"], comments: [{ body: "Top left." }] };
      const { status, body } = await send("ben", "POST /issues?include=comments.author", issue);
      expect(status).toBe(201);
      expect(body).toMatchObject({
        number: 1,
        labels: ["bug"],
        commentCount: 1,
        comments: [{ body: "Top left.", author: { name: "Ben" } }],
      });
      expect((await rows("comments")).at(-1)).toMatchObject({ issue_id: body.id, author_id: 2 });
    });

    it("are created through GraphQL", async () => {
      const input = `{ project: ${await newProject()}, title: "Torn", comments: [{ body: "Again." }] }`;
      expect(
        await data(
          "ada",
          `mutation { createIssue(input: ${input}) { number comments { author { name } } } }`,
        ),
      ).toEqual({
        createIssue: { number: 1, comments: [{ author: { name: "Ada" } }] },
      });
    });

    it("keep their own rules", async () => {
      const change = (...comments: object[]) =>
        writingNothing("ben", "PATCH /issues/4", { title: "a", comments });
      expect((await change({ id: 1, _destroy: true })).status).toBe(403);
      expect((await change({ id: 1, body: "Ada never said this." })).status).toBe(403);
      expect((await change({ body: "a", author: 1 })).body.errors).toMatchObject([
        { pointer: "/comments/0/author", code: "READ_ONLY" },
      ]);
      // Ben's own comment, but on another issue.
      expect((await change({ id: 3, _destroy: true })).body.errors).toMatchObject([{ code: "NOT_FOUND" }]);
    });
  });

  describe("the audit log", () => {
    it("says who changed what, and outlives the issue", async () => {
      const [id] = (await newIssues(1)).ids;
      await send("ada", `PATCH /issues/${id}`, { title: "Issue 1", status: "done", labels: ["ink"] });
      await send("ada", `PATCH /issues/${id}`, { labels: ["ink"] });
      const history = [
        { action: "create", changed: [], user: { name: "Ben" } },
        { action: "update", changed: ["status", "labels"], user: { name: "Ada" } },
      ];
      expect(await get("ben", `/issues/${id}?include=history.user`)).toMatchObject({ history });
      await send("ben", `DELETE /issues/${id}`);
      expect(await get("ada", `/activity?filter[issueId]=${id}&include=user`)).toMatchObject([
        { action: "delete", changed: [], user: { name: "Ben" } },
        ...history.toReversed(),
      ]);
    });

    it("is hidden along with its project", async () => {
      const [id] = (await newIssues(1)).ids;
      const activity = `/activity?filter[issueId]=${id}`;
      expect(await get("ben", activity)).toHaveLength(1);
      expect(await get("cleo", activity)).toEqual([]);
      expect(await get("dev", activity)).toEqual([]);
    });

    it("cannot be written by a client", async () => {
      const entry = { action: "delete", changed: [], issueId: 1, project: 1 };
      const statusOf = async (...request: Parameters<typeof send>) =>
        (await writingNothing(...request)).status;
      expect(await statusOf("ada", "POST /events", entry)).toBe(404);
      expect(await statusOf("ada", "POST /activity", entry)).toBe(405);
      expect(await statusOf("ada", "PATCH /issues/1", { history: [entry] })).toBe(422);
      const { project, ...attributes } = entry;
      const relationships = { project: { data: { type: "projects", id: String(project) } } };
      const operations = [{ op: "add", data: { type: "events", attributes, relationships } }];
      expect(
        await statusOf(
          "ada",
          "POST /operations",
          { "atomic:operations": operations },
          { "content-type": ATOMIC },
        ),
      ).toBe(404);
      const { __type } = await data("ada", `{ __type(name: "Mutation") { fields { name } } }`);
      expect(__type.fields).toContainEqual({ name: "createIssue" });
      expect(__type.fields).not.toContainEqual({ name: expect.stringMatching(/event/i) });
    });
  });

  describe("a bulk close", () => {
    it("takes one update, and writes the log in one batch", async () => {
      const { project, ids } = await newIssues(20);
      database.statements.length = 0;
      const { updateIssues } = await data(
        "ben",
        `mutation { updateIssues(ids: [${ids}], input: { status: done }) { id } }`,
      );
      expect(idsOf(updateIssues)).toEqual(ids);
      expect(database.statements.filter((sql) => sql.startsWith("update"))).toHaveLength(1);
      expect(insertsInto("events")).toHaveLength(await insertsFor(20));
      expect(await rowsIn(project)).toMatchObject(ids.map(() => ({ status: 2, version: 1 })));
      expect((await rowsIn(project, "events")).slice(20)).toMatchObject(
        ids.map((id) => ({ issue_id: id, action: "update" })),
      );
    });

    it("comments on each issue in closeIssues", async () => {
      const { ids } = await newIssues(3);
      database.statements.length = 0;
      const { body } = await send("ada", "POST /close-issues?include=comments.author", {
        ids,
        reason: "Fixed.",
      });
      const comments = [{ body: "Fixed.", author: { name: "Ada" } }];
      expect(body).toMatchObject(ids.map((id) => ({ id, status: "done", comments })));
      expect(insertsInto("comments")).toHaveLength(await insertsFor(3));
    });

    it("closes nothing if one issue is hidden", async () => {
      const list = [4, 5].map((id) => ({ id, status: "done" }));
      expect((await writingNothing("cleo", "PATCH /issues", list)).status).toBe(404);
      expect((await writingNothing("cleo", "POST /close-issues", { ids: [4, 5], reason: "a" })).status).toBe(
        404,
      );
    });
  });

  describe("an import", () => {
    const listOf = (project: number, titles: Record<string, string>) =>
      Object.entries(titles).map(([externalId, title]) => ({ project, externalId, title }));

    it("numbers the new issues, updates the known ones, and logs what changed", async () => {
      const project = await newProject();
      const first = await send("ben", "PUT /issues", listOf(project, { a: "Oil", b: "Sweep" }));
      const [a, b] = idsOf(first.body);
      await send("ben", `PATCH /issues/${a}`, { status: "started" });
      const second = await send(
        "ben",
        "PUT /issues",
        listOf(project, { c: "Dust", b: "Sweep", a: "Grease" }),
      );
      expect(second).toMatchObject({
        status: 200,
        body: [{ number: 3 }, { id: b, number: 2 }, { id: a, number: 1, title: "Grease", status: "started" }],
      });
      const log = (await rowsIn(project, "events"))
        .slice(3)
        .map(({ action, issue_id }) => `${action} ${issue_id}`);
      expect(log.toSorted()).toEqual([`create ${second.body[0].id}`, `update ${a}`]);
    });

    it("keeps the same external id apart in two projects", async () => {
      const inputs = [await newProject(), await newProject()].map(
        (id) => `{ project: ${id}, externalId: "a", title: "a" }`,
      );
      const { upsertIssues } = await data(
        "ben",
        `mutation { upsertIssues(inputs: [${inputs}]) { id number } }`,
      );
      expect(numbersOf(upsertIssues)).toEqual([1, 1]);
      expect(new Set(idsOf(upsertIssues)).size).toBe(2);
    });

    it("creates each issue once when it is sent five times at once", async () => {
      const project = await newProject();
      const list = listOf(project, { a: "Oil", b: "Sweep", c: "Dust" });
      const answers = await Promise.all(upTo(5, () => send("ben", "PUT /issues", list)));
      expect(answers.map(({ status }) => status)).toEqual(upTo(5, () => 200));
      expect(answers.map(({ body }) => numbersOf(body))).toEqual(upTo(5, () => [1, 2, 3]));
      expect(await rowsIn(project)).toHaveLength(3);
      expect(await rowsIn(project, "events")).toHaveLength(3);
      expect(await rows("issue_counters")).toContainEqual({ project_id: project, last_number: 3 });
    });

    it("touches neither a hidden issue nor a deleted one", async () => {
      const list = listOf(await newProject(), { a: "Oil" });
      const [id] = idsOf((await send("ben", "PUT /issues", list)).body);
      expect((await writingNothing("cleo", "PUT /issues", list)).status).toBe(422);
      await send("ben", `DELETE /issues/${id}`);
      expect((await writingNothing("ben", "PUT /issues", list)).status).toBe(409);
    });
  });

  it("hides a deleted issue everywhere, and keeps its row and its number", async () => {
    const project = await newProject();
    const issue = { project, title: "Zinc", estimate: 3, assignee: 2, parent: 3, comments: [{ body: "a" }] };
    const { id, comments, projectSlug } = (await send("ben", "POST /issues?include=comments", issue)).body;
    const query = `{
      issue(id: ${id}) { id }
      comment(id: ${comments[0].id}) { id }
      project(id: ${project}) { openIssues workLeft issues { id } }
      parent: issue(id: 3) { subIssues { id } }
      found: issues(filter: { search: "zinc" }) { id }
      inbox(filter: { projectSlug: { eq: "${projectSlug}" } }) { id }
      board: issuesAggregate(filter: { projectSlug: { eq: "${projectSlug}" } }) { count }
    }`;
    const shown = [{ id: String(id) }];
    expect(await data("ben", query)).toEqual({
      issue: shown[0],
      comment: { id: String(comments[0].id) },
      project: { openIssues: 1, workLeft: 3, issues: shown },
      parent: { subIssues: shown },
      found: shown,
      inbox: shown,
      board: [{ count: 1 }],
    });
    expect(await status("ben", `DELETE /issues/${id}`)).toBe(204);
    expect(await data("ben", query)).toEqual({
      issue: null,
      comment: null,
      project: { openIssues: 0, workLeft: 0, issues: [] },
      parent: { subIssues: [] },
      found: [],
      inbox: [],
      board: [{ count: 0 }],
    });
    expect((await writingNothing("ben", "POST /comments", { issue: id, body: "a" })).status).toBe(422);
    expect(await rowsIn(project)).toMatchObject([{ id, deleted_at: expect.anything() }]);
    expect((await send("ben", "POST /issues", { project, title: "Next" })).body.number).toBe(2);
  });

  it("refuses a change to a version that has been replaced", async () => {
    const [id] = (await newIssues(1)).ids;
    const etag = (await send("ben", `GET /issues/${id}`)).headers.get("etag")!;
    const query = `mutation { updateIssue(id: ${id}, ifVersion: 0, input: { estimate: 2 }) { _version } }`;
    expect(await data("ada", query)).toEqual({ updateIssue: { _version: 1 } });
    const stale = await writingNothing("ben", `PATCH /issues/${id}`, { estimate: 5 }, { "if-match": etag });
    expect(stale.status).toBe(412);
    expect((await writingNothing("ben", "POST /graphql", { query })).body.errors).toMatchObject([
      { extensions: { code: stale.body.code } },
    ]);
  });

  describe("an Idempotency-Key", () => {
    it("makes one issue of five concurrent requests", async () => {
      const project = await newProject();
      const create = () =>
        send("ben", "POST /issues", { project, title: "a" }, { "idempotency-key": "five" });
      const answers = await Promise.all(upTo(5, create));
      expect(answers).toMatchObject(upTo(5, () => ({ status: 201, body: answers[0]!.body })));
      expect(answers.filter(({ headers }) => headers.has("idempotent-replayed"))).toHaveLength(4);
      expect(numbersOf(await rowsIn(project))).toEqual([1]);
      expect(await rowsIn(project, "events")).toHaveLength(1);
    });

    it("belongs to one caller and one request", async () => {
      const issue = { project: await newProject(), title: "a" };
      const key = { "idempotency-key": "mine" };
      expect((await send("ben", "POST /issues", issue, key)).body.number).toBe(1);
      expect((await send("ada", "POST /issues", issue, key)).body.number).toBe(2);
      expect(await writingNothing("ben", "POST /issues", { ...issue, title: "b" }, key)).toMatchObject({
        status: 422,
        body: { code: "IDEMPOTENCY_KEY_REUSED" },
      });
    });
  });
});
