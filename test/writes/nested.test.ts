import { createGateway, memory, serializer, source, t } from "serigraph";
import { beforeEach, describe, expect, it } from "vitest";
import { EXECUTORS, graphqlFaults, identifiers } from "./client.js";
import { describeEachStore, inMemory, type Tables } from "./tables.js";
import { ALL, openWriters, refusal, times, waysFor } from "./writers.js";

const text = "varchar(40) not null";
const NESTED = { nested: true } as const;

// Ann is user 1. She cannot see milestone 3, comment 3, label 3 or estimate 2, and comment 4 is not hers.
const TABLES = {
  milestones: {
    columns: { id: "SERIAL", name: text },
    rows: ["Spring", "Summer", "secret"].map((name, index) => ({ id: index + 1, name })),
  },
  issues: {
    columns: { id: "SERIAL", title: text, milestone_id: "integer references milestones (id)" },
    rows: [
      { id: 1, title: "First", milestone_id: 1 },
      { id: 2, title: "Second", milestone_id: 3 },
      { id: 3, title: "Third" },
    ],
  },
  comments: {
    columns: {
      id: "SERIAL",
      body: `${text} unique`,
      mark: "varchar(40)",
      issue_id: "integer not null references issues (id)",
      author_id: "integer not null",
    },
    rows: [
      { id: 1, body: "Mine", issue_id: 1, author_id: 1 },
      { id: 2, body: "Elsewhere", issue_id: 2, author_id: 1 },
      { id: 3, body: "secret", issue_id: 1, author_id: 1 },
      { id: 4, body: "Theirs", issue_id: 1, author_id: 2 },
      { id: 5, body: "Spare", issue_id: 1, author_id: 1 },
    ],
  },
  reactions: {
    columns: { id: "SERIAL", name: text, comment_id: "integer not null references comments (id)" },
    rows: [{ id: 1, name: "up", comment_id: 1 }],
  },
  estimates: {
    columns: { id: "SERIAL", hours: "integer not null", issue_id: "integer unique references issues (id)" },
    rows: [
      { id: 1, hours: 3, issue_id: 1 },
      { id: 2, hours: 99, issue_id: 2 },
    ],
  },
  labels: {
    columns: { id: "SERIAL", name: text },
    rows: ["bug", "idea", "secret"].map((name, index) => ({ id: index + 1, name })),
  },
  issue_labels: {
    columns: {
      issue_id: "integer not null references issues (id)",
      label_id: "integer not null references labels (id)",
    },
    key: ["issue_id", "label_id"],
    rows: [
      { issue_id: 1, label_id: 1 },
      { issue_id: 1, label_id: 3 },
      { issue_id: 2, label_id: 2 },
    ],
  },
  notes: {
    columns: { id: "SERIAL", body: text, owner_type: "varchar(40)", owner_id: "integer" },
    rows: [
      { id: 1, body: "On the issue", owner_type: "Issue", owner_id: 1 },
      { id: 2, body: "On the milestone", owner_type: "Milestone", owner_id: 1 },
    ],
  },
};

const RELATIONSHIPS = {
  milestone: "milestones",
  comments: "comments",
  reactions: "reactions",
  estimate: "estimates",
  labels: "labels",
  notes: "notes",
};

