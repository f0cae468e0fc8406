import type { Context, Untyped } from "../sources/contract/context.js";
import type { TriggerError } from "../sources/contract/mutator.js";
import type { ColumnName } from "../sources/functions/function-source.js";
import type { Unwidened } from "../types/type.js";
import type { Awaitable } from "../util/promises.js";
import type { ResolverContext } from "./query.js";
import type { StandardSchema } from "./standard-schema.js";
import type { Transaction } from "./transaction.js";

/**
 * The context that a rule in a serializer's `writes` receives. It adds the input and the stored record to
 * `Context`.
 *
 * @example
 * const isAuthor = ({ scope, record }: WriteContext<{ author_id: number }>) =>
 *   scope.userId === record.author_id;
 * serializer("EditablePost", { extends: Post, writes: { update: isAuthor, delete: isAuthor } });
 */
export interface WriteContext<Stored> extends Context {
  /**
   * The checked input by field name, with defaults filled in. An association is an id, a list of ids or null.
   */
  readonly input: Readonly<Record<string, Untyped>>;
  /** The stored record, before the write. It is `undefined` for a create. */
  readonly record: Stored;
}

/**
 * The context that an `after` hook receives.
 *
 * @example
 * const log = ({ action, record }: HookContext<{ id: number }>) => console.log(action, record.id);
 * serializer("LoggedPost", { extends: Post, writes: { update: true, after: log } });
 */
export interface HookContext<Row> extends WriteContext<Row> {
  /** What is being done to the record. */
  readonly action: "create" | "update" | "delete";
  /** The record before the write. It is `undefined` for a create. */
  readonly previous: Row | undefined;
  /** The write's transaction. */
  readonly tx: Transaction;
}

/** `true` allows every caller. A function runs inside the transaction, and may be async. */
type WriteRule<Stored> =
  boolean | ((context: WriteContext<Stored> & { readonly tx: Transaction }) => unknown);

/** The operations that a serializer offers, each with the rule for who may. */
export interface Writes<Row> {
  /**
   * Who may create records: `true` for every caller, or a function that returns whether this caller may. The
   * function runs inside the transaction and may be async.
   */
  readonly create?: WriteRule<undefined>;
  /** Who may update a record, given like `create`. The function also receives the stored `record`. */
  readonly update?: WriteRule<Row>;
  /** Who may delete a record, given like `update`. */
  readonly delete?: WriteRule<Row>;
  /** Runs before the statement, and returns more values to store by column name, or nothing. */
  readonly before?: (
    context: Omit<HookContext<Row | undefined>, "previous">,
  ) => Awaitable<Partial<Row> | void>;
  /** Runs in the transaction once the record is written. If it throws, the write is rolled back. */
  readonly after?: (context: HookContext<Row>) => unknown;
  /** Runs after the commit. If it throws, `onError` receives the error. */
  readonly afterCommit?: (context: Omit<HookContext<Row>, "tx">) => unknown;
  /**
   * A nullable timestamp column that a delete sets, in place of removing the row. Every serializer of the
   * table then hides such rows, except one with `softDelete: false`, which also deletes them for good.
   */
  readonly softDelete?: ColumnName<Row> | false;
  /** Lets clients create, update and delete many records in one request. Defaults to `false`. */
  readonly bulk?: boolean;
  /**
   * Lets clients upsert: a record that has the same values in these columns is updated, and any other is
   * created. It needs `create`, `update` and a unique index on the columns.
   */
  readonly upsertBy?: readonly ColumnName<Row>[];
  /**
   * An integer column that each update increments. It becomes the version in the record's `ETag`. By default,
   * the version is a hash of the columns that the caller sees.
   */
  readonly versionColumn?: ColumnName<Row>;
  /**
   * Returns the message for the client when a database trigger rejects a write. If you return nothing, which
   * is the default, the client gets a general message and the trigger's text stays private.
   */
  readonly triggerMessage?: (error: TriggerError) => string | undefined;
}

type Supplier<Value> = (context: Context) => Unwidened<Value> | undefined;

/** How a field is written. For an association, `Value` is an id or a list of ids. */
export interface FieldWrite<Value = Untyped> {
  /** The operations in which the field is written, by clients or by `set`. Defaults to both. */
  readonly on?: readonly ("create" | "update")[];
  /**
   * Whether a create must send the field. By default, it must send an attribute that cannot be null, unless
   * that is `id` or has a `default`.
   */
  readonly required?: boolean;
  /** Returns whether the caller may send the field. By default, callers who may see it may send it. */
  readonly allow?: (context: Context) => unknown;
  /**
   * For an attribute, a Standard Schema, such as one of zod, valibot or arktype. It runs after the type check
   * and before `validate`, and is not called for null. Its output is stored.
   */
  readonly schema?: StandardSchema;
  /**
   * For an association, lets clients create, update and delete the related records, in place of sending their
   * ids. Defaults to `false`.
   */
  readonly nested?: boolean;
  /**
   * Returns a message to reject a value, or nothing to accept it. It may be async, runs before the
   * transaction, and is not called for null.
   */
  readonly validate?: (
    value: NonNullable<Value>,
    context: ResolverContext,
  ) => Awaitable<string | null | undefined>;
  /** Returns the value for a create that does not send one. */
  readonly default?: Supplier<Value>;
  /**
   * Returns the value to store on every write that `on` names. Clients cannot send a field that has `set`.
   */
  readonly set?: Supplier<Value>;
}

export const WRITES_OPTIONS = [
  "create",
  "update",
  "delete",
  "before",
  "after",
  "afterCommit",
  "softDelete",
  "bulk",
  "upsertBy",
  "versionColumn",
  "triggerMessage",
];
export const FIELD_WRITE_OPTIONS = [
  "on",
  "required",
  "allow",
  "schema",
  "nested",
  "validate",
  "default",
  "set",
];
