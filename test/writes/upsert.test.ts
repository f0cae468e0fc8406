import { createGateway, memory, serializer, source, t } from "serigraph";
import { beforeEach, describe, expect, it } from "vitest";
import { connect } from "./client.js";
import { describeEachStore, inMemory, type Tables } from "./tables.js";
import { ALL, openWriters, type Outcome, refusal, times, waysFor } from "./writers.js";

const text = "varchar(40) not null";

// The caller is in tenant 1. They cannot see "hidden" or change "locked", and "gone" is deleted.
const TABLES = {
  issues: {
    columns: {
      id: "SERIAL",
      tenant: "integer not null",
      code: text,
      title: text,
      origin: "varchar(40)",
      state: "varchar(40)",
      version: "integer default 0",
      deleted_at: "TIME",
    },
    constraints: ["unique (tenant, code)"],
    rows: [
      { id: 1, tenant: 1, code: "a", title: "First", origin: "mail", state: "done" },
      { id: 2, tenant: 2, code: "b", title: "Theirs" },
      { id: 3, tenant: 1, code: "hidden", title: "secret" },
      { id: 4, tenant: 1, code: "locked", title: "Locked" },
      { id: 5, tenant: 1, code: "gone", title: "Gone", deleted_at: "2024-03-10 12:00:00" },
    ].map((row) => ({ ...row, version: 0 })),
  },
  comments: { columns: { id: "SERIAL", body: text, issue_id: "integer" } },
  votes: {
    columns: { issue_id: "integer not null", day: "varchar(10) not null", weight: "integer" },
    key: ["issue_id", "day"],
    rows: [{ issue_id: 1, day: "mon", weight: 1 }],
  },
  tags: {
    columns: { id: "SERIAL", name: "varchar(40) unique", slug: "varchar(40) unique" },
    rows: [{ id: 1, name: "Ink", slug: "ink" }],
  },
};

function open(tables: Tables<keyof typeof TABLES>) {
  const { sources } = tables;
  const seen = { rules: [] as string[], committed: [] as string[] };
  beforeEach(() => Object.values(seen).forEach((list) => list.splice(0)));
  const Comment = serializer("Comment", {
    source: sources.comments,
    writes: ALL,
    fields: (f) => ({ id: t.id, body: f.attribute(t.string, { write: true }) }),
  });
  const Issue = serializer("Issue", {
    source: sources.issues,
    rows: ({ scope }) => ({ tenant: { eq: scope.tenant }, title: { ne: "secret" } }),
    writes: {
      create: ({ input, scope }: any) => seen.rules.push(`create ${input.code}`) && !scope.onlyUpdates,
      update: ({ record }: any) => seen.rules.push(`update ${record.code}`) && record.code !== "locked",
      afterCommit: ({ action, record, previous }: any) =>
        void seen.committed.push(`${action} ${record.code} ${previous?.title}`),
      upsertBy: ["tenant", "code"],
      versionColumn: "version",
      softDelete: "deleted_at",
    },
    fields: (f) => ({
      id: t.id,
      tenant: f.attribute(t.integer, { write: { on: ["create"], set: ({ scope }) => scope.tenant } }),
      code: f.attribute(t.string, { write: { on: ["create"] } }),
      title: f.attribute(t.string, { write: true }),
      origin: f.attribute(t.optional(t.string), { write: { on: ["create"] } }),
      state: f.attribute(t.optional(t.string), { write: { default: () => "open" } }),
      comments: f.hasMany(() => Comment, { foreignKey: "issue_id", write: { nested: true } }),
    }),
  });
  const Vote = serializer("Vote", {
    source: sources.votes,
    writes: { ...ALL, upsertBy: ["issue_id", "day"] },
    fields: (f) => ({
      id: t.id,
      issue: f.belongsTo(() => Issue, { foreignKey: "issue_id", write: true }),
      day: f.attribute(t.string, { write: true }),
      weight: f.attribute(t.optional(t.integer), { write: true }),
    }),
  });
  const Tag = serializer("Tag", {
    source: sources.tags,
    writes: { ...ALL, upsertBy: ["slug"] },
    fields: (f) => ({
      id: t.id,
      name: f.attribute(t.optional(t.string), { write: true }),
      slug: f.attribute(t.optional(t.string), { write: true }),
    }),
  });
  const relationships = { comments: "comments", issue: "issues" };
  const client = openWriters(tables, { Issue, Vote, Tag }, { relationships, caller: { tenant: 1 } });
  const put = (body: unknown, path = "/issues") => client.send("PUT", path, body);
  const refused = async (body: unknown, path?: string) => refusal(await client.inVain(() => put(body, path)));
  return { ...client, seen, put, refused };
}

