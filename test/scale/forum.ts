import type { Kysely } from "kysely";
import { serializer, t } from "serigraph";
import { table, type TableOptions } from "serigraph/sql";

export { busyPosts, forumScript } from "./forum-data.js";

const OPEN = { filter: true, sort: true };

/** The serializers of the tables that `forumScript` makes. `options` go to the tables that hold times. */
export function forumResources(db: Kysely<any>, options: TableOptions<any> = {}) {
  const through = table(db, "post_tags", { key: ["post_id", "tag_id"] });
  const User = serializer("User", {
    source: table(db, "users"),
    fields: (f) => ({ id: t.id, name: f.attribute(t.string, OPEN), email: f.attribute(t.string, OPEN) }),
  });
  const Tag: any = serializer("Tag", {
    source: table(db, "tags"),
    fields: (f) => ({
      id: t.id,
      name: f.attribute(t.string, OPEN),
      posts: f.hasMany(() => Post, { through, foreignKey: "tag_id", otherKey: "post_id" }),
    }),
  });
  const Comment = serializer("Comment", {
    source: table(db, "comments", options),
    fields: (f) => ({
      id: t.id,
      body: t.string,
      createdAt: f.attribute(t.timestamp, { from: "created_at", ...OPEN }),
      author: f.belongsTo(() => User, { foreignKey: "author_id" }),
    }),
  });
  const Post: any = serializer("Post", {
    source: table(db, "posts", options),
    fields: (f) => ({
      id: t.id,
      title: f.attribute(t.string, OPEN),
      slug: f.attribute(t.string, OPEN),
      body: t.string,
      status: f.attribute(t.enum("draft", "published", "archived", "flagged"), OPEN),
      score: f.attribute(t.integer, OPEN),
      createdAt: f.attribute(t.timestamp, { from: "created_at", ...OPEN }),
      publishedAt: f.attribute(t.optional(t.timestamp), { from: "published_at", ...OPEN }),
      author: f.belongsTo(() => User, { foreignKey: "author_id" }),
      comments: f.hasMany(() => Comment, { foreignKey: "post_id" }),
      latestComment: f.hasOne(() => Comment, { foreignKey: "post_id", order: { created_at: "desc" } }),
      tags: f.hasMany(() => Tag, { through, foreignKey: "post_id", otherKey: "tag_id" }),
    }),
  });
  return [Post, Comment, User, Tag];
}