function open(tables: Tables<keyof typeof TABLES>) {
  const { sources } = tables;
  const seen: { rules: any[]; hooks: string[] } = { rules: [], hooks: [] };
  beforeEach(() => Object.values(seen).forEach((list) => list.splice(0)));
  const after = ({ action, record }: any) =>
    void seen.hooks.push(`${action} ${record.title ?? record.body ?? record.name}`);
  const filled = { validate: (value: string) => (value === "" ? "It cannot be empty." : undefined) };
  const named = (f: any) => ({ id: t.id, name: f.attribute(t.string, { write: filled }) });
  const rows = () => ({ name: { ne: "secret" } });
  const isAuthor = ({ scope, record }: any) => record.author_id === scope.userId;

  const Milestone = serializer("Milestone", { source: sources.milestones, rows, writes: ALL, fields: named });
  const Label = serializer("Label", { source: sources.labels, rows, writes: ALL, fields: named });
  const Reaction = serializer("Reaction", {
    source: sources.reactions,
    writes: { create: true, after },
    fields: named,
  });
  const Estimate = serializer("Estimate", {
    source: sources.estimates,
    rows: () => ({ hours: { lt: 99 } }),
    writes: ALL,
    fields: (f) => ({ id: t.id, hours: f.attribute(t.integer, { write: true }) }),
  });
  const Note = serializer("Note", {
    source: sources.notes,
    writes: ALL,
    fields: (f) => ({
      id: t.id,
      body: f.attribute(t.string, { write: true }),
      kind: f.attribute(t.optional(t.string), { from: "owner_type", write: { on: ["update"] } }),
    }),
  });
  const Comment: any = serializer("Comment", {
    source: sources.comments,
    rows: () => ({ body: { ne: "secret" } }),
    writes: {
      create: ({ input }: any) => seen.rules.push(input) && input.body !== "Refused",
      update: isAuthor,
      delete: isAuthor,
      after,
    },
    fields: (f) => ({
      id: t.id,
      body: f.attribute(t.string, { write: filled }),
      mark: f.attribute(t.optional(t.string), { write: { allow: ({ scope }) => scope.admin } }),
      author: f.attribute(t.integer, {
        from: "author_id",
        write: { on: ["create"], set: ({ scope }) => scope.userId },
      }),
      issue: f.belongsTo(() => Issue, { foreignKey: "issue_id", write: { required: true } }),
      reactions: f.hasMany(() => Reaction, { foreignKey: "comment_id", write: NESTED }),
    }),
  });
  const Issue: any = serializer("Issue", {
    source: sources.issues,
    writes: {
      create: true,
      update: ({ input, scope }: any) => seen.rules.push(input) && !scope.isGuest,
      bulk: true,
      after,
    },
    fields: (f) => ({
      id: t.id,
      title: f.attribute(t.string, { write: filled }),
      milestone: f.belongsTo(() => Milestone, { foreignKey: "milestone_id", write: NESTED }),
      estimate: f.hasOne(() => Estimate, { foreignKey: "issue_id", write: NESTED }),
      comments: f.hasMany(() => Comment, { foreignKey: "issue_id", write: NESTED }),
      labels: f.hasMany(() => Label, {
        through: sources.issue_labels,
        foreignKey: "issue_id",
        otherKey: "label_id",
        write: NESTED,
      }),
      notes: f.hasMany(() => Note, {
        foreignKey: "owner_id",
        rows: () => ({ owner_type: { eq: "Issue" } }),
        write: NESTED,
      }),
    }),
  });
  return { ...openWriters(tables, { Issue }, { relationships: RELATIONSHIPS, caller: { userId: 1 } }), seen };
}

const WHOLE = `{ title milestone { name } estimate { hours } labels { name } notes { body }
  comments { body author reactions { name } } }`;

