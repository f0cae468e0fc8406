import type { Context } from "../sources/contract/context.js";
import type { InputsOf, MemberTypes } from "../types/object.js";
import type { Awaitable } from "../util/promises.js";
import type { RouteOptions } from "./route.js";
import type { RowOf, Serializer } from "./serializer.js";

/**
 * The context that your queries, mutations, resolvers and `validate` functions receive. It adds `find` to
 * `Context`.
 *
 * @example
 * const currentUser = ({ scope, find }: ResolverContext) => (scope.userId ? find(User, scope.userId) : null);
 * query({ returns: User, resolve: (_args, context) => currentUser(context) });
 */
export interface ResolverContext extends Context {
  /**
   * Looks up a record by its id, in one batch with the request's other lookups. Returns `null` if there is no
   * such record, or if a `rows` rule hides it.
   */
  readonly find: <S extends Serializer>(
    serializer: S,
    id: string | number | bigint,
  ) => Promise<RowOf<S> | null>;
}

/** `Post` is one record or null, and `[Post]` a list. */
export type Returns = Serializer | readonly [Serializer];

type Returned<R extends Returns> = R extends readonly [infer S]
  ? readonly RowOf<S>[]
  : RowOf<R> | null | undefined;

export interface QueryOptions<
  R extends Returns = Returns,
  Args extends MemberTypes = MemberTypes,
> extends RouteOptions {
  /**
   * The serializer of the result: `Post` for one record or null, or `[Post]` for a list, which is not paged.
   */
  readonly returns: R;
  /** The arguments, each with a type from `t`. An argument is required unless its type is `t.optional`. */
  readonly args?: Args;
  /** Receives the checked arguments, and returns the record or records. */
  readonly resolve: (args: InputsOf<Args>, context: ResolverContext) => Awaitable<NoInfer<Returned<R>>>;
  /** Returns whether the caller may run it. By default, everyone may. */
  readonly allow?: (context: Context) => unknown;
  /** Describes it in the generated schema. */
  readonly description?: string;
  /** Marks it as deprecated in the generated schema, with this text as the reason. */
  readonly deprecated?: string;
}

/**
 * The type of what `query()` returns, which you list in a gateway's `queries`.
 *
 * @example
 * const featured: Query = query({ returns: Post, resolve: (_args, { find }) => find(Post, 1) });
 * createGateway({ queries: { featured } });
 */
export interface Query {
  readonly kind: "query";
  readonly declared: QueryOptions;
}

/**
 * Declares a read of your own, which is served as a GraphQL root field and a GET route. The serializer's
 * rules apply to the records that you return.
 *
 * @example
 * const search = query({
 *   returns: [Post],
 *   args: { title: t.string },
 *   resolve: ({ title }) => db.selectFrom("posts").selectAll().where("title", "=", title).execute(),
 * });
 * createGateway({ queries: { search } }); // GET /search?title=…
 */
export function query<const R extends Returns, Args extends MemberTypes = Record<never, never>>(
  options: QueryOptions<R, Args>,
): Query {
  return Object.freeze({ kind: "query", declared: { ...options } as unknown as QueryOptions });
}
