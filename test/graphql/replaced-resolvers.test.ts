import { createGateway, memory, query, serializer, t } from "serigraph";
import { expect, it } from "vitest";

const User = serializer("User", {
  source: memory([1, 2].map((id) => ({ id, email: `${id}@example.com`, salary: id * 10 }))),
  fields: (f) => ({
    id: t.id,
    email: f.attribute(t.string, { if: (user, { scope }) => scope.userId === user.id }),
    salary: f.attribute(t.integer, { allow: ({ scope }) => scope.admin }),
  }),
});

const gateway = createGateway({
  resources: [User],
  queries: { boss: query({ returns: User, allow: ({ scope }) => scope.admin, resolve: () => null }) },
  resolvers: {
    User: { email: (user) => user.email.toUpperCase(), salary: (user) => user.salary * 12 },
    Query: { boss: (_, __, { find }) => find(User, 2) },
  },
});

const run = async (query: string, scope: object) =>
  JSON.parse(new TextDecoder().decode(await gateway.graphql({ query, scope })));

it("holds a resolver that replaces a generated one to the field's if and allow", async () => {
  expect((await run("{ users { email salary } }", { userId: 1 })).data.users).toEqual([
    { email: "1@EXAMPLE.COM", salary: null },
    { email: null, salary: null },
  ]);
  expect((await run("{ user(id: 2) { salary } }", { admin: true })).data.user).toEqual({ salary: 240 });
});

it("holds one that replaces a query's to that query's allow", async () => {
  expect(await run("{ boss { id } }", {})).toMatchObject({
    data: { boss: null },
    errors: [{ extensions: { code: "FORBIDDEN" } }],
  });
  expect(await run("{ boss { id } }", { admin: true })).toEqual({ data: { boss: { id: "2" } } });
});
