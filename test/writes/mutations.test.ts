import { memory, mutation, RequestError, serializer, t } from "serigraph";
import { describe, expect, it } from "vitest";
import { connect, EXECUTORS } from "./client.js";

function openUsers(cache?: { ttl: number }) {
  const users = [
    { id: 1, name: "old", hidden: false },
    { id: 2, name: "other", hidden: true },
  ];
  const User = serializer("User", {
    source: memory(users),
    rows: () => ({ hidden: { eq: false } }),
    writes: { update: true },
    cache,
    fields: (f) => ({ id: t.id, name: f.attribute(t.string, { write: true }) }),
  });
  const rename = async (name: string, { find }: any) => {
    users[0] = { ...(await find(User, 1)), name };
    return find(User, 1);
  };
  const client = connect(
    {
      resources: [User],
      mutations: {
        renameUser: mutation({
          returns: User,
          args: { newName: t.string, at: t.optional(t.timestamp) },
          allow: ({ scope }) => scope.admin,
          resolve: ({ newName }, context) => rename(newName, context),
        }),
        renameAndFail: mutation({
          returns: User,
          async resolve(_, context) {
            await rename("half", context);
            throw new RequestError("It went wrong.", { status: 409 });
          },
        }),
        touchAll: mutation({ returns: [User], resolve: () => users }),
      },
      typeDefs: "extend type Mutation { renameByHand(name: String!): User }",
      resolvers: {
        Mutation: { renameByHand: (_: unknown, { name }: any, context: any) => rename(name, context) },
      },
    },
    { admin: true },
  );
  return { ...client, users };
}

describe.each([
  ["without a cache", undefined],
  ["with a cache", { ttl: 600_000 }],
])("A later read %s", (_, cache) => {
  describe.each(EXECUTORS)("%s", (executor) => {
    it.each([
      'renameUser(newName: "new")',
      'renameByHand(name: "new")',
      'updateUser(id: 1, input: { name: "new" })',
    ])("says new after %s", async (field) => {
      const client = openUsers(cache);
      expect((await client.get("/users/1")).name).toBe("old");
      const read = "updateUser(id: 1, input: {}) { name }";
      expect(
        await client[executor](`mutation { before: ${read} rename: ${field} { name } after: ${read} }`),
      ).toEqual({
        data: { before: { name: "old" }, rename: { name: "new" }, after: { name: "new" } },
      });
    });

    it("sees what a mutation wrote before it failed", async () => {
      const { data, errors } = await openUsers(cache)[executor](
        "mutation { renameAndFail { name } touchAll { name } }",
      );
      expect(data).toEqual({ renameAndFail: null, touchAll: [{ name: "half" }] });
      expect(errors).toMatchObject([{ message: "It went wrong.", extensions: { code: "CONFLICT" } }]);
    });
  });

  it.each([
    ["PATCH", "/users/1", { name: "new" }],
    ["POST", "/rename-user", { newName: "new" }],
  ])("says new in the request after %s %s", async (method, path, body) => {
    const { get, send, planned } = openUsers(cache);
    const names = async () => [
      (await get("/users/1")).name,
      (await planned("{ user(id: 1) { name } }")).data.user.name,
    ];
    expect(await names()).toEqual(["old", "old"]);
    await send(method, path, body);
    expect(await names()).toEqual(["new", "new"]);
  });
});

describe("A mutation of your own", () => {
  it("is a POST route, with arguments and answer in the adapter's spelling", async () => {
    const { status, body } = await openUsers().post("/rename-user?adapter=json_api", { "new-name": "new" });
    expect([status, body.data]).toEqual([200, { type: "users", id: "1", attributes: { name: "new" } }]);
  });

  it("gives all the faults of its arguments", async () => {
    const { status, faults } = await openUsers().post("/rename-user", { at: "soon", other: 1 });
    expect([status, ...faults]).toEqual([422, "/newName INVALID", "/at INVALID", "/other INVALID"]);
  });

  it("does not run for a GET, a form or a caller whom `allow` refuses", async () => {
    const { as, send, users } = openUsers();
    const args = { newName: "new" };
    expect((await send("GET", "/rename-user?newName=new")).status).toBe(405);
    expect((await send("POST", "/rename-user", args, { "content-type": "text/plain" })).status).toBe(415);
    expect((await as({}).post("/rename-user", args)).status).toBe(403);
    const { errors } = await as({}).planned('mutation { renameUser(newName: "new") { id } }');
    expect([errors[0].extensions.code, users[0]!.name]).toEqual(["FORBIDDEN", "old"]);
  });

  it("shows only the records that `rows` lets through", async () => {
    expect((await openUsers().post("/touch-all", {})).body).toEqual([{ id: 1, name: "old" }]);
  });
});

it("does not report a committed write as failed when its answer cannot be made", async () => {
  const notes: { id: number }[] = [];
  const Note = serializer("Note", {
    source: memory(notes),
    writes: { create: true },
    fields: (f) => ({
      id: t.id,
      preview: f.attribute(t.string, { from: () => Promise.reject(new Error("No preview.")) }),
    }),
  });
  const { post, atomic, logged } = connect({ resources: [Note] });
  const { status, headers } = await post("/notes", {});
  expect([status, headers.get("location")]).toEqual([204, "http://localhost/notes/1"]);
  expect((await atomic({ op: "add", data: { type: "notes" } })).status).toBe(204);
  expect([notes.length, ...logged.map(String)]).toEqual([2, "Error: No preview.", "Error: No preview."]);
});
