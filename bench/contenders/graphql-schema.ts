import { makeExecutableSchema } from "@graphql-tools/schema";
import DataLoader from "dataloader";
import { GraphQLScalarType, type GraphQLSchema } from "graphql";
import type { Comment, Post, User } from "../workloads/data.js";
import { COMPUTED, CONDITIONAL, CONDITIONS } from "../workloads/rules.js";
import type { Store } from "../workloads/store.js";
import { ATTRIBUTES, type Kind, type RecordType } from "../workloads/workloads.js";

const TYPES: Record<Kind, string> = {
  string: "String!",
  "optional string": "String",
  integer: "Int!",
  float: "Float!",
  boolean: "Boolean!",
  timestamp: "DateTime!",
};

export function typeDefsFor(hasRules = false): string {
  const fields = (type: RecordType): string =>
    Object.entries(ATTRIBUTES[type])
      .map(([name, kind]) => {
        const isConditional = hasRules && CONDITIONAL[type].includes(name);
        return `${name}: ${isConditional ? TYPES[kind].replace("!", "") : TYPES[kind]}`;
      })
      .join(" ");
  return `
    scalar DateTime
    type User { id: ID! ${fields("user")} }
    type Comment { id: ID! ${fields("comment")} author: User! }
    type Post { id: ID! ${fields("post")} author: User! comments: [Comment!]! }
    type Product { id: ID! ${fields("product")} }
    type Query { posts: [Post!]! post(id: Int!): Post products: [Product!]! }`;
}

export const serializeDate = (date: unknown): string => (date as Date).toISOString();

export function createLoaders(store: Store) {
  return { users: new DataLoader(store.usersByIds), comments: new DataLoader(store.commentsByPostIds) };
}

type Loaders = ReturnType<typeof createLoaders>;

const RULE_RESOLVERS = {
  Post: { slug: COMPUTED.slug, views: (post: Post) => (CONDITIONS.views(post) ? post.views : null) },
  Comment: {
    status: COMPUTED.status,
    locale: COMPUTED.locale,
    score: (comment: Comment) => (CONDITIONS.score(comment) ? comment.score : null),
  },
  User: { name: COMPUTED.name, email: (user: User) => (CONDITIONS.email(user) ? user.email : null) },
};

/** The schema of graphql-js, graphql-jit and mercurius. Its context is the result of `createLoaders`. */
export function createSchema(store: Store, hasRules = false): GraphQLSchema {
  const author = (parent: Post | Comment, _: unknown, { users }: Loaders) => users.load(parent.authorId);
  const resolvers = {
    DateTime: new GraphQLScalarType({ name: "DateTime", serialize: serializeDate }),
    Query: {
      posts: () => store.posts(),
      post: (_: unknown, { id }: { id: number }) => store.post(id),
      products: () => store.products(),
    },
    Post: { author, comments: (post: Post, _: unknown, { comments }: Loaders) => comments.load(post.id) },
    Comment: { author },
  };
  return makeExecutableSchema({
    typeDefs: typeDefsFor(hasRules),
    resolvers: hasRules ? [resolvers, RULE_RESOLVERS] : resolvers,
  });
}
