import type { Context } from "../sources/contract/context.js";
import type { InputsOf, MemberTypes } from "../types/object.js";
import type { Awaitable } from "../util/promises.js";
import type { RouteOptions } from "./route.js";
import type { RowOf, Serializer } from "./serializer.js";

/** The context of a query or resolver of yours. */
export interface ResolverContext extends Context {
  /** A record by its id, batched with the request's other lookups. Null if there is none, or `rows` hides it. */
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
  readonly returns: R;
  readonly args?: Args;
  readonly resolve: (args: InputsOf<Args>, context: ResolverContext) => Awaitable<NoInfer<Returned<R>>>;
  /** Which callers may run it. */
  readonly allow?: (context: Context) => unknown;
  readonly description?: string;
  readonly deprecated?: string;
}

export interface Query {
  readonly kind: "query";
  readonly declared: QueryOptions;
}

/**
 * A root field and a GET route of your own. What it returns passes through the serializer's rules.
 *
 * @example query({ returns: [Post], args: { days: t.integer }, resolve: ({ days }) => findTrending(days) })
 */
export function query<const R extends Returns, Args extends MemberTypes = Record<never, never>>(
  options: QueryOptions<R, Args>,
): Query {
  return Object.freeze({ kind: "query", declared: { ...options } as unknown as QueryOptions });
}
