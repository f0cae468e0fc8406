import { memory, serializer, type Source, t } from "serigraph";
import { ttl } from "./support.js";

export function blogRows() {
  return {
    users: [
      { id: 1, name: "Ada", email: "ada@example.com" },
      { id: 2, name: "Grace", email: "grace@example.com" },
      { id: 3, name: "Edith", email: "edith@example.com" },
    ],
    posts: [
      { id: 1, title: "Ink", author_id: 1, draft: 0 },
      { id: 2, title: "Mesh", author_id: 1, draft: 1 },
      { id: 3, title: "Frames", author_id: 2, draft: 0 },
      { id: 4, title: "Paper", author_id: 2, draft: 1 },
    ],
    tags: [
      { id: 1, label: "red" },
      { id: 2, label: "blue" },
    ],
    taggings: [
      { id: 1, post_id: 1, tag_id: 1 },
      { id: 2, post_id: 3, tag_id: 2 },
    ],
  };
}

export type BlogRows = ReturnType<typeof blogRows>;

/** A memory source under a name of its own, so that it shares no invalidations with the others. */
export function inMemory(rows: BlogRows): (name: keyof BlogRows) => Source<any> {
  return (name) => ({ ...memory<any>(rows[name]), name });
}

/** The same API with every kind of cache, or with none. A scope is `{ userId?, admin? }`. */
export function blog(sourceOf: (name: keyof BlogRows) => Source<any>, isCached = true) {
  const cache = isCached ? { ttl } : undefined;
  const shared = cache && { ttl, perScope: false };
  const writes = { create: true, update: true, delete: true };
  const taggings = sourceOf("taggings");

  const User = serializer("User", {
    source: sourceOf("users"),
    cache,
    writes: { update: true },
    fields: (f) => ({
      id: t.id,
      name: f.attribute(t.string, { write: true, filter: true }),
      email: f.attribute(t.string, { if: (user, { scope }) => scope.userId === user.id }),
      shout: f.attribute(t.string, { from: (user) => user.name.toUpperCase(), cache: shared }),
      isMe: f.attribute(t.boolean, {
        from: (user, { scope }) => scope.userId === user.id,
        cache: cache && { ttl, perScope: true },
      }),
      posts: f.hasMany(() => Post, { foreignKey: "author_id", cache: shared, includeByDefault: false }),
    }),
  });
  const Post = serializer("Post", {
    source: sourceOf("posts"),
    cache,
    writes,
    rows: ({ scope }) =>
      scope.admin === true || { or: [{ draft: { eq: 0 } }, { author_id: { eq: scope.userId ?? 0 } }] },
    fields: (f) => ({
      id: t.id,
      title: f.attribute(t.string, { write: true, filter: true, sort: true }),
      draft: f.attribute(t.integer, { write: true }),
      author: f.belongsTo(() => User, { foreignKey: "author_id", write: true }),
      tags: f.hasMany(() => Tag, {
        through: taggings,
        foreignKey: "post_id",
        otherKey: "tag_id",
        write: true,
        cache: shared,
        includeByDefault: false,
      }),
    }),
  });
  const Tag = serializer("Tag", {
    source: sourceOf("tags"),
    cache,
    writes: { update: true },
    fields: (f) => ({ id: t.id, label: f.attribute(t.string, { write: true }) }),
  });
  const Tagging = serializer("Tagging", {
    source: taggings,
    cache,
    writes: { delete: true },
    fields: () => ({ id: t.id, post_id: t.integer, tag_id: t.integer }),
  });
  return { User, Post, Tag, Tagging, resources: [User, Post, Tag, Tagging] };
}

export const BLOG_TABLES = `
  create table users (id integer primary key, name varchar(40) not null, email varchar(40) not null);
  create table posts (id integer primary key, title varchar(40) not null, author_id integer, draft integer not null);
  create table tags (id integer primary key, label varchar(40) not null);
  create table taggings (id integer primary key, post_id integer not null, tag_id integer not null);
`;
