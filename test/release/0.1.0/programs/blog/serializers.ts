import { type Context, type Scope, serializer, t } from "serigraph";
import { table } from "serigraph/sql";
import type { Database } from "./database.js";
import { countComments } from "./queries.js";

export const isSignedIn = ({ scope }: Context) => scope.userId !== undefined;

export const isAuthorOrAdmin = ({ scope, record }: { scope: Scope; record: { author_id: number } }) =>
  scope.admin || scope.userId === record.author_id;

const byWhoeverCreates = { on: ["create"], set: ({ scope }: Context) => scope.userId } as const;

const notBlank = (name: string) => ({
  validate: (text: string) => (text.trim() === "" ? `${name} cannot be blank.` : undefined),
});

/** What the blog's records show and take, and from whom. GraphQL and every REST adapter are served from this. */
export function declareSerializers(db: Database) {
  const postTags = table(db, "post_tags", { key: ["post_id", "tag_id"] });

  const Post = serializer("Post", {
    source: table(db, "posts"),
    // Only its author and the admin see a draft, by whatever path it is reached.
    rows: ({ scope }) => {
      if (scope.admin) return true;
      const published = { published: { eq: true } };
      return scope.userId === undefined
        ? published
        : { or: [published, { author_id: { eq: scope.userId } }] };
    },
    writes: { create: isSignedIn, update: isAuthorOrAdmin, delete: isAuthorOrAdmin },
    fields: (f) => ({
      id: t.id,
      title: f.attribute(t.string, { filter: true, sort: true, write: notBlank("A title") }),
      body: f.attribute(t.string, { write: true }),
      excerpt: f.attribute(t.string, { from: (post) => post.body.split(/(?<=\.) /)[0]!, needs: ["body"] }),
      // A post begins as a draft, and the mutation publishPost publishes it.
      published: f.attribute(t.boolean, { filter: true, write: { on: ["create"], set: () => false } }),
      publishedAt: f.attribute(t.optional(t.timestamp), { from: "published_at", filter: true, sort: true }),
      commentCount: f.attribute(t.integer, { key: "id", load: (ids) => countComments(db, ids), default: 0 }),
      author: f.belongsTo(() => User, { foreignKey: "author_id", write: byWhoeverCreates }),
      comments: f.hasMany(() => Comment, { foreignKey: "post_id", order: { created_at: "asc" } }),
      tags: f.hasMany(() => Tag, {
        through: postTags,
        foreignKey: "post_id",
        otherKey: "tag_id",
        write: true,
      }),
    }),
  });

  const User = serializer("User", {
    source: table(db, "users"),
    fields: (f) => ({
      id: t.id,
      name: f.attribute(t.string, { filter: true, sort: true }),
      bio: t.optional(t.string),
      email: f.attribute(t.string, { if: (user, { scope }) => scope.userId === user.id }),
      lastSeenAt: f.attribute(t.timestamp, {
        from: "last_seen_at",
        allow: ({ scope }) => scope.admin,
        sort: true,
      }),
      posts: f.hasMany(() => Post, { foreignKey: "author_id" }),
    }),
  });

  const Comment = serializer("Comment", {
    source: table(db, "comments"),
    writes: { create: isSignedIn, update: isAuthorOrAdmin, delete: isAuthorOrAdmin },
    fields: (f) => ({
      id: t.id,
      body: f.attribute(t.string, { filter: true, write: notBlank("A comment") }),
      createdAt: f.attribute(t.timestamp, {
        from: "created_at",
        filter: true,
        sort: true,
        write: { on: ["create"], set: () => new Date() },
      }),
      author: f.belongsTo(() => User, { foreignKey: "author_id", write: byWhoeverCreates }),
      post: f.belongsTo(() => Post, {
        foreignKey: "post_id",
        write: {
          on: ["create"],
          required: true,
          // Everyone sees comments, so one on a draft would give the draft away.
          validate: async (id, { find }): Promise<string | undefined> => {
            const post = await find(Post, id);
            return post && !post.published ? "A draft takes no comments." : undefined;
          },
        },
      }),
    }),
  });

  const Tag = serializer("Tag", {
    source: table(db, "tags"),
    fields: (f) => ({
      id: t.id,
      name: f.attribute(t.string, { filter: true, sort: true }),
      posts: f.hasMany(() => Post, { through: postTags, foreignKey: "tag_id", otherKey: "post_id" }),
    }),
  });

  return { Post, User, Comment, Tag };
}
