import { printSchema } from "graphql";
import { createGateway, DeclarationError, memory, serializer, t } from "serigraph";
import { describe, expect, it } from "vitest";
import { openApiOf } from "../codegen/support.js";
import { connect } from "../writes/client.js";

// Each internal name and value starts with "secret", so one search finds any that gets out.
function open() {
  const rows: any[] = [
    { id: 1, name: "ink", secretNote: "secret 1", secret_owner: "secret ann", secretLead: 1 },
    { id: 2, name: "pen", secretNote: "secret 2", secret_owner: "secret bob", secretLead: 2 },
  ];
  const SecretGrant = serializer("SecretGrant", {
    source: memory([
      { id: 1, project_id: 1, secretUser: "ann" },
      { id: 2, project_id: 2, secretUser: "bob" },
    ]),
    fields: (f) => ({ id: t.id, secretUser: f.attribute(t.string, { filter: true }) }),
  });
  const Project: any = serializer("Project", {
    source: memory(rows),
    rows: ({ scope }) => ({
      or: [
        { secretGrants: { secretUser: { eq: scope.user } } },
        { secret_owner: { eq: `secret ${scope.user}` } },
      ],
    }),
    writes: { create: true, update: true },
    fields: (f) => ({
      id: t.id,
      name: f.attribute(t.string, { filter: true, sort: true, write: true }),
      secretNote: f.attribute(t.optional(t.string), { internal: true }),
      secretOwner: f.attribute(t.string, {
        from: "secret_owner",
        internal: true,
        write: { on: ["create"], set: ({ scope }) => `secret ${scope.user}` },
      }),
      secretGrants: f.hasMany(() => SecretGrant, { foreignKey: "project_id", internal: true }),
      secretLead: f.belongsTo(() => SecretGrant, { foreignKey: "secretLead", internal: true }),
      secretCount: f.count("secretGrants", { internal: true }),
      isShared: f.exists("secretGrants"),
    }),
  });
  const Task = serializer("Task", {
    source: memory([{ id: 1, project_id: 1 }]),
    fields: (f) => ({
      id: t.id,
      project: f.belongsTo(() => Project, { foreignKey: "project_id" }),
      copy: f.attribute(
        t.nested(() => Project),
        { from: () => rows[0] },
      ),
    }),
  });
  const Card = serializer("Card", {
    source: memory([{ id: 1, project_id: 1 }]),
    fields: (f) => ({
      id: t.id,
      project: f.belongsTo(() => Project, { foreignKey: "project_id", merge: true }),
    }),
  });
  const Child = serializer("Child", { extends: Project, type: "child" });
  const resources = [{ serializer: Project, aggregate: true, export: true }, Task, Card];
  return { rows, Project, Child, ...connect({ resources }, { user: "ann" }) };
}

const expectNoSecret = (value: unknown) => expect(JSON.stringify(value)).not.toMatch(/secret/i);

