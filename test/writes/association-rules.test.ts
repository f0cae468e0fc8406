import { serializer, t } from "serigraph";
import { beforeEach, describe, expect, it } from "vitest";
import { memoryOf, storeOf, type Store } from "../sources/stores.js";
import { describeEachDatabase, type ScratchDatabase } from "../support/databases.js";
import { ids, texts } from "../support/protocols.js";
import { connect, identifiers } from "./client.js";

const [ANN, BOB] = [1, 2];
const id = "integer";

function defineTables(define: Store["define"]) {
  return {
    users: define("users", { id }, [{ id: ANN }, { id: BOB }]),
    projects: define("projects", { id, name: "text", private: "boolean" }, [
      { id: 1, name: "public", private: false },
      { id: 2, name: "ann's", private: true },
      { id: 3, name: "bob's", private: true },
    ]),
    members: define(
      "members",
      { project_id: id, user_id: id },
      [
        { project_id: 2, user_id: ANN },
        { project_id: 3, user_id: BOB },
      ],
      { key: ["project_id", "user_id"] },
    ),
    issues: define(
      "issues",
      { id, project_id: id, title: "text" },
      [1, 2, 3].map((each) => ({ id: each, project_id: each, title: "old" })),
    ),
  };
}

type Sources = ReturnType<typeof defineTables>;

function open(sources: Sources, { linksIssues = true } = {}) {
  const writes = { create: true, update: true, delete: true };
  const key = (f: any) => f.attribute(t.integer, { write: { on: ["create"] } });
  const User = serializer("User", { source: sources.users, fields: () => ({ id: t.id }) });
  const Project: any = serializer("Project", {
    source: sources.projects,
    rows: ({ scope }) => ({ or: [{ private: { eq: false } }, { members: { id: { eq: scope.userId } } }] }),
    writes,
    fields: (f) => ({
      id: key(f),
      name: f.attribute(t.optional(t.string), { write: true }),
      private: f.attribute(t.boolean, { write: true }),
      issues: f.hasMany(() => Issue, { foreignKey: "project_id", write: linksIssues }),
      members: f.hasMany(() => User, {
        through: sources.members,
        foreignKey: "project_id",
        otherKey: "user_id",
        write: { default: ({ scope }) => [scope.userId] },
      }),
    }),
  });
  const Issue: any = serializer("Issue", {
    source: sources.issues,
    rows: () => ({ project: true }),
    writes,
    fields: (f) => ({
      id: key(f),
      title: f.attribute(t.optional(t.string), { write: true }),
      project: f.belongsTo(() => Project, { foreignKey: "project_id", write: true, includeByDefault: false }),
    }),
  });
  const client = connect({ resources: [Project, Issue] }, { userId: ANN });
  return { ...client, bob: client.as({ userId: BOB }) };
}

/** Puts back what `defineTables` made. */
const RESET = `
  delete from projects where id > 3; delete from issues; delete from members;
  update projects set private = (id > 1);
  insert into members values (2, ${ANN}), (3, ${BOB});
  insert into issues values (1, 1, 'old'), (2, 2, 'old'), (3, 3, 'old');
`;

