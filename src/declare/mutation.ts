import type { MemberTypes } from "../types/object.js";
import type { MutationOptions, QueryOptions, Returns } from "./query.js";

/**
 * The type of what `mutation()` returns, which you list in a gateway's `mutations`.
 *
 * @example
 * const removeUser: Mutation = mutation({
 *   returns: User,
 *   args: { id: t.integer },
 *   allow: ({ scope }) => scope.admin,
 *   resolve: ({ id }) => db.deleteFrom("users").where("id", "=", id).returningAll().executeTakeFirst(),
 * });
 */
export interface Mutation {
  readonly kind: "mutation";
  readonly declared: QueryOptions;
}

/**
 * Declares a write of your own, which is served as a GraphQL mutation and a POST route. Your `resolve`
 * function does the writing. What it writes through its context's `transaction` passes the rules, checks and
 * hooks of each serializer's `writes`. Your own statements do not, so use `allow` to say who may run it. The
 * records that you return are authorized like any others, and are removed from the cache.
 *
 * @example
 * const publishPost = mutation({
 *   returns: Post,
 *   args: { id: t.integer },
 *   allow: ({ scope }) => scope.admin,
 *   resolve: ({ id }) =>
 *     db.updateTable("posts").set({ published: 1 }).where("id", "=", id).returningAll().executeTakeFirst(),
 * });
 * createGateway({ mutations: { publishPost } }); // POST /publish-post
 */
export function mutation<const R extends Returns, Args extends MemberTypes = Record<never, never>>(
  options: MutationOptions<R, Args>,
): Mutation {
  return Object.freeze({ kind: "mutation", declared: { ...options } as unknown as QueryOptions });
}
