import { createGateway, type GatewayOptions, memory, serializer, t } from "serigraph";

declare module "serigraph" {
  interface Register {
    scope: { admin: boolean };
  }
}

export const User = serializer("User", {
  source: memory([{ id: 7, name: "Ada", email: "ada@example.com" }]),
  fields: (f) => ({
    id: t.id,
    name: t.string,
    email: f.attribute(t.string, { allow: ({ scope }) => scope.admin }),
    posts: f.hasMany(() => Post, { foreignKey: "author_id" }),
  }),
});

export const Post = serializer("Post", {
  source: memory([
    { id: 1, title: "Mixing ink", state: "live" as const, author_id: 7 },
    { id: 2, title: "A second press", state: "draft" as const, author_id: 7 },
  ]),
  rows: ({ scope }) => scope.admin || { state: { eq: "live" } },
  fields: (f) => ({
    id: t.id,
    title: f.attribute(t.string, { filter: true, sort: true }),
    state: t.enum("draft", "live"),
    author: f.belongsTo(() => User, { foreignKey: "author_id" }),
  }),
});

const shared: GatewayOptions = { scope: () => ({ admin: false }) };

export const gateway = createGateway({ ...shared, resources: [Post, User] });
