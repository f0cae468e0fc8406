import { type GatewayOptions, serializer, t } from "serigraph";
import type { TableDefinition, Tables } from "../writes/tables.js";
import { connectLeniently } from "./client.js";

export const BLOG = {
  users: {
    columns: { id: "SERIAL", name: "varchar(50)" },
    rows: [
      { id: 1, name: "Ada" },
      { id: 2, name: "Bo" },
      { id: 3, name: "hidden" },
    ],
  },
  tags: {
    columns: { id: "SERIAL", name: "varchar(50)" },
    rows: [
      { id: 1, name: "ink" },
      { id: 2, name: "paper" },
    ],
  },
  posts: {
    columns: {
      id: "SERIAL",
      title: "varchar(50) not null",
      sub_title: "varchar(50)",
      slug: "varchar(50) unique",
      stars: "integer",
      price: "decimal(10, 2)",
      live: "boolean",
      state: "integer",
      due_at: "TIME",
      due_on: "date",
      views: "integer",
      pinned: "boolean",
      tenant: "varchar(50)",
      secret: "varchar(50)",
      author_id: "integer references users (id)",
    },
    rows: [
      { id: 1, title: "Mesh", slug: "mesh", stars: 3, views: 40, tenant: "ours", author_id: 1 },
      { id: 2, title: "Foil", slug: "foil", tenant: "ours", author_id: 1 },
    ],
  },
  post_tags: {
    columns: { post_id: "integer not null", tag_id: "integer not null" },
    key: ["post_id", "tag_id"],
    rows: [{ post_id: 1, tag_id: 1 }],
  },
  comments: {
    columns: { id: "SERIAL", post_id: "integer not null", body: "varchar(50) not null", score: "integer" },
    rows: [
      { id: 1, post_id: 1, body: "First" },
      { id: 2, post_id: 1, body: "Second" },
      { id: 3, post_id: 2, body: "Elsewhere" },
    ],
  },
  covers: { columns: { id: "SERIAL", post_id: "integer not null", caption: "varchar(50) not null" } },
  likes: { columns: { id: "SERIAL", subject_type: "varchar(50)", subject_id: "integer" } },
} satisfies Record<string, TableDefinition>;

export type BlogTables = Tables<keyof typeof BLOG>;

const write = { write: true } as const;
const writes = { create: true, update: true, delete: true } as const;

export function declareBlog({ sources }: BlogTables) {
  const User = serializer("User", {
    source: sources.users,
    rows: () => ({ name: { ne: "hidden" } }),
    fields: () => ({ id: t.id, name: t.string }),
  });
  const Tag = serializer("Tag", { source: sources.tags, fields: () => ({ id: t.id, name: t.string }) });
  const Comment = serializer("Comment", {
    source: sources.comments,
    fields: (f) => ({
      id: t.id,
      post_id: f.attribute(t.integer, write),
      body: f.attribute(t.string, write),
      score: f.attribute(t.optional(t.integer), write),
    }),
    writes,
  });
  const Cover = serializer("Cover", {
    source: sources.covers,
    fields: (f) => ({ id: t.id, caption: f.attribute(t.string, write) }),
    writes,
  });
  const Post = serializer("Post", {
    source: sources.posts,
    fields: (f) => ({
      id: t.id,
      title: f.attribute(t.string, {
        write: { validate: (title) => (title.length > 20 ? "is too long" : undefined) },
      }),
      subTitle: f.attribute(t.optional(t.string), { from: "sub_title", ...write }),
      slug: f.attribute(t.optional(t.string), { write: { on: ["create"] } }),
      stars: f.attribute(t.optional(t.integer), { filter: true, sort: true, ...write }),
      price: f.attribute(t.optional(t.decimal), write),
      live: f.attribute(t.optional(t.boolean), write),
      state: f.attribute(t.optional(t.enum("draft", "done").stored({ draft: 0, done: 1 })), write),
      due_at: f.attribute(t.optional(t.timestamp), write),
      due_on: f.attribute(t.optional(t.date), write),
      views: t.optional(t.integer),
      pinned: f.attribute(t.optional(t.boolean), { write: { allow: ({ scope }) => scope.admin === true } }),
      tenant: f.attribute(t.string, { write: { on: ["create"], set: () => "ours" } }),
      secret: f.attribute(t.optional(t.string), { internal: true }),
      author_id: t.optional(t.integer),
      author: f.belongsTo(() => User, { foreignKey: "author_id", ...write }),
      tags: f.hasMany(() => Tag, {
        through: sources.post_tags,
        foreignKey: "post_id",
        otherKey: "tag_id",
        ...write,
      }),
      comments: f.hasMany(() => Comment, { foreignKey: "post_id", write: { nested: true } }),
      cover: f.hasOne(() => Cover, { foreignKey: "post_id", write: { nested: true } }),
    }),
    writes: { ...writes, bulk: true },
  });
  const Like = serializer("Like", {
    source: sources.likes,
    fields: (f) => ({
      id: t.id,
      subject: f.belongsTo(() => ({ Post, Tag }), {
        foreignKey: "subject_id",
        typeColumn: "subject_type",
        write: { required: true },
      }),
    }),
    writes,
  });
  return { User, Tag, Comment, Cover, Post, Like };
}

export function openBlog(tables: BlogTables, options: GatewayOptions = {}) {
  const { Post, Like } = declareBlog(tables);
  return connectLeniently({ resources: [Post, Like], ...options });
}
