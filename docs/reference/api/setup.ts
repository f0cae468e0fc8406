import { createGateway, serializer, t } from "serigraph";
import { table } from "serigraph/sql";
import { openDatabase } from "../../../examples/blog/database.js";

export const db = openDatabase();

export const User = serializer("User", {
  source: table(db, "users"),
  fields: () => ({ id: t.id, name: t.string }),
});

export const Post = serializer("Post", {
  source: table(db, "posts"),
  fields: (f) => ({
    id: t.id,
    title: f.attribute(t.string, { write: true }),
    author: f.belongsTo(() => User, { foreignKey: "author_id" }),
  }),
});

export const gateway = createGateway({ resources: [Post, User] });

export const post = await db.selectFrom("posts").selectAll().where("id", "=", 1).executeTakeFirstOrThrow();
