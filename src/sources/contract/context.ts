/**
 * Gives `scope`, `options` and `tx.db` their types in all of your functions. Add any of the members `scope`,
 * `options` and `db` to this interface, once in your project. Each is `any` until you do. For `db`, give the
 * type of your Kysely or Drizzle instance or of your Prisma client, as in `db: Kysely<Tables>`.
 *
 * @example
 * declare module "serigraph" {
 *   interface Register {
 *     scope: { userId?: number; admin: boolean };
 *   }
 * }
 */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type -- filled by the user
export interface Register {}

/** What nobody gave a type: it reads like JavaScript until they do. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- see above
export type Untyped = any;

/**
 * The type of what your gateway's `scope` function returns to identify the caller. It is `any` until you
 * declare it in `Register`.
 *
 * @example
 * const guest: Scope = { admin: false };
 * await gateway.serialize(Post, post, { scope: guest });
 */
export type Scope = Register extends { scope: infer Declared } ? Declared : Untyped;

/** The caller's own options for a render. */
export type CallerOptions = Register extends { options: infer Declared } ? Declared : Untyped;

/**
 * Tells your rules, computed attributes and sources about the current request.
 *
 * @example
 * const isSignedIn = ({ scope }: Context) => scope.userId !== undefined;
 * serializer("MembersPost", { extends: Post, rows: isSignedIn });
 */
export interface Context {
  /**
   * Who is calling: what the gateway's `scope` function returned, or the `scope` that you passed to the call.
   * Without either, it is `{}`.
   */
  readonly scope: Scope;
  /** Your own values from the render option `options`. */
  readonly options: CallerOptions;
  /** Aborts when the request times out or its client disconnects. Pass it on to your own I/O. */
  readonly signal: AbortSignal;
  /** Returns a header of the HTTP request, or `undefined` if there is no such header or no request. */
  readonly header: (name: string) => string | undefined;
}