const issue = (code: string, more?: object) => ({ code, title: `Now ${code}`, ...more });

describeEachStore("An upsert", TABLES, (tables) => {
  const { by, as, put, post, refused, stored, inVain, seen, targets, logged } = open(tables);

  it.each(waysFor(tables).filter((way) => way !== "atomic"))(
    "creates and updates in the order of the input by %s",
    async (way) => {
      const { ids, faults } = await by(way).upsertMany("Issue", [issue("z"), issue("a"), issue("b")]);
      expect([faults, ids[1]]).toEqual([[], "1"]);
      expect(await stored("issues", "id", "tenant", "title", "state")).toEqual([
        "1 1 Now a done",
        "2 2 Theirs null",
        "3 1 secret null",
        "4 1 Locked null",
        "5 1 Gone null",
        ...[`${ids[0]} 1 Now z open`, `${ids[2]} 1 Now b open`].sort((a, b) => parseInt(a) - parseInt(b)),
      ]);
      const { faults: refusals } = await inVain(() =>
        by(way).upsertMany("Issue", [issue("y"), issue("locked")]),
      );
      expect(refusals).toEqual(["1 FORBIDDEN"]);
    },
  );

  it("runs the rule and the hooks of what happens", async () => {
    expect((await put([issue("new"), issue("a")])).status).toBe(200);
    expect(seen.rules.sort()).toEqual(["create new", "update a"]);
    expect(seen.committed.sort()).toEqual(["create new undefined", "update a First"]);
    expect((await stored("issues", "version"))[0]).toBe("1");

    const editor = as({ tenant: 1, onlyUpdates: true });
    expect((await editor.send("PUT", "/issues", [issue("new")])).status).toBe(200);
    expect(refusal(await inVain(() => editor.send("PUT", "/issues", [issue("a"), issue("newer")])))).toEqual([
      403,
      "/1 FORBIDDEN",
    ]);
  });

  it.each(["hidden", "gone"])("leaves the %s row alone, and shows it to no rule", async (code) => {
    const [status, ...faults] = await refused([issue("new"), issue("a"), issue(code)]);
    expect([status, faults]).toEqual([409, expect.arrayContaining(["/2/code TAKEN"])]);
    expect(seen.rules).not.toContain(`update ${code}`);
    expect([seen.committed, logged]).toEqual([[], []]);
  });

  it("does not tell a caller who may not create whether a hidden row has the key", async () => {
    const editor = as({ tenant: 1, onlyUpdates: true });
    for (const code of ["hidden", "gone", "free"])
      expect(refusal(await editor.send("PUT", "/issues", [issue(code)]))).toEqual([403, "/0 FORBIDDEN"]);
  });

  it("requires fields only of what it creates", async () => {
    expect(await refused([{ code: "a" }, { code: "new" }])).toEqual([422, "/1/title REQUIRED"]);
    expect((await put([{ code: "a", state: null }])).body).toMatchObject([{ title: "First", state: null }]);
  });

  it("takes a field that only a create writes if it is what is stored", async () => {
    expect(await refused([issue("a", { origin: "web" })])).toEqual([422, "/0/origin READ_ONLY"]);
    expect(await refused([issue("a", { origin: null })])).toEqual([422, "/0/origin READ_ONLY"]);
    const issues = [issue("a", { origin: "mail" }), issue("new", { origin: "web" })];
    for (let time = 0; time < 2; time++) expect((await put(issues)).body).toMatchObject(issues);
    expect(await tables.rows("issues")).toHaveLength(6);
  });

  it("is undone if it would hide a record", async () => {
    for (const code of ["a", "new"])
      expect(await refused([issue("other"), { code, title: "secret" }])).toEqual([403, "/1 FORBIDDEN"]);
  });

  it("writes nested records under both kinds of parent", async () => {
    const { body } = await put(
      ["new", "a"].map((code) => issue(code, { comments: [{ body: `On ${code}` }] })),
    );
    expect((await stored("comments", "body", "issue_id")).sort()).toEqual(["On a 1", `On new ${body[0].id}`]);
  });

  it("finds a record by a belongsTo, in its primary key", async () => {
    const votes = [
      { issue: 4, day: "mon", weight: 2 },
      { issue: "1", day: "mon", weight: 3 },
      { issue: 1, day: "tue" },
    ];
    expect((await put(votes, "/votes")).body.map(({ id }: any) => id)).toEqual(["4,mon", "1,mon", "1,tue"]);
    expect((await stored("votes", "issue_id", "day", "weight")).sort()).toEqual([
      "1 mon 3",
      "1 tue null",
      "4 mon 2",
    ]);
    expect(await refused([{ issue: 3, day: "mon" }], "/votes")).toEqual([422, "/0/issue NOT_FOUND"]);
    expect(await refused([{ day: "mon" }], "/votes")).toEqual([422, "/0/issue REQUIRED"]);
  });

  it("has a key that a plain create cannot take twice", async () => {
    expect(refusal(await inVain(() => post("/tags", { slug: "ink" })))).toEqual([409, "/slug TAKEN"]);
    for (let time = 0; time < 2; time++) expect((await post("/tags", { slug: null })).status).toBe(201);
  });

  it("takes as many source calls for many records as for few", async () => {
    const callsFor = async (count: number) => {
      await put(times(count, (index) => issue(`${count}.${index * 2}`)));
      const issues = times(count * 2, (index) => issue(`${count}.${index}`, { title: `Then ${index}` }));
      expect((await put(issues)).body).toMatchObject(issues);
      return targets();
    };
    expect(await callsFor(30)).toEqual(await callsFor(2));
  });

  it("succeeds for 20 callers who send the same keys at once, in different orders", async () => {
    const codes = times(6, (index) => `k${index}`);
    const lists = times(20, (caller) => {
      const turned = [...codes.slice(caller % 6), ...codes.slice(0, caller % 6)];
      return (caller % 2 ? turned.toReversed() : turned).map((code) => ({ code, title: `By ${caller}` }));
    });
    const answers = await Promise.all(lists.map((list) => put(list)));
    expect([answers.map(refusal), logged]).toEqual([lists.map(() => [200]), []]);
    expect(answers.map(({ body }) => body)).toMatchObject(lists);
    const rows = (await tables.rows("issues")).slice(5);
    expect(rows.map(({ code }) => code).sort()).toEqual(codes);
    expect(new Set(rows.map(({ title, version }) => `${title} ${version}`)).size).toBe(1);
    const actions = seen.committed.map((each) => each.split(" ")[0]);
    expect([actions.filter((action) => action === "create").length, actions.length]).toEqual([6, 120]);
  });

  it("succeeds in transactions that send the same keys in opposite orders", async () => {
    const Tag: any = serializer("Tag", {
      source: tables.sources.tags,
      writes: {
        ...ALL,
        upsertBy: ["slug"],
        // A hook that reads its own table has the rows inserted one by one, so the transactions overlap.
        before: async ({ tx }: any) => void (await tx.find(Tag, 1)),
      },
      fields: (f) => ({ id: t.id, slug: f.attribute(t.string, { write: true }) }),
    });
    const writer = openWriters(tables, { Tag }).by("tx");
    const tags = times(8, (index) => ({ slug: `k${index}` }));
    // MySQL ends one of the two with a deadlock, and the caller of a transaction has to try again.
    const upsert = (list: object[]): Promise<Outcome> =>
      writer.upsertMany("Tag", list).catch((error) => {
        if (tables.kind !== "mysql" || error.status !== 409) throw error;
        return upsert(list);
      });
    const outcomes = await Promise.allSettled([tags, tags.toReversed()].map(upsert));
    const [first, second] = outcomes.map((each) =>
      each.status === "fulfilled" ? each.value.ids : [each.reason],
    );
    expect([first!.length, first]).toEqual([8, second!.toReversed()]);
    expect(await tables.rows("tags")).toHaveLength(9);
  });

  if (tables.kind === "memory") return;

  it("does not take another unique column for a lost race", async () => {
    expect(await refused([{ slug: "a" }, { slug: "b", name: "Ink" }], "/tags")).toEqual([
      409,
      "/1/name TAKEN",
    ]);
  });

  if (tables.kind !== "mysql") return;

  it("finds a key as the column's collation does, or says that it is taken", async () => {
    const { status } = await put([{ slug: "INK", name: "Loud" }], "/tags");
    expect([
      [200, "Loud"],
      [409, "Ink"],
    ]).toContainEqual([status, ...(await stored("tags", "name"))]);
  });
});