describeEachStore("A nested write", TABLES, (tables) => {
  const { by, as, post, patch, planned, jsonApi, atomic, stored, inVain, seen, targets, logged } =
    open(tables);
  const read = async (id: unknown) => (await planned(`{ issue(id: ${String(id)}) ${WHOLE} }`)).data.issue;
  const refused = async (id: number, body: object) =>
    refusal(await inVain(() => patch(`/issues/${id}`, body)));

  describe.each(waysFor(tables))("by %s", (way) => {
    it("creates, updates and deletes through every kind of association", async () => {
      const input = {
        title: "New",
        milestone: { name: "Autumn" },
        estimate: { hours: 2 },
        labels: [{ name: "a" }, { name: "b" }],
        notes: [{ body: "Noted" }],
        comments: [{ body: "One", reactions: [{ name: "x" }, { name: "y" }] }, { body: "Two" }],
      };
      const { ids, faults } = await by(way).create("Issue", input);
      expect(faults).toEqual([]);
      expect(await read(ids[0])).toEqual({
        ...input,
        comments: input.comments.map((each) => ({ reactions: [], author: 1, ...each })),
      });

      const changed = await by(way).update("Issue", 1, {
        milestone: { id: 1, name: "May" },
        estimate: { id: 1, _destroy: true },
        labels: [{ name: "c" }, { id: 1, _destroy: true }],
        comments: [
          { body: "Three" },
          { id: 5, _destroy: true },
          { id: 1, body: "Edited", reactions: [{ name: "z" }] },
        ],
      });
      expect(changed).toEqual({ ids: ["1"], faults: [] });
      expect(await read(1)).toEqual({
        title: "First",
        milestone: { name: "May" },
        estimate: null,
        labels: [{ name: "c" }],
        notes: [{ body: "On the issue" }],
        comments: [
          { body: "Edited", author: 1, reactions: [{ name: "up" }, { name: "z" }] },
          { body: "Theirs", author: 2, reactions: [] },
          { body: "Three", author: 1, reactions: [] },
        ],
      });
      expect(await stored("labels", "name")).toEqual(["idea", "secret", "a", "b", "c"]);
      expect(await stored("estimates", "hours")).toEqual(["99", "2"]);
      expect(await stored("comments", "body")).toEqual(
        "Edited Elsewhere secret Theirs One Two Three".split(" "),
      );
    });

    it("points into the input, and leaves nothing behind", async () => {
      const faultsOf = async (input: object) => (await by(way).update("Issue", 1, input)).faults;
      await inVain(async () => {
        const comments = [{ body: "Fine" }, { reactions: [{ name: "x" }, { name: "" }] }];
        expect((await faultsOf({ title: "", milestone: { name: "" }, comments })).sort()).toEqual([
          "comments.1.body REQUIRED",
          "comments.1.reactions.1.name INVALID",
          "milestone.name INVALID",
          "title INVALID",
        ]);
        expect(await faultsOf({ title: "New", comments: [{ body: "Fine" }, { id: 2, body: "x" }] })).toEqual([
          expect.stringMatching(/^comments\.1(\.id)? NOT_FOUND$/),
        ]);
      });
    });
  });

  it.each([
    ["comments", [{ id: 2, body: "x" }], "another parent's"],
    ["comments", [{ id: 2, _destroy: true }], "another parent's"],
    ["comments", [{ id: 2 }], "another parent's"],
    ["comments", [{ id: 3, body: "x" }], "hidden"],
    ["comments", [{ id: 3, _destroy: true }], "hidden"],
    ["comments", [{ id: "no number", body: "x" }], "nobody's"],
    ["labels", [{ id: 2, name: "x" }], "another parent's"],
    ["labels", [{ id: 3, _destroy: true }], "hidden"],
    ["notes", [{ id: 2, body: "x" }], "another type's"],
    ["milestone", { id: 2, name: "x" }, "another parent's"],
    ["estimate", { id: 2, hours: 1 }, "another parent's"],
  ])("does not find the %s %j, which is %s", async (name, value, _) => {
    const pointer = Array.isArray(value) ? `/${name}/0` : `/${name}`;
    expect(await refused(1, { title: "New", [name]: value })).toEqual([422, `${pointer}/id NOT_FOUND`]);
  });

  it("says the same of a hidden record, another parent's and a missing one", async () => {
    const messages = new Set();
    for (const id of [2, 3, 9])
      messages.add((await patch("/issues/1", { comments: [{ id }] })).body.detail.replace(id, "N"));
    expect(messages.size).toBe(1);
  });

  it("finds no existing record under a new parent, or under another parent of the batch", async () => {
    await inVain(async () => {
      expect((await post("/issues", { title: "New", comments: [{ id: 1 }] })).faults).toEqual([
        "/comments/0/id NOT_FOUND",
      ]);
      expect((await post("/issues", { title: "New", milestone: { id: 1, name: "x" } })).faults).toEqual([
        "/milestone/id NOT_FOUND",
      ]);
      const both = [1, 2].map((id) => ({ id, comments: [{ id: 1, body: `By ${id}` }] }));
      expect((await patch("/issues", both)).faults).toEqual(["/1/comments/0/id NOT_FOUND"]);
    });
  });

  it.each([
    ["create rule", [{ body: "Fine" }, { body: "Refused" }], [403, "/comments/1 FORBIDDEN"]],
    [
      "update rule",
      [
        { id: 1, body: "x" },
        { id: 4, body: "y" },
      ],
      [403, "/comments/1 FORBIDDEN"],
    ],
    [
      "update rule for its own children",
      [{ id: 4, reactions: [{ name: "x" }] }],
      [403, "/comments/0 FORBIDDEN"],
    ],
    ["delete rule", [{ id: 4, _destroy: true }], [403, "/comments/0 FORBIDDEN"]],
    ["allow", [{ body: "x", mark: "y" }], [403, "/comments/0/mark FORBIDDEN"]],
    ["set", [{ body: "x", author: 2 }], [422, "/comments/0/author READ_ONLY"]],
    ["fields", [{ body: "x", bdy: 2 }], [422, "/comments/0/bdy UNKNOWN_FIELD"]],
    ["link to the parent", [{ body: "x", issue: 2 }], [422, "/comments/0/issue READ_ONLY"]],
    ["link to the parent, by its key", [{ id: 1, issue_id: 2 }], [422, "/comments/0/issue_id READ_ONLY"]],
    [
      "lack of update",
      [{ id: 1, reactions: [{ id: 1, name: "x" }] }],
      [403, "/comments/0/reactions/0 FORBIDDEN"],
    ],
    [
      "lack of delete",
      [{ id: 1, reactions: [{ id: 1, _destroy: 1 }] }],
      [403, "/comments/0/reactions/0 FORBIDDEN"],
    ],
  ])("keeps to the child's %s", async (_, comments, expected) => {
    expect(await refused(1, { title: "New", comments })).toEqual(expected);
  });

  it.each([
    [{ labels: [{ name: "fine" }, { name: "secret" }] }, "/labels/1"],
    [{ labels: [{ id: 1, name: "secret" }] }, "/labels/0"],
    [{ milestone: { name: "secret" } }, "/milestone"],
    [{ estimate: { id: 1, hours: 100 } }, "/estimate"],
    [{ notes: [{ id: 1, kind: "Milestone" }] }, "/notes/0"],
  ])("is undone if %j hides the child or takes it out of the association", async (body, pointer) => {
    expect(await refused(1, body)).toEqual([403, `${pointer} FORBIDDEN`]);
  });

  it("needs the parent's rule, even if only a child changes", async () => {
    const guest = as({ userId: 1, isGuest: true });
    for (const body of [{ comments: [{ id: 1, body: "x" }] }, { milestone: { id: 1, name: "x" } }])
      expect(refusal(await inVain(() => guest.patch("/issues/1", body)))).toEqual([403, "FORBIDDEN"]);
  });

  it("writes nothing for an item that is only an id, and keeps what is not listed", async () => {
    const body = { comments: [{ id: 4 }, { id: 1, _destroy: false }], labels: [], milestone: { id: 1 } };
    expect((await inVain(() => patch("/issues/1", body))).status).toBe(200);
    expect(seen.hooks).toEqual(["update First"]);
  });

  describe("in JSON:API, with nothing but identifiers", () => {
    const issue = (name: string, ...ids: number[]) => ({
      type: "issues",
      id: "1",
      relationships: { [name]: { data: identifiers(name, ...ids) } },
    });
    const send = async (data: object) => refusal(await inVain(() => jsonApi("PATCH", "/issues/1", data)));

    it.each([
      ["comments", []],
      ["comments", [1, 4]],
      ["comments", [1, 4, 4]],
      ["labels", []],
    ])("refuses to replace the %s with %j", async (name, ids) => {
      const data = issue(name, ...ids);
      expect(await send(data)).toEqual([403, `/data/relationships/${name} FORBIDDEN`]);
      expect((await inVain(() => atomic({ op: "update", data }))).status).toBe(403);
    });

    it("does not find another parent's record", async () => {
      expect(await send(issue("comments", 1, 4, 5, 2))).toEqual([404, expect.stringContaining("/data/3")]);
    });

    it("changes nothing if all the visible records are listed, and takes none on a create", async () => {
      expect(await send(issue("comments", 5, 1, 4))).toEqual([200]);
      expect(await send(issue("labels", 1))).toEqual([200]);
      const created = { ...issue("comments"), id: undefined, attributes: { title: "New" } };
      expect((await jsonApi("POST", "/issues", created)).status).toBe(201);
    });
  });

  it.each([[1], ["1"], ["true"]])("takes %j for `_destroy`", async (_destroy) => {
    expect((await patch("/issues/1", { comments: [{ id: 5, _destroy }] })).status).toBe(200);
    expect(await stored("comments", "id")).toEqual(["1", "2", "3", "4"]);
  });

  it("shows the rules the input as plain objects, and the child its parent", async () => {
    const body = { comments: [{ body: "x" }, { id: 5, _destroy: true }], milestone: { id: 1, name: "May" } };
    await patch("/issues/1", body);
    const [parent, child] = JSON.parse(JSON.stringify(seen.rules), (key, value) =>
      key === "id" || key === "issue" ? Number(value) : value,
    );
    expect(parent).toMatchObject(body);
    expect(child).toEqual({ body: "x", author: 1, issue: 1 });
  });

  it("runs the hooks of children before those of their parents", async () => {
    const comments = ["a", "b"].map((body) => ({ body, reactions: [{ name: body.toUpperCase() }] }));
    await post("/issues", { title: "New", comments });
    expect(seen.hooks).toEqual(["A", "B", "a", "b", "New"].map((each) => `create ${each}`));
  });

  it("sets the conditions of the association on a new child", async () => {
    await patch("/issues/2", { notes: [{ body: "New" }] });
    expect((await stored("notes", "body", "owner_type", "owner_id")).at(-1)).toBe("New Issue 2");
  });

  it("gives a hasOne a record only if it has none", async () => {
    expect(await refused(1, { estimate: { hours: 1 } })).toEqual([409, "/estimate CONFLICT"]);
    expect((await patch("/issues/3", { estimate: { hours: 1 } })).body.estimate.hours).toBe(1);
    expect(await stored("estimates", "issue_id", "hours")).toEqual(["1 3", "2 99", "3 1"]);
  });

  it("points a belongsTo at its new record, and keeps the old one", async () => {
    expect((await patch("/issues/1", { milestone: { name: "Autumn" } })).body.milestone.name).toBe("Autumn");
    expect(await stored("milestones", "name")).toEqual(["Spring", "Summer", "secret", "Autumn"]);
  });

  it("clears a belongsTo whose record it deletes", async () => {
    const { status, body } = await patch("/issues/1", { milestone: { id: 1, _destroy: true } });
    expect([status, body.milestone]).toEqual([200, null]);
    expect(await stored("issues", "milestone_id")).toEqual(["null", "3", "null"]);
    expect(await stored("milestones", "id")).toEqual(["2", "3"]);
  });

  it("does not reach a hidden record through a to-one association", async () => {
    expect(await refused(2, { milestone: { id: 3, name: "x" } })).toEqual([422, "/milestone/id NOT_FOUND"]);
    expect(await refused(2, { estimate: { id: 2, _destroy: true } })).toEqual([
      422,
      "/estimate/id NOT_FOUND",
    ]);
  });

  it("takes as many source calls for many records as for few", async () => {
    const callsFor = async (count: number) => {
      const issues = times(count, (issue) => ({
        title: `${count}.${issue}`,
        milestone: { name: `${count}.${issue}` },
        labels: [{ name: `${count}.${issue}` }],
        comments: times(count, (each) => ({
          body: `${count}.${issue}.${each}`,
          reactions: [{ name: `r${each}` }],
        })),
      }));
      const { status, body } = await post("/issues?include=milestone,labels,comments.reactions", issues);
      expect([status, body]).toMatchObject([201, issues]);
      return targets().sort();
    };
    expect(await callsFor(6)).toEqual(await callsFor(2));
  });

  it("gives each parent its own records from one input", async () => {
    await by("planned").updateMany("Issue", [3, 1], { notes: [{ body: "Shared" }] });
    expect((await stored("notes", "body", "owner_id")).slice(2)).toEqual(["Shared 3", "Shared 1"]);
  });

  it("can be followed by an operation on the new parent", async () => {
    const data = (body: string) => ({
      type: "issues",
      lid: "new",
      attributes: { title: body },
      relationships: { comments: { data: [{ type: "comments", attributes: { body } }] } },
    });
    const { body } = await atomic({ op: "add", data: data("a") }, { op: "update", data: data("b") });
    expect(await read(body["atomic:results"][0].data.id)).toMatchObject({
      title: "b",
      comments: [{ body: "a" }, { body: "b" }],
    });
  });

  if (tables.kind === "memory") return;

  it("points at the child that breaks a constraint", async () => {
    expect(await refused(1, { comments: [{ body: "a" }, { body: "Elsewhere" }, { body: "b" }] })).toEqual([
      409,
      "/comments/1/body TAKEN",
    ]);
    expect(
      await refused(1, {
        comments: [
          { id: 5, _destroy: true },
          { id: 1, _destroy: true },
        ],
      }),
    ).toEqual([409, "/comments/1 IN_USE"]);
    expect(logged).toEqual([]);
  });

  it("lets a new child take a unique value from one that it deletes", async () => {
    const { status } = await patch("/issues/1", { comments: [{ id: 5, _destroy: true }, { body: "Spare" }] });
    expect([status, (await stored("comments", "body")).at(-1)]).toEqual([200, "Spare"]);
  });
});

