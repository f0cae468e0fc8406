import { type GatewayOptions, serializer, t } from "serigraph";
import { connect } from "./client.js";
import { describeEachStore, type Tables } from "./tables.js";

// A journal in which each rule has something to hide: user 3, post 3, comment 3 and tag 3.

export const JOURNAL = {
  users: {
    columns: {
      id: "SERIAL",
      name: "varchar(40) not null",
      email: "varchar(40)",
      rating: "integer",
      active: "boolean not null",
    },
    rows: [
      { id: 1, name: "Ann", email: "ann@example.com", rating: 5, active: true },
      { id: 2, name: "Bob", email: "bob@example.com", rating: 4, active: true },
      { id: 3, name: "Cat", active: false },
    ],
  },
  posts: {
    columns: {
      id: "SERIAL",
      title: "varchar(80) not null",
      sub_title: "varchar(80)",
      published: "boolean not null",
      published_at: "TIME",
      author_id: "integer references users (id)",
      editor_id: "integer references users (id)",
    },
    rows: [
      { id: 1, title: "First", sub_title: "Of many", published: true, author_id: 1, editor_id: 3 },
      { id: 2, title: "Second", published: true, author_id: 2 },
      { id: 3, title: "Draft", published: false, author_id: 2 },
    ],
  },
  comments: {
    columns: {
      id: "SERIAL",
      body: "varchar(80) not null",
      flagged: "boolean not null",
      post_id: "integer references posts (id)",
      author_id: "integer references users (id)",
    },
    rows: [
      { id: 1, body: "Mine", flagged: false, post_id: 1, author_id: 1 },
      { id: 2, body: "Theirs", flagged: false, post_id: 2, author_id: 2 },
      { id: 3, body: "Rude", flagged: true, post_id: 1, author_id: 2 },
      { id: 4, body: "Loose", flagged: false, author_id: 1 },
    ],
  },
  covers: {
    columns: { id: "SERIAL", post_id: "integer unique references posts (id)" },
    rows: [{ id: 1, post_id: 1 }, { id: 2 }],
  },
  tags: {
    columns: { id: "SERIAL", name: "varchar(40) not null" },
    rows: ["ink", "paper", "secret", "mesh"].map((name, index) => ({ id: index + 1, name })),
  },
  post_tags: {
    columns: {
      post_id: "integer not null references posts (id) on delete cascade",
      tag_id: "integer not null references tags (id)",
    },
    key: ["post_id", "tag_id"],
    rows: [
      { post_id: 1, tag_id: 1 },
      { post_id: 1, tag_id: 3 },
    ],
  },
};

export const ANN = { userId: 1 };
export const BOB = { userId: 2 };
export const ADMIN = { userId: 2, admin: true };

type JournalTables = Tables<keyof typeof JOURNAL>;

function declare({ sources }: JournalTables) {
  const isOwner = ({ scope, record }: any) => scope.admin || record.author_id === scope.userId;

  const User = serializer("User", {
    source: sources.users,
    rows: ({ scope }) => scope.admin === true || { active: { eq: true } },
    writes: { create: true, update: true },
    fields: (f) => ({
      id: t.id,
      name: f.attribute(t.string, { write: true }),
      email: f.attribute(t.optional(t.string), {
        if: (user, { scope }) => scope.userId === user.id,
        write: true,
      }),
      rating: f.attribute(t.optional(t.integer), { allow: ({ scope }) => scope.admin, write: true }),
      active: f.attribute(t.boolean, { write: { allow: ({ scope }) => scope.admin, default: () => true } }),
      posts: f.hasMany(() => Post, { foreignKey: "author_id" }),
    }),
  });

  const Post = serializer("Post", {
    source: sources.posts,
    rows: ({ scope }) =>
      scope.admin === true || { or: [{ published: { eq: true } }, { author_id: { eq: scope.userId ?? 0 } }] },
    writes: { create: ({ scope }) => scope.userId !== undefined, update: isOwner, delete: isOwner },
    fields: (f) => ({
      id: t.id,
      title: f.attribute(t.string, {
        write: { validate: async (title) => (title.trim() === "" ? "A title cannot be blank." : undefined) },
      }),
      subTitle: f.attribute(t.optional(t.string), { from: "sub_title", write: true }),
      published: f.attribute(t.boolean, { write: { default: () => false } }),
      publishedAt: f.attribute(t.optional(t.timestamp), { from: "published_at", write: true }),
      length: f.attribute(t.integer, { from: (post) => post.title.length }),
      author: f.belongsTo(() => User, {
        foreignKey: "author_id",
        write: { default: ({ scope }) => scope.userId },
      }),
      editor: f.belongsTo(() => User, { foreignKey: "editor_id", write: true }),
      cover: f.hasOne(() => Cover, { foreignKey: "post_id", write: true }),
      comments: f.hasMany(() => Comment, { foreignKey: "post_id", write: true }),
      tags: f.hasMany(() => Tag, {
        through: sources.post_tags,
        foreignKey: "post_id",
        otherKey: "tag_id",
        write: true,
      }),
    }),
  });

  const Comment = serializer("Comment", {
    source: sources.comments,
    rows: ({ scope }) => scope.admin === true || { flagged: { eq: false } },
    writes: { create: true, update: isOwner, delete: isOwner },
    fields: (f) => ({
      id: t.id,
      body: f.attribute(t.string, { write: true }),
      flagged: f.attribute(t.boolean, { write: { default: () => false } }),
      post: f.belongsTo(() => Post, { foreignKey: "post_id", write: { required: true } }),
      author: f.belongsTo(() => User, {
        foreignKey: "author_id",
        write: { on: ["create"], set: ({ scope }) => scope.userId },
      }),
    }),
  });

  const Cover = serializer("Cover", {
    source: sources.covers,
    writes: { update: true },
    fields: () => ({ id: t.id }),
  });

  const Tag = serializer("Tag", {
    source: sources.tags,
    rows: ({ scope }) => scope.admin === true || { name: { ne: "secret" } },
    fields: () => ({ id: t.id, name: t.string }),
  });

  return [User, Post, Comment, Cover, Tag];
}

/** The clients write as Ann. */
export function openJournal(tables: JournalTables, options?: GatewayOptions) {
  const column = async (name: keyof typeof JOURNAL, of: string) =>
    (await tables.rows(name)).map((row) => row[of]);
  return {
    ...connect({ resources: declare(tables), ...options }, ANN),
    ...tables,
    column,
    tagsOf: async (post: unknown) =>
      (await tables.rows("post_tags"))
        .filter((row) => row.post_id === Number(post))
        .map((row) => row.tag_id)
        .sort(),
    /** The outcome of a request that must leave every table as it was. */
    async inVain<T>(request: () => Promise<T>): Promise<T> {
      const before = JSON.stringify(await tables.everything());
      const outcome = await request();
      if (JSON.stringify(await tables.everything()) === before) return outcome;
      throw new Error(`The store changed. The answer was ${JSON.stringify(outcome)}.`);
    },
  };
}

export function describeJournal(
  title: string,
  suite: (journal: ReturnType<typeof openJournal>) => void,
): void {
  describeEachStore(title, JOURNAL, (tables) => suite(openJournal(tables)));
}