describe("The input of an upsert", () => {
  const { by, gateway, send, put, refused, inVain } = open(inMemory(TABLES));

  it.each([
    ["/issues", [{ title: "x" }], "/0/code REQUIRED"],
    ["/tags", [{ name: "x" }], "/0/slug REQUIRED"],
    ["/tags", [{ slug: "a" }, { slug: null }], "/1/slug REQUIRED"],
    ["/issues", [issue("a", { tenant: 2 })], "/0/tenant READ_ONLY"],
    ["/issues", [issue("a", { title: 5 })], "/0/title INVALID"],
    ["/issues", [issue("a", { id: 4 })], "/0/id READ_ONLY"],
    ["/issues", [issue("a"), issue("b"), issue("a")], expect.stringMatching(/^\/2(\/code)? INVALID$/)],
    ["/issues", [issue("new"), issue("new")], expect.stringMatching(/^\/1(\/code)? INVALID$/)],
    [
      "/votes",
      [
        { issue: 1, day: "x" },
        { issue: "1", day: "x" },
      ],
      expect.stringMatching(/^\/1.* INVALID$/),
    ],
  ])("cannot be %s %j", async (path, body, fault) => {
    expect(await refused(body, path)).toEqual([422, fault]);
  });

  it("is a list, which may be empty, and has no If-Match", async () => {
    await inVain(async () => {
      expect(await put([])).toMatchObject({ status: 200, body: [] });
      expect(await by("planned").upsertMany("Issue", [])).toEqual({ ids: [], faults: [] });
      expect((await put(issue("a"))).status).toBe(400);
      expect((await put(issue("a"), "/issues/1")).status).toBe(405);
      expect((await send("PUT", "/issues", [issue("a")], { "if-match": '"0"' })).status).toBe(400);
      expect((await send("PATCH", "/issues", [{ id: 1, title: "x" }])).status).toBe(405);
    });
  });

  it("has only optional fields in GraphQL", () => {
    const fields = Object.values<any>((gateway.schema.getType("UpsertIssueInput") as any).getFields());
    expect(fields.map(({ name, type }) => `${name}: ${type}`)).toEqual([
      "code: String",
      "title: String",
      "origin: String",
      "state: String",
      "comments: [IssueCommentsInput!]",
    ]);
  });
});