function suite(database?: ScratchDatabase) {
  const tables = database && defineTables(storeOf(database).define);
  let api: ReturnType<typeof open>;
  beforeEach(async () => {
    await database?.run(RESET);
    api = tables && api ? api : open(tables ?? defineTables(memoryOf));
  });
  const membersOf = async (project: number, as: { get: typeof api.get } = api) =>
    ids(await as.get(`/projects/${project}/members`));

  it("creates a record that only its own links make visible", async () => {
    const { status, body } = await api.post("/projects", { id: 4, private: true });
    expect([status, ids(body.members)]).toEqual([201, texts(ANN)]);
    expect((await api.bob.send("GET", "/projects/4")).status).toBe(404);
    const { data } = await api.planned(
      "mutation { createProject(input: { id: 5, private: true }) { members { id } } }",
    );
    expect(data).toEqual({ createProject: { members: [{ id: "1" }] } });
  });

  it("undoes a create, with its links, that would be hidden from the caller", async () => {
    expect((await api.post("/projects", { id: 4, private: true, members: [BOB] })).status).toBe(403);
    expect(ids(await api.bob.get("/projects"))).toEqual(texts(1, 3));
    await api.post("/projects", { id: 4, private: false, members: [] });
    expect(await membersOf(4)).toEqual([]);
  });

  it("judges an update by its columns and its links together", async () => {
    expect((await api.patch("/projects/1", { private: true })).status).toBe(403);
    expect((await api.patch("/projects/1", { private: true, members: [ANN] })).status).toBe(200);
    expect((await api.patch("/projects/1", { private: false, members: [] })).status).toBe(200);
  });

  it("undoes a change of links that would hide the record", async () => {
    const relationship = "/projects/2/relationships/members";
    expect((await api.patch("/projects/2", { members: [BOB] })).status).toBe(403);
    expect((await api.jsonApi("DELETE", relationship, identifiers("users", ANN))).status).toBe(403);
    expect((await api.jsonApi("PATCH", relationship, [])).status).toBe(403);
    expect(await membersOf(2)).toEqual(texts(ANN));
  });

  it("does not let a caller link themselves to a hidden record", async () => {
    expect((await api.patch("/projects/3", { members: [ANN] })).status).toBe(404);
    const joining = await api.jsonApi("POST", "/projects/3/relationships/members", identifiers("users", ANN));
    expect(joining.status).toBe(404);
    expect((await api.post("/projects", { id: 3, private: true })).status).toBe(409);
    expect(await membersOf(3, api.bob)).toEqual(texts(BOB));
  });

  it("neither updates nor deletes a hidden record", async () => {
    expect((await api.patch("/issues/3", { title: "new" })).status).toBe(404);
    expect((await api.send("DELETE", "/issues/3")).status).toBe(404);
    expect(await api.bob.get("/issues/3")).toEqual({ id: 3, title: "old" });
    expect((await api.send("DELETE", "/issues/2")).status).toBe(204);
  });

  it("neither puts a record under a hidden parent, nor under none", async () => {
    expect((await api.post("/issues", { id: 4, project: 3 })).faults).toEqual(["/project NOT_FOUND"]);
    expect((await api.post("/issues", { id: 4 })).status).toBe(403);
    expect((await api.patch("/issues/2", { project: null })).status).toBe(403);
    expect((await api.patch("/projects/2", { issues: [] })).status).toBe(403);
    expect((await api.patch("/projects/2", { issues: [2, 3] })).faults).toEqual(["/issues/1 NOT_FOUND"]);
    expect(ids(await api.get("/issues"))).toEqual(texts(1, 2));
  });

  it("judges linked records once all links are set, whatever their order", async () => {
    const { status, body } = await api.post("/projects", { id: 4, private: true, issues: [1] });
    expect([status, body]).toMatchObject([201, { issues: [{ id: 1 }] }]);
    const both = await api.patch("/projects/1", { private: true, issues: [2], members: [ANN] });
    expect([both.status, both.body]).toMatchObject([200, { issues: [{ id: 2 }] }]);
  });

  it("does not overlook old links while the record is hidden halfway through a write", async () => {
    // To unlink issue 1 would hide it.
    expect((await api.patch("/projects/1", { private: true, issues: [], members: [ANN] })).status).toBe(403);
  });

  it("lets an operation see the links that earlier ones set", async () => {
    const project = { type: "projects", id: "4" };
    const { status } = await api.atomic(
      { op: "add", data: { ...project, attributes: { private: true } } },
      { op: "add", data: { type: "issues", id: "4", relationships: { project: { data: project } } } },
    );
    expect(status).toBe(200);
    expect(ids(await api.get("/issues"))).toEqual(texts(1, 2, 4));
  });

  if (!database || database.kind === "sqlite") return;
  const locked = () => database.statements.filter((each) => /for (no key )?update/.test(each));

  it.each(["PATCH", "DELETE"])("locks the row in the statement that applies the rule: %s", async (method) => {
    expect(
      (await api.send(method, "/issues/2", method === "PATCH" ? { title: "new" } : undefined)).status,
    ).toBeLessThan(300);
    expect(locked()).toEqual([expect.stringMatching(/from .issues. .*exists.*members/)]);
  });

  it("locks the row where another source decides", async () => {
    const split = open({ ...defineTables(memoryOf), issues: tables!.issues }, { linksIssues: false });
    expect((await split.patch("/issues/2", { title: "new" })).status).toBe(200);
    expect(locked()).toEqual([expect.stringMatching(/from .issues./)]);
    expect((await split.patch("/issues/3", { title: "new" })).status).toBe(404);
    expect((await split.patch("/issues/2", { project: null })).status).toBe(403);
    expect(ids(await split.get("/issues"))).toEqual(texts(1, 2));
  });
}

describe("A write under a rule through associations (memory)", () => suite());
describeEachDatabase("A write under a rule through associations", suite);