describe("An internal field", () => {
  const { gateway, send, get, planned, targets, rows, Project, Child } = open();

  it("serves rules and other fields", async () => {
    expect(await get("/projects")).toEqual([{ id: 1, name: "ink", isShared: true }]);
  });

  it("is in no GraphQL schema, and nor is a type that only it leads to", () => {
    expect(printSchema(gateway.schema)).toContain("isShared");
    expectNoSecret(printSchema(gateway.schema));
  });

  describe.each(["attributes", "json", "json_api", "embed"] as const)("under the %s adapter", (adapter) => {
    it("is in no OpenAPI document", () => {
      const document = openApiOf(
        createGateway({ adapter, resources: [{ serializer: Project, aggregate: true }] }),
      );
      expect(JSON.stringify(document)).toMatch(/is.?shared/i);
      expectNoSecret(document);
    });

    it.each([
      "/projects?",
      "/projects/1?include=*&",
      "/tasks?include=project&",
      "/tasks/1/project?",
      "/cards?",
    ])("is not in %s", async (path) => {
      const { status, body } = await send("GET", `${path}adapter=${adapter}`);
      expect([status, JSON.stringify(body)]).toEqual([200, expect.stringContaining("ink")]);
      expectNoSecret(body);
    });

    it("is not rendered, by a child serializer either", async () => {
      for (const each of [Project, Child]) {
        const document = await gateway.serialize(each, rows, {
          adapter,
          include: "**",
          scope: { user: "ann" },
        });
        expect(JSON.stringify(document)).toContain("ink");
        expectNoSecret(document);
      }
    });
  });

  it("is never loaded for a response", async () => {
    await get("/projects?include=*&fields[projects]=name");
    expect(targets()).toEqual(["Project", "Project.secretGrants"]);
  });

  /** The answer must not differ from that for a name which nothing declares. */
  async function expectUnknown(name: string, ask: (name: string) => Promise<unknown>) {
    const unknown = "x".repeat(name.length);
    const answer = JSON.stringify(await ask(name));
    expect(answer).toMatch(/"errors"|"status":40[04]/);
    expect(answer.replaceAll(name, unknown)).toBe(JSON.stringify(await ask(unknown)));
    expectNoSecret(
      JSON.stringify(await ask(name.slice(0, -1))).replaceAll(new RegExp(`${name.slice(0, -1)}\\b`, "g"), ""),
    );
  }

  const NAMES = ["secretNote", "secretOwner", "secretGrants", "secretLead", "secretCount"];

  it.each([
    "/projects?fields[projects]=NAME",
    "/projects?include=NAME",
    "/projects?include=NAME&adapter=json_api",
    "/projects?filter[NAME]=1",
    "/projects?filter[NAME.id]=1",
    "/projects?sort=NAME",
    "/projects?fieldArgs[NAME][n]=1",
    "/projects/1/NAME",
    "/projects/1/relationships/NAME?adapter=json_api",
    "/projects/aggregate?groupBy=NAME",
    "/projects/aggregate?max=NAME",
    "/tasks?filter[project][NAME]=1",
    "/tasks?sort=project.NAME",
    "/cards?fields[cards]=NAME",
  ])("is unknown to %s, and is never suggested", async (path) => {
    for (const name of NAMES) await expectUnknown(name, (each) => get(path.replace("NAME", each)));
  });

  it.each([
    "{ projects { NAME } }",
    "{ projects(filter: { NAME: { eq: 1 } }) { id } }",
    'mutation { updateProject(id: 1, input: { NAME: "1" }) { id } }',
  ])("is unknown to %s, and is never suggested", async (query) => {
    for (const name of NAMES) await expectUnknown(name, (each) => planned(query.replace("NAME", each)));
  });

  it("is unknown as input, and is never suggested", async () => {
    for (const name of NAMES) {
      await expectUnknown(name, async (each) => (await send("PATCH", "/projects/1", { [each]: "1" })).body);
      await expectUnknown(
        name,
        async (each) => (await send("POST", "/projects", { name: "x", [each]: "1" })).body,
      );
    }
  });

  it("is written by set", async () => {
    const { post, rows } = open();
    const { status, body } = await post("/projects", { name: "new" });
    expect([status, body]).toEqual([201, { id: 3, name: "new", isShared: false }]);
    expect(rows[2]).toMatchObject({ secret_owner: "secret ann" });
  });
});

describe("Start-up", () => {
  const Other = serializer("Other", {
    source: memory<any>([]),
    fields: () => ({ id: t.id, name: t.string }),
  });

  function mistakes(fields: (f: any) => object, resource: object = {}): string[] {
    const options: any = { source: memory([]), writes: { create: true }, fields };
    try {
      createGateway({ resources: [{ serializer: serializer("Post", options), ...resource }] });
      return [];
    } catch (error) {
      if (!(error instanceof DeclarationError)) throw error;
      return error.problems.map(({ message, fix }) => `${message} ${fix}`);
    }
  }

  const UNUSABLE =
    "It is `internal`, so clients cannot use it. Remove `internal`, or else `filter`, `sort`, `merge` and any `write` without `set`.";

  it.each([{ filter: true }, { sort: true }, { write: true }, { write: { default: () => "x" } }])(
    "refuses an internal attribute with %j",
    (options) => {
      const fields = (f: any) => ({ id: t.id, note: f.attribute(t.string, { internal: true, ...options }) });
      expect(mistakes(fields)).toEqual([UNUSABLE]);
    },
  );

  it.each([{ merge: true }, { write: true }])("refuses an internal association with %j", (options) => {
    const other = (f: any) =>
      f.belongsTo(() => Other, { foreignKey: "other_id", internal: true, ...options });
    expect(mistakes((f) => ({ id: t.id, other: other(f) }))).toEqual([UNUSABLE]);
  });

  it("refuses an internal id", () => {
    expect(mistakes((f) => ({ id: f.attribute(t.id, { internal: true }), name: t.string }))).toEqual([
      "JSON:API would still show an `internal` id. Hide it with `allow: () => false`.",
    ]);
  });

  it.each([{ findBy: ["token"] }, { param: "token" }])("refuses to find records by one: %j", (resource) => {
    const fields = (f: any) => ({ id: t.id, token: f.attribute(t.string, { internal: true }) });
    expect(mistakes(fields, resource)).toEqual([expect.stringContaining("`internal`")]);
  });
});