describe("Nested input", () => {
  const { gateway, patch, jsonApi, stored, inVain, ...client } = open(inMemory(TABLES));

  it.each([
    { comments_attributes: [{ id: "1", body: "Edited" }, { body: "New" }] },
    { commentsAttributes: { 0: { id: "1", body: "Edited", _destroy: "0" }, 1712345: { body: "New" } } },
  ])("is read in the forms of Rails: %j", async (body) => {
    expect((await patch("/issues/1", body)).status).toBe(200);
    expect(await stored("comments", "body")).toEqual([
      "Edited",
      "Elsewhere",
      "secret",
      "Theirs",
      "Spare",
      "New",
    ]);
  });

  it.each([
    [{ comments: [1] }, "/comments/0 INVALID"],
    [{ comments: [null] }, "/comments/0 INVALID"],
    [{ comments: null }, "/comments INVALID"],
    [{ comments: "text" }, "/comments INVALID"],
    [{ comments: [[]] }, "/comments/0 INVALID"],
    [{ milestone: 2 }, "/milestone INVALID"],
    [{ milestone: null }, "/milestone INVALID"],
    [{ milestone: [{ name: "x" }] }, "/milestone INVALID"],
    [{ comments: [{ id: {}, body: "x" }] }, "/comments/0/id INVALID"],
    [{ comments: [{ id: 5, _destroy: "perhaps" }] }, "/comments/0/_destroy INVALID"],
    [{ comments_attributes: { 7: { body: "" } } }, "/comments_attributes/7/body INVALID"],
    [{ comments: [], comments_attributes: [] }, "/comments_attributes INVALID"],
  ])("is refused as %j", async (body, expected) => {
    expect(refusal(await inVain(() => patch("/issues/1", body)))).toEqual([422, expected]);
  });

  it.each([
    { comment_ids: [2] },
    { milestone_id: 2 },
    { comments: [{ body: "x", _destroy: true }] },
    {
      comments: [
        { id: 5, _destroy: true },
        { id: 5, body: "x" },
      ],
    },
  ])("cannot be %j", async (body) => {
    expect((await inVain(() => patch("/issues/1", body))).status).toBe(422);
  });

  it("has pointers and statuses of its own in JSON:API", async () => {
    const send = async (...data: object[]) =>
      refusal(
        await inVain(() =>
          jsonApi("PATCH", "/issues/1", { type: "issues", id: "1", relationships: { comments: { data } } }),
        ),
      );
    const at = "/data/relationships/comments/data/0";
    expect(await send({ type: "comments" })).toEqual([422, `${at}/attributes/body REQUIRED`]);
    expect(await send({ type: "comments", id: "2", attributes: { body: "x" } })).toEqual([
      404,
      expect.stringContaining(at),
    ]);
    expect(await send({ type: "labels", id: "1" })).toEqual([409, `${at}/type CONFLICT`]);
  });

  it("cannot be sent to a relationship", async () => {
    const data = [{ type: "comments", id: "2" }];
    await inVain(async () => {
      for (const method of ["POST", "PATCH", "DELETE"])
        expect([403, 405]).toContain(
          (await jsonApi(method, "/issues/1/relationships/comments", data)).status,
        );
      const ref = { type: "issues", id: "1", relationship: "comments" };
      for (const op of ["add", "update", "remove"])
        expect((await client.atomic({ op, ref, data: [{ type: "comments", id: "5" }] })).status).toBe(403);
    });
  });

  it("has a GraphQL type with optional fields, and without the link to the parent", () => {
    const fields = Object.values<any>((gateway.schema.getType("IssueCommentsInput") as any).getFields());
    expect(fields.map(({ name, type }) => `${name}: ${type}`).sort()).toEqual([
      "_destroy: Boolean",
      "body: String",
      "id: ID",
      "mark: String",
      "reactions: [CommentReactionsInput!]",
    ]);
  });

  it.each(EXECUTORS)("has paths that start at the argument in GraphQL, %s", async (executor) => {
    const result = await client[executor](
      "mutation { updateIssue(id: 1, input: { comments: [{}] }) { id } }",
    );
    expect(graphqlFaults(result)).toEqual(["input.comments.0.body REQUIRED"]);
  });

  it("comes from `parse` as plain objects", async () => {
    const Part = serializer("Part", {
      fields: (f) => ({ id: t.id, size: f.attribute(t.integer, { write: true }) }),
    });
    const Kit = serializer("Kit", { fields: (f) => ({ parts: f.hasMany(() => Part, { write: NESTED }) }) });
    const parts = [{ size: 1 }, { id: "4", size: 2 }, { id: "5", _destroy: true }];
    expect(await gateway.parse(Kit, { parts }, { action: "update" })).toEqual({ parts });
  });
});

