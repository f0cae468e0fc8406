import type { Context, Untyped } from "../sources/contract/context.js";
import type { TriggerError } from "../sources/contract/mutator.js";
import type { ColumnName } from "../sources/functions/function-source.js";
import type { Unwidened } from "../types/type.js";
import type { Awaitable } from "../util/promises.js";
import type { ResolverContext } from "./query.js";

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

/** `true` allows every caller. A function runs inside the transaction, and so cannot be async. */
type WriteRule<Stored> = boolean | ((context: WriteContext<Stored>) => unknown);

/** The operations that a serializer offers, each with the rule for who may. */
export interface Writes<Row> {
  /**
   * Who may create records: `true` for every caller, or a function that returns whether this caller may. The
   * function runs inside the transaction and cannot be async.
   */
  readonly create?: WriteRule<undefined>;
  /** Who may update a record, given like `create`. The function also receives the stored `record`. */
  readonly update?: WriteRule<Row>;
  /** Who may delete a record, given like `update`. */
  readonly delete?: WriteRule<Row>;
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

export const WRITES_OPTIONS = ["create", "update", "delete", "versionColumn", "triggerMessage"];
export const FIELD_WRITE_OPTIONS = ["on", "required", "allow", "validate", "default", "set"];
