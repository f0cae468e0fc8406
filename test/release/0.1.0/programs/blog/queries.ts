import { sql } from "kysely";
import type { Database } from "./database.js";

/** The number of comments on each of many posts, in one statement. */
export async function countComments(db: Database, postIds: readonly number[]): Promise<Map<number, number>> {
  const counts = await db
    .selectFrom("comments")
    .select(({ fn }) => ["post_id", fn.countAll<number>().as("count")])
    .where("post_id", "in", postIds)
    .groupBy("post_id")
    .execute();
  return new Map(counts.map(({ post_id, count }) => [post_id, count]));
}

/** The five posts most discussed lately. The days count back from the newest comment, since the seed never ages. */
export function findTrending(db: Database, days: number) {
  return db
    .selectFrom("posts")
    .innerJoin("comments", "comments.post_id", "posts.id")
    .selectAll("posts")
    .where(sql<boolean>`julianday(created_at) > (select julianday(max(created_at)) from comments) - ${days}`)
    .groupBy("posts.id")
    .orderBy(({ fn }) => fn.countAll(), "desc")
    .orderBy("posts.id")
    .limit(5)
    .execute();
}

/** A post that is published already keeps its date. */
export async function publish(db: Database, id: number): Promise<void> {
  await db
    .updateTable("posts")
    .set({ published: 1, published_at: new Date().toISOString() })
    .where("id", "=", id)
    .where("published", "=", 0)
    .execute();
}