const TEAMS = {
  teams: {
    columns: { id: "SERIAL", name: text, parent_id: "integer references teams (id) on delete cascade" },
  },
  members: {
    columns: {
      team_id: "integer not null references teams (id)",
      person: "integer not null",
      role: "varchar(9)",
    },
    key: ["team_id", "person"],
  },
};

describeEachStore("A parent that only its members see", TEAMS, (tables) => {
  const Member: any = serializer("Member", {
    source: tables.sources.members,
    rows: () => ({ team: true }),
    writes: ALL,
    fields: (f) => ({
      id: t.id,
      person: f.attribute(t.integer, { write: true }),
      role: f.attribute(t.optional(t.string), { write: true }),
      team: f.belongsTo(() => Team, { foreignKey: "team_id", write: true }),
    }),
  });
  const Team: any = serializer("Team", {
    source: tables.sources.teams,
    rows: ({ scope }) => scope.admin === true || { members: { person: { eq: scope.userId } } },
    writes: ALL,
    fields: (f) => ({
      id: t.id,
      name: f.attribute(t.string, { write: true }),
      members: f.hasMany(() => Member, { foreignKey: "team_id", write: NESTED }),
      teams: f.hasMany(() => Team, { foreignKey: "parent_id", write: NESTED }),
    }),
  });
  const settings = { caller: { userId: 1 }, limits: { depth: 3, tokens: 50 } };
  const { post, patch, as, stored, inVain } = openWriters(tables, { Team }, settings);
  const members = (...people: number[]) => people.map((person) => ({ person }));

  it("is created with the membership that shows it", async () => {
    const team = { name: "Ink", members: members(1, 2), teams: [{ name: "Red", members: members(1) }] };
    expect(await post("/teams", team)).toMatchObject({
      status: 201,
      body: { members: team.members, teams: [{ name: "Red" }] },
    });
    expect(await stored("members", "person")).toEqual(["1", "2", "1"]);
  });

  it("is not created without it", async () => {
    await inVain(async () => {
      expect((await post("/teams", { name: "Ink", members: members(2) })).status).toBe(403);
      const team = { name: "Ink", members: members(1), teams: [{ name: "Red", members: members(2) }] };
      expect((await post("/teams", team)).status).toBe(403);
    });
  });

  it("has its members changed by their composite ids, but not by a caller who would leave or is none", async () => {
    const { id } = (await post("/teams", { name: "Ink", members: members(1, 2, 3) })).body;
    await inVain(async () => {
      expect((await patch(`/teams/${id}`, { members: [{ id: `${id},1`, _destroy: true }] })).status).toBe(
        403,
      );
      expect((await as({ userId: 9 }).patch(`/teams/${id}`, { members: members(9) })).status).toBe(404);
    });
    await patch(`/teams/${id}`, {
      members: [
        { id: `${id},2`, _destroy: true },
        { id: `${id},3`, role: "lead" },
      ],
    });
    expect(await stored("members", "person", "role")).toEqual(["1 null", "3 lead"]);
  });

  it("nests as deeply as `limits.depth`, and takes as many records as `limits.tokens`", async () => {
    const admin = as({ admin: true });
    const chain = (depth: number): object => ({
      name: `${depth}`,
      teams: depth > 0 ? [chain(depth - 1)] : undefined,
    });
    const wide = {
      name: "Wide",
      teams: times(6, () => ({ name: "x", members: members(...times(9, Number)) })),
    };
    await inVain(async () => {
      expect((await admin.post("/teams", chain(4))).body).toMatchObject({ status: 400, limit: "depth" });
      expect((await admin.post("/teams", wide)).body).toMatchObject({ status: 400, limit: "tokens" });
    });
    expect((await admin.post("/teams", chain(3))).status).toBe(201);
    const rows = await tables.rows("teams");
    expect(rows.map(({ parent_id }) => parent_id)).toEqual([null, ...rows.slice(0, 3).map(({ id }) => id)]);
  });
});

