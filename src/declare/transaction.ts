import type { Register, Untyped } from "../sources/contract/context.js";
import type { SentId, SentInput } from "./input.js";
import type { ResolverContext } from "./query.js";
import type { RowOf, Serializer } from "./serializer.js";

/** The transaction of Kysely, Prisma or Drizzle. It is found by shape, because each of them is optional. */
type TransactionOf<Db> = Db extends {
  transaction(): { execute(work: (transaction: infer Own) => never): unknown };
}
  ? Own
  : Db extends { $connect(): unknown }
    ? Omit<Db, "$connect" | "$disconnect" | "$on" | "$extends">
    : Db extends { transaction(work: (transaction: infer Own) => never): PromiseLike<unknown> }
      ? Db extends { run(query: never): { changes: number } }
        ? "for better-sqlite3, db in Register must be a SqliteRemoteDatabase, as tx.db is asynchronous"
        : Own
      : "db in Register must be the type of your Kysely or Drizzle instance, or of your Prisma client";

type OwnTransaction = Register extends { db: infer Declared } ? TransactionOf<Declared> : Untyped;

/**
 * Reads and writes records in one transaction, with the rules, checks and hooks of a request. It is the `tx`
 * that rules, hooks and the callback of `transaction()` receive, and cannot be used after they have returned.
 *
 * @example
 * const rename = (tx: Transaction, id: number, title: string) => tx.update(Post, id, { title });
 * mutation({
 *   returns: Post,
 *   args: { id: t.integer },
 *   resolve: ({ id }, { transaction }) => transaction((tx) => rename(tx, id, "Untitled")),
 * });
 */
export interface Transaction {
  /**
   * The transaction of Kysely, Drizzle or Prisma, on the same connection. It is `any` until you declare `db` in `Register`. No
   * rule or hook runs for its statements, and reading it throws on a `memory()` source.
   */
  readonly db: OwnTransaction;
  /**
   * Looks up a record by its id. Returns `null` if there is no such record, or if a `rows` rule hides it. With
   * `lock: true`, the record is locked until the transaction ends.
   */
  readonly find: <S extends Serializer>(
    serializer: S,
    id: SentId,
    options?: { readonly lock?: boolean | undefined },
  ) => Promise<RowOf<S> | null>;
  /** Creates a record from input by field name, and returns the stored record. */
  readonly create: <S extends Serializer>(
    serializer: S,
    input: NoInfer<SentInput<S, "create">>,
  ) => Promise<RowOf<S>>;
  /**
   * Updates a record, and returns it as it is stored. With `ifVersion`, it throws unless the record has that
   * version.
   */
  readonly update: <S extends Serializer>(
    serializer: S,
    id: SentId,
    input: NoInfer<SentInput<S, "update">>,
    options?: { readonly ifVersion?: number | undefined },
  ) => Promise<RowOf<S>>;
  /** Deletes a record, and returns it as it was. It takes `ifVersion` as `update` does. */
  readonly delete: <S extends Serializer>(
    serializer: S,
    id: SentId,
    options?: { readonly ifVersion?: number | undefined },
  ) => Promise<RowOf<S>>;
  /** Creates a record for each input, or none if one fails. Returns the stored records in the same order. */
  readonly createMany: <S extends Serializer>(
    serializer: S,
    inputs: readonly NoInfer<SentInput<S, "create">>[],
  ) => Promise<RowOf<S>[]>;
  /** Updates each of the records with the same input, or none if one fails. Returns the stored records. */
  readonly updateMany: <S extends Serializer>(
    serializer: S,
    ids: readonly SentId[],
    input: NoInfer<SentInput<S, "update">>,
  ) => Promise<RowOf<S>[]>;
  /** Deletes each of the records, or none if one fails. Returns them as they were. */
  readonly deleteMany: <S extends Serializer>(serializer: S, ids: readonly SentId[]) => Promise<RowOf<S>[]>;
  /**
   * For each input, updates the record that has the same values in the columns of `upsertBy`, or else creates
   * one. Returns the stored records in the same order.
   */
  readonly upsertMany: <S extends Serializer>(
    serializer: S,
    inputs: readonly NoInfer<SentInput<S, "create" | "update">>[],
  ) => Promise<RowOf<S>[]>;
}

/**
 * The context that a mutation's `resolve` receives. It adds `transaction` to `ResolverContext`.
 *
 * @example
 * const remove = (id: number, { transaction }: MutationContext) => transaction((tx) => tx.delete(Post, id));
 * mutation({ returns: Post, args: { id: t.integer }, resolve: ({ id }, context) => remove(id, context) });
 */
export interface MutationContext extends ResolverContext {
  /**
   * Runs your function in a transaction, and returns its result after the commit. If the function throws, the
   * transaction is rolled back. A call inside another one joins that transaction.
   */
  readonly transaction: <Result>(work: (tx: Transaction) => Result | PromiseLike<Result>) => Promise<Result>;
}