describe("An upsert by a field that `if` hides", () => {
  it("finds a record only for a caller who sees that field", async () => {
    const users = [{ id: 7, email: "ada@example.com", name: "Ada" }];
    const User = serializer("User", {
      source: memory<any>(users),
      writes: { ...ALL, upsertBy: ["email"] },
      fields: (f) => ({
        id: t.id,
        name: f.attribute(t.string, { write: true }),
        email: f.attribute(t.string, {
          if: (_, { scope }) => scope.admin === true,
          write: { on: ["create"] },
        }),
      }),
    });
    const { as } = connect({ resources: [User] });
    const put = (admin: boolean) =>
      as({ admin }).send("PUT", "/users", [{ email: "ada@example.com", name: "Eve" }]);
    expect([(await put(false)).faults, users[0]!.name]).toEqual([["/0/email FORBIDDEN"], "Ada"]);
    expect([(await put(true)).status, users[0]!.name]).toEqual([200, "Eve"]);
  });
});

describe("Start-up with `upsertBy`", () => {
  const functions = source<any>({ list: () => [], create: (row) => row, update: () => undefined });
  const start = (writes: object, options?: object) => () =>
    createGateway({
      resources: [
        serializer("Tag", {
          source: memory<any>([]),
          writes: { create: true, update: true, ...writes },
          ...options,
          fields: (f) => ({
            id: t.id,
            slug: f.attribute(t.string, { write: true }),
            name: f.attribute(t.string, { write: { on: ["update"] } }),
          }),
        }),
      ],
    });

  it.each([
    [{ upsertBy: [] }, /`upsertBy`/],
    [{ upsertBy: true }, /`upsertBy`/],
    [{ upsertBy: [5] }, /`upsertBy`/],
    [{ upsertBy: ["slug"], create: false }, /`create`/],
    [{ upsertBy: ["slug"], update: undefined }, /`update`/],
    [{ upsertBy: ["id"] }, /"id"/],
    [{ upsertBy: ["slug", "name"] }, /"name"/],
    [{ upsertby: ["slug"] }, /Did you mean "upsertBy"/],
  ])("refuses %j", (writes, message) => {
    expect(start(writes)).toThrow(message);
  });

  it("refuses a source without transactions", () => {
    expect(start({ upsertBy: ["slug"] }, { source: functions })).toThrow(/`upsertBy`/);
  });
});