const SITE = {
  topics: { columns: { id: "SERIAL" }, rows: [{ id: 1 }] },
  texts: {
    columns: { id: "SERIAL", kind: text, topic_id: "integer" },
    rows: [
      { id: 1, kind: "Post", topic_id: 1 },
      { id: 2, kind: "Page" },
      { id: 3, kind: "Post", topic_id: 1 },
    ],
  },
  remarks: {
    columns: { id: "SERIAL", body: text, state: "integer", owner_type: "varchar(9)", owner_id: "integer" },
    rows: ["Old", "Latest"].map((body, index) => ({ id: index + 1, body, owner_type: "Post", owner_id: 1 })),
  },
};

describeEachStore("A nested association that shares its columns", SITE, (tables) => {
  const { sources } = tables;
  const inputs: object[] = [];
  const remarksOf = (f: any, target: () => any, type: string, more?: object) =>
    f.hasMany(target, {
      foreignKey: "owner_id",
      rows: () => ({ owner_type: { eq: type }, ...more }),
      write: NESTED,
    });
  const remark = (name: string, fields: (f: any) => object): any =>
    serializer(name, {
      source: sources.remarks,
      writes: { ...ALL, create: ({ input }: any) => inputs.push(input) },
      fields: (f) => ({
        id: t.id,
        body: f.attribute(t.string, { write: true }),
        state: f.attribute(t.optional(t.enum("draft", "live").stored({ draft: 0, live: 1 }))),
        ...fields(f),
      }),
    });
  const Remark = remark("Remark", (f) => ({
    owner: f.belongsTo(() => ({ Post, Page }), {
      foreignKey: "owner_id",
      typeColumn: "owner_type",
      write: true,
    }),
  }));
  const Aside = remark("Aside", (f) => ({ post: f.belongsTo(() => Post, { foreignKey: "owner_id" }) }));
  const Reply = remark("Reply", (f) => ({
    post: f.belongsTo(() => Post, {
      foreignKey: "owner_id",
      write: { validate: (id: string) => (id === "3" ? "This post is closed." : undefined) },
    }),
  }));
  const Topic = serializer("Topic", {
    source: sources.topics,
    writes: ALL,
    fields: (f) => ({ id: t.id, asides: remarksOf(f, () => Aside, "Topic") }),
  });
  const Post: any = serializer("Post", {
    source: sources.texts,
    rows: () => ({ kind: { eq: "Post" } }),
    writes: { ...ALL, bulk: true },
    fields: (f) => ({
      id: t.id,
      topic: f.belongsTo(() => Topic, { foreignKey: "topic_id", write: NESTED }),
      oldTopic: f.belongsTo(() => Topic, { foreignKey: "topic_id", write: true }),
      remarks: remarksOf(f, () => Remark, "Post", { state: { eq: "live" } }),
      replies: remarksOf(f, () => Reply, "Post"),
      latest: f.hasOne(() => Remark, { foreignKey: "owner_id", order: { id: "desc" }, write: NESTED }),
    }),
  });
  const Page: any = serializer("Page", {
    source: sources.texts,
    rows: () => ({ kind: { eq: "Page" } }),
    writes: ALL,
    fields: (f) => ({ id: t.id, remarks: remarksOf(f, () => Remark, "Page") }),
  });
  const { patch, stored, inVain } = openWriters(tables, { Post, Page, Topic });

  it("gives a child the type of its own parent, where two types have one table", async () => {
    for (const path of ["/posts/1", "/pages/2"])
      expect(refusal(await patch(path, { remarks: [{ body: "New" }] }))).toEqual([200]);
    expect((await stored("remarks", "owner_type", "owner_id", "state")).slice(2)).toEqual([
      "Post 1 1",
      "Page 2 null",
    ]);
  });

  it("does not show a rule the parent's id under an association to another type", async () => {
    await patch("/topics/1", { asides: [{ body: "New" }] });
    expect(inputs.at(-1)).toEqual({ body: "New" });
  });

  it("is checked by the `validate` of the child's link to its parent", async () => {
    expect((await inVain(() => patch("/posts/3", { replies: [{ body: "New" }] }))).status).toBe(422);
    expect((await patch("/posts/1", { replies: [{ body: "New" }] })).status).toBe(200);
  });

  it("reaches only the record that a hasOne shows", async () => {
    expect(refusal(await inVain(() => patch("/posts/1", { latest: { id: 1, body: "x" } })))).toEqual([
      422,
      "/latest/id NOT_FOUND",
    ]);
    await patch("/posts/1", { latest: { id: 2, body: "x" } });
    expect(await stored("remarks", "body")).toEqual(["Old", "x"]);
  });

  it.each([
    [{ oldTopic: 1, topic: {} }],
    [{ topic: {}, oldTopic: null }],
    [{ oldTopic: 1, topic: { id: 1, _destroy: true } }],
  ])("refuses %j, which gives one foreign key two values", async (input) => {
    const answer = await inVain(() => patch("/posts/1", input));
    expect([...refusal(answer), answer.body.detail]).toEqual([
      422,
      "/oldTopic INVALID",
      "Send either oldTopic or topic.",
    ]);
  });

  it("takes an id and a nested record that agree", async () => {
    expect(refusal(await inVain(() => patch("/posts/1", { oldTopic: 1, topic: { id: 1 } })))).toEqual([200]);
  });

  it("lets several parents send back the id of the record that they share", async () => {
    const posts = [1, 3].map((id) => ({ id, topic: { id: 1 } }));
    expect(refusal(await inVain(() => patch("/posts", posts)))).toEqual([200]);
  });
});

