import type { LogConfig } from "kysely";
import { createGateway, query, t } from "serigraph";
import { openDatabase } from "./database.js";
import { findTrending } from "./queries.js";
import { authenticate } from "./scope.js";
import { declareSerializers } from "./serializers.js";

/** The blog's gateway, over a database of its own. `log` hears of each SQL statement. */
export function createBlog({ log }: { log?: LogConfig } = {}) {
  const db = openDatabase(log);
  const { Post, User, Comment, Tag } = declareSerializers(db);

  const gateway = createGateway({
    resources: [{ serializer: Post, export: true }, User, Comment, Tag],
    queries: {
      trending: query({
        description: "The posts with the most comments in the last days.",
        returns: [Post],
        args: { days: t.integer },
        resolve: ({ days }) => findTrending(db, days),
      }),
    },
    associations: { embed: "ids" },
    scope: authenticate,
  });

  return { gateway, db, Post, User, Comment, Tag };
}
