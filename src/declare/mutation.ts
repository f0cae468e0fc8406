import type { MemberTypes } from "../types/object.js";
import type { QueryOptions, Returns } from "./query.js";

export interface Mutation {
  readonly kind: "mutation";
  readonly declared: QueryOptions;
}

/**
 * A GraphQL mutation and a POST route of your own. `resolve` does the writing, and what it returns
 * passes through the serializer's rules.
 *
 * @example mutation({ returns: Post, args: { id: t.id }, resolve: ({ id }) => publish(id) })
 */
export function mutation<const R extends Returns, Args extends MemberTypes = Record<never, never>>(
  options: QueryOptions<R, Args>,
): Mutation {
  return Object.freeze({ kind: "mutation", declared: { ...options } as unknown as QueryOptions });
}
