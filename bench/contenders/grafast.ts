import * as grafast from "grafast";
import type { DocumentNode, GraphQLSchema } from "graphql";
import type { Store } from "../workloads/store.js";
import { serializeDate, typeDefsFor } from "./graphql-schema.js";

type Key = grafast.Step<number>;

export function createGrafastSchema(store: Store): GraphQLSchema {
  const { constant, loadMany, loadOne, makeGrafastSchema } = grafast;
  // Grafast caches by the identity of a batch function, so each is made once.
  const allPosts = async () => [await store.posts()];
  const allProducts = async () => [await store.products()];
  const postsByIds = (ids: readonly number[]) => Promise.all(ids.map(store.post));
  const author = ($parent: any) => loadOne($parent.get("authorId") as Key, store.usersByIds);
  return makeGrafastSchema({
    typeDefs: typeDefsFor(),
    scalars: { DateTime: { serialize: serializeDate } },
    objects: {
      Query: {
        plans: {
          posts: () => loadMany(constant(0), allPosts),
          post: (_: unknown, { $id }: any) => loadOne($id as Key, postsByIds),
          products: () => loadMany(constant(0), allProducts),
        },
      },
      Post: {
        plans: {
          author,
          comments: ($post: any) => loadMany($post.get("id") as Key, store.commentsByPostIds),
        },
      },
      Comment: { plans: { author } },
    },
  });
}

export async function respond(
  schema: GraphQLSchema,
  document: DocumentNode,
  outputDataAsString: boolean,
): Promise<Uint8Array> {
  const result = await grafast.execute({ schema, document, contextValue: {}, outputDataAsString });
  return Buffer.from(grafast.stringifyPayload(result as never, outputDataAsString));
}