describe("Start-up with a nested association", () => {
  const target = (name: string, options?: object) =>
    serializer(name, { source: memory<any>([]), writes: ALL, ...options, fields: () => ({ id: t.id }) });
  const [Part, Tool] = [target("Part"), target("Tool")];
  const Remote = target("Remote", {
    source: source<any>({ list: () => [], create: (row) => row }),
    writes: { create: true },
  });
  const ReadOnly = target("ReadOnly", { writes: undefined });
  const start = (field: (f: any) => any) => () =>
    createGateway({
      resources: [
        serializer("Kit", {
          source: memory<any>([]),
          writes: ALL,
          fields: (f) => ({ id: t.id, parts: field(f) }),
        }),
      ],
    });

  it.each<[string, (f: any) => unknown, RegExp]>([
    [
      "an array of ids",
      (f) => f.hasMany(() => Part, { ids: "part_ids", write: NESTED }),
      /`nested` needs a `foreignKey`/,
    ],
    [
      "several targets",
      (f) => f.belongsTo(() => ({ Part, Tool }), { foreignKey: "a", typeColumn: "b", write: NESTED }),
      /`nested` needs a single target/,
    ],
    ["an attribute", (f) => f.attribute(t.string, { write: NESTED }), /nested/],
    [
      "a target without `writes`",
      (f) => f.hasMany(() => ReadOnly, { foreignKey: "a", write: NESTED }),
      /ReadOnly has no `writes`\.\s+Give ReadOnly `writes: \{ create: true \}`/,
    ],
    [
      "a target in another store",
      (f) => f.hasMany(() => Remote, { foreignKey: "a", write: NESTED }),
      /transaction/,
    ],
    [
      "a parent in another store",
      (f) => f.belongsTo(() => Remote, { foreignKey: "a", write: NESTED }),
      /transaction/,
    ],
  ])("refuses %s", (_, field, message) => {
    expect(start(field)).toThrow(message);
    expect(start(field)).toThrow("Kit.parts");
  });
});
