import { createGateway, serializer, t, upstream } from "serigraph";
import { table } from "serigraph/sql";
import type { Database } from "./database.js";

interface Account {
  id: number;
  full_name: string;
  city: string;
}

/** One API over the posts in a database and the users of the service at `accountsUrl`. */
export function joinSources(db: Database, accountsUrl: string) {
  const User = serializer("User", {
    source: upstream<Account>(`${accountsUrl}/users`, {
      root: "users",
      batchBy: { id: "ids" },
      timeout: 2000,
    }),
    fields: (f) => ({
      id: t.id,
      name: f.attribute(t.string, { from: "full_name", sort: true }),
      city: f.attribute(t.string, { filter: true }),
      posts: f.hasMany(() => Post, { foreignKey: "author_id" }),
    }),
  });

  const Post = serializer("Post", {
    source: table(db, "posts"),
    fields: (f) => ({
      id: t.id,
      title: t.string,
      author: f.belongsTo(() => User, { foreignKey: "author_id" }),
    }),
  });

  return createGateway({ resources: [Post, User] });
}
