import type { Context } from "../sources/contract/context.js";
import type { ColumnName } from "../sources/functions/function-source.js";
import type { InputsOf, MemberTypes } from "../types/object.js";
import type { AnyType, ValueOf } from "../types/type.js";
import type { Awaitable } from "../util/promises.js";
import type { RowChoice } from "./field-options.js";
import type { Noting } from "./fields.js";
import type { RouteOptions } from "./route.js";
import type { AnyRule, CheckedRule, RuleFindings } from "./rule-checks.js";
import type { FieldsOf, RowOf, Serializer, SuppliedRow } from "./serializer.js";
import type { Followed } from "./target-checks.js";
import type { MutationContext } from "./transaction.js";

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

/** `Post` is one record or null, `[Post]` a list, and a type from `t` a plain value. */
export type Returns = Serializer | readonly [Serializer] | AnyType;

type Returned<R extends Returns> = R extends readonly [infer S]
  ? readonly SuppliedRow<S>[]
  : R extends AnyType
    ? ValueOf<R>
    : SuppliedRow<R> | null | undefined;

/** Keeps the compiler from widening the literal in `() => "open"`. */
type Literal<R> = R extends AnyType ? Extract<ValueOf<R>, string | number> : never;

export interface OperationOptions<
  R extends Returns = Returns,
  Args extends MemberTypes = MemberTypes,
> extends RouteOptions {
  /**
   * What it returns: `Post` for one record or null, `[Post]` for a list, or a type from `t` for a plain value.
   */
  readonly returns: R;
  /** The arguments, each with a type from `t`. An argument is required unless its type is `t.optional`. */
  readonly args?: Args;
  /**
   * The REST method and path, such as `"GET accounts/:id/statuses"`, or a list of them. Each `:name` gives the
   * argument of that name. A query takes GET, and a mutation POST, PUT, PATCH or DELETE. It replaces a
   * resource's route that has the same method and path.
   */
  readonly route?: string | readonly string[];
  /** The HTTP status of a successful response. With 204, a mutation's response has no body. Defaults to 200. */
  readonly status?: number;
  /** Returns whether the caller may run it. By default, everyone may. */
  readonly allow?: (context: Context) => unknown;
  /** Describes it in the generated schema. */
  readonly description?: string;
  /** Marks it as deprecated in the generated schema, with this text as the reason. */
  readonly deprecated?: string;
}

type Resolve<R extends Returns, Args extends MemberTypes, Given = ResolverContext> = (
  args: InputsOf<Args>,
  context: Given,
) => Awaitable<NoInfer<Returned<R>> | Literal<NoInfer<R>>>;

export interface MutationOptions<
  R extends Returns = Returns,
  Args extends MemberTypes = MemberTypes,
> extends OperationOptions<R, Args> {
  /** Receives the checked arguments, makes the change, and returns the result. */
  readonly resolve: Resolve<R, Args, MutationContext>;
}

type ReturnedSerializer<R> = R extends readonly [infer S] ? S : R;
type ReturnedRow<R> = RowOf<ReturnedSerializer<R>>;

type QueryOrder<R> = Readonly<Partial<Record<ColumnName<NoInfer<ReturnedRow<R>>>, "asc" | "desc">>>;

/** No serializer refers to a query, so its rule can be followed through associations at once. */
type QueryRule<Rule, S> = CheckedRule<
  Rule,
  RowOf<S>,
  Followed<RuleFindings<Awaited<Rule>, RowOf<S>, FieldsOf<S>>, FieldsOf<S>>,
  true
>;

/** A mistake in the choice of options turns the expected type of one of them into a sentence. */
type CheckedChoice<R, Given> = [Given] extends [never]
  ? unknown
  : "rows" extends Given
    ? "resolve" extends Given
      ? { readonly rows?: "a query takes resolve or rows, but not both" }
      : [R] extends [Serializer | readonly [Serializer]]
        ? unknown
        : { readonly rows?: "rows needs a serializer in returns" }
    : "resolve" extends Given
      ? unknown
      : "a query needs resolve or rows";

export interface QueryOptions<
  R extends Returns = Returns,
  Args extends MemberTypes = MemberTypes,
  Rows = Awaitable<RowChoice>,
> extends OperationOptions<R, Args> {
  /** Receives the checked arguments, and returns the result. A list is not paged. Give this or `rows`. */
  readonly resolve?: Resolve<R, Args>;
  /**
   * Receives the checked arguments, and returns which records of the serializer's source to show, as a `rows`
   * rule does. It may be async. Clients can filter, sort and page such a list as they can a resource.
   */
  readonly rows?: (args: InputsOf<Args>, context: ResolverContext) => Rows;
  /**
   * With `rows`, the order of the records when the client asks for none, such as `{ created_at: "desc" }`. A
   * query that returns one record shows the first in this order. A function receives the checked arguments, and
   * returns the order.
   */
  readonly order?: QueryOrder<R> | ((args: InputsOf<Args>, context: Context) => QueryOrder<R>);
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
export function query<
  const R extends Returns,
  Args extends MemberTypes = Record<never, never>,
  Given extends keyof QueryOptions = never,
  const Rule extends AnyRule = boolean,
>(
  options: Noting<QueryOptions<R, Args, QueryRule<Rule, ReturnedSerializer<R>>>, Given> &
    NoInfer<CheckedChoice<R, Given>>,
): Query {
  return Object.freeze({ kind: "query", declared: { ...options } as unknown as QueryOptions });
}
