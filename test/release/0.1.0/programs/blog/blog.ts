import type { LogConfig } from "kysely";
import { createGateway, mutation, query, RequestError, t } from "serigraph";
import { openDatabase } from "./database.js";
import { findTrending, publish } from "./queries.js";
import { authenticate } from "./scope.js";
import { declareSerializers, isAuthorOrAdmin, isSignedIn } from "./serializers.js";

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
    mutations: {
      publishPost: mutation({
        description: "Publishes a draft. Only its author and the admin may.",
        returns: Post,
        args: { id: t.id },
        allow: isSignedIn,
        async resolve({ id }, { scope, find }) {
          const record = await find(Post, id);
          if (!record) throw new RequestError("There is no such post.", { status: 404 });
          if (!isAuthorOrAdmin({ scope, record }))
            throw new RequestError("This post is not yours.", { status: 403 });
          await publish(db, record.id);
          return find(Post, id);
        },
      }),
    },
    associations: { embed: "ids" },
    scope: authenticate,
  });

  return { gateway, db, Post, User, Comment, Tag };
}
