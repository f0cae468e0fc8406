import { createGateway, memory, query, RequestError, serializer, t } from "serigraph";
import { expect, test } from "vitest";
import { openProtocols, range } from "../support/protocols.js";

// A batch is sent in a microtask, so loads that take different numbers of them to get there would be split.

function open(hasRule: boolean) {
  const users = range(9).map((id) => ({ id, companyId: id }));
  const Company = serializer("Company", {
    source: memory(range(9).map((id) => ({ id, name: `c${id}` }))),
    rows: () => ({ id: { gt: 0 } }),
    fields: () => ({ id: t.id, name: t.string }),
  });
  const User = serializer("User", {
    source: memory(users),
    rows: (): any => (hasRule ? { company: true } : true),
    fields: (f) => ({ id: t.id, company: f.belongsTo(() => Company, { foreignKey: "companyId" }) }),
  });
  const Post = serializer("Post", {
    source: memory(range(5).map((id) => ({ id, userId: id, readerIds: [id + 4] }))),
    fields: (f) => ({
      id: t.id,
      user: f.belongsTo(() => User, { foreignKey: "userId" }),
      readers: f.hasMany(() => User, { ids: "readerIds" }),
      loaded: f.belongsTo(() => User, {
        key: "userId",
        load: (ids: readonly number[]) => ids.map((id) => users[id - 1]),
      }),
      firm: f.attribute(t.string, { through: "user.company", from: "name" }),
    }),
  });
  return openProtocols({
    resources: [Post],
    queries: { some: query({ returns: [Post], rows: () => ({ id: { lt: 3 } }) }) },
  });
}

test.each([
  ["one key and several", false, "{ post(id: 1) { firm } posts(limit: 3, offset: 2) { firm } }"],
  ["a source and a `load` function", true, "{ some { readers { id } loaded { id } } }"],
])("what %s lead to is one batch", async (_, hasRule, operation) => {
  const { planned, calls } = open(hasRule);
  expect((await planned(operation)).errors).toBeUndefined();
  expect(calls.filter(({ target }) => target === "User.company").map(({ keys }) => keys)).toEqual([4]);
});

test("a rule that throws does not overtake the error of an earlier field", async () => {
  const refuse = (status: number): never => {
    throw new RequestError("No.", { status });
  };
  const User = serializer("User", {
    source: memory([{ id: 1 }]),
    rows: () => refuse(401),
    fields: () => ({ id: t.id }),
  });
  const Post = serializer("Post", {
    source: memory([{ id: 1, userId: 1 }]),
    fields: (f) => ({
      id: t.id,
      score: f.attribute(t.integer, { load: async () => refuse(409) }),
      user: f.belongsTo(() => User, { foreignKey: "userId" }),
    }),
  });
  const response = await createGateway({ resources: [Post] }).fetch(new Request("http://localhost/posts"));
  expect(response.status).toBe(409);
});
