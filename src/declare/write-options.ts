import type { Context, Untyped } from "../sources/contract/context.js";
import type { TriggerError, WriteAction } from "../sources/contract/mutator.js";
import type { ColumnName } from "../sources/functions/function-source.js";
import type { Unwidened } from "../types/type.js";
import type { Awaitable } from "../util/promises.js";
import type { CheckedValues } from "./column-checks.js";
import type { ReceivedInput } from "./input.js";
import type { ResolverContext } from "./query.js";
import type { StandardSchema } from "./standard-schema.js";
import type { Transaction } from "./transaction.js";

/**
 * The context that a rule in a serializer's `writes` receives. It adds the input and the stored record to
 * `Context`. For a rule that also uses `tx`, use `WriteRuleContext`.
 *
 * @example
 * const isAuthor = ({ scope, record }: WriteContext<{ author_id: number }>) =>
 *   scope.userId === record.author_id;
 * serializer("EditablePost", { extends: Post, writes: { update: isAuthor, delete: isAuthor } });
 */
export interface WriteContext<Stored> extends Context {
  /**
   * The checked input by field name, with defaults filled in. An association is an id as a string, a list of
   * ids or null.
   */
  readonly input: Readonly<Record<string, Untyped>>;
  /** The stored record, before the write. It is `undefined` for a create. */
  readonly record: Stored;
}

/**
 * A `WriteContext` with the transaction, which is all that a rule in `writes` receives. Use it for a rule that
 * you declare apart from its serializer, and that calls `tx`.
 *
 * @example
 * const authorExists = async ({ record, tx }: WriteRuleContext<{ author_id: number }>) =>
 *   (await tx.find(User, record.author_id)) !== null;
 * serializer("EditablePost", { extends: Post, writes: { update: authorExists } });
 */
export interface WriteRuleContext<Stored> extends WriteContext<Stored> {
  /** The write's transaction. */
  readonly tx: Transaction;
}

// In the interfaces below, `in out` lets the compiler compare `Declared` itself, and not the inputs made from it.
// So a function that was typed before the fields were read, when `Declared` was `any`, still fits afterwards.

interface Writing<Row, in out Declared, in out Action> extends Context {
  /**
   * The checked input by field name, with defaults filled in. An association is an id as a string, a list of
   * ids or null. It is empty for a delete.
   */
  readonly input: ReceivedInput<Row, Declared, Action extends "create" ? "create" : "update">;
}

interface RuleContext<Row, in out Declared, in out Action> extends Writing<Row, Declared, Action> {
  /** The stored record, before the write. It is `undefined` for a create. */
  readonly record: Action extends "create" ? undefined : Row;
  /** The write's transaction. */
  readonly tx: Transaction;
}

interface BeforeContext<Row, in out Declared, in out Action> extends RuleContext<Row, Declared, Action> {
  /** `"create"`, `"update"` or `"delete"`. */
  readonly action: Action;
}

interface AfterCommitContext<Row, in out Declared, in out Action> extends Writing<Row, Declared, Action> {
  /** `"create"`, `"update"` or `"delete"`. */
  readonly action: Action;
  /** The record as it is stored. For a delete, it is the record as it was. */
  readonly record: Row;
  /** The record before the write. It is `undefined` for a create. */
  readonly previous: Action extends "create" ? undefined : Row;
}

interface AfterContext<Row, in out Declared, in out Action> extends AfterCommitContext<
  Row,
  Declared,
  Action
> {
  /** The write's transaction. */
  readonly tx: Transaction;
}

type Hooked<Row, Declared, Hook, Action = WriteAction> = Action extends unknown
  ? Hook extends "before"
    ? BeforeContext<Row, Declared, Action>
    : Hook extends "after"
      ? AfterContext<Row, Declared, Action>
      : AfterCommitContext<Row, Declared, Action>
  : never;

/**
 * The context that a hook in a serializer's `writes` receives. It adds `action`, `input`, `record`, `previous`
 * and `tx` to `Context`. Check `action` to narrow `previous`, which is `undefined` for a create.
 *
 * The second type argument names the hook, and defaults to `"after"`. `"afterCommit"` has no `tx`. `"before"`
 * has no `previous`, and its `record` is `undefined` for a create.
 *
 * @example
 * function logRename({ action, record, previous }: HookContext<{ title: string }>) {
 *   if (action === "update") console.log(`${previous.title} is now ${record.title}`);
 * }
 * serializer("LoggedPost", { extends: Post, writes: { update: true, after: logRename } });
 */
export type HookContext<Row, Hook extends "before" | "after" | "afterCommit" = "after"> = Hooked<
  Row,
  Untyped,
  Hook
>;

/**
 * The compiler compares no result with `any`, as it would with `unknown`. That comparison is circular where a
 * function's result depends on its own serializer.
 */
type WriteRule<Given> = boolean | ((context: Given) => Untyped);

/** The operations that a serializer offers, each with the rule for who may. */
export interface Writes<Row, Declared = Untyped, Result = unknown> {
  /**
   * Who may create records: `true` for every caller, or a function that returns whether this caller may. The
   * function runs inside the transaction and may be async.
   */
  readonly create?: WriteRule<RuleContext<Row, Declared, "create">>;
  /** Who may update a record, given like `create`. The function also receives the stored `record`. */
  readonly update?: WriteRule<RuleContext<Row, Declared, "update">>;
  /** Who may delete a record, given like `update`. */
  readonly delete?: WriteRule<RuleContext<Row, Declared, "delete">>;
  /**
   * Runs inside the transaction, after the rule and before the record is written. Returns more values to store,
   * by column name, or nothing. They replace those from the input. It may be async.
   */
  readonly before?: (context: Hooked<Row, Declared, "before">) => CheckedValues<Row, Result>;
  /**
   * Runs inside the transaction, once the record, its links and its nested records are written. It may be async.
   * If it throws, the transaction is rolled back.
   */
  readonly after?: (context: Hooked<Row, Declared, "after">) => Untyped;
  /**
   * Runs after the commit and before the response, and never for a write that was rolled back. It may be async.
   * If it throws, the write is kept and `onError` receives the error.
   */
  readonly afterCommit?: (context: Hooked<Row, Declared, "afterCommit">) => Untyped;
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
interface SharedWrite<Value> {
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

export interface AttributeWrite<Value> extends SharedWrite<Value> {
  /**
   * A Standard Schema, such as one of zod, valibot or arktype. It runs after the type check and before
   * `validate`, and is not called for null. Its output is stored, and must fit the attribute's type.
   */
  readonly schema?: StandardSchema<Value>;
}

export interface AssociationWrite extends SharedWrite<Untyped> {
  /**
   * Lets clients create, update and delete the related records, in place of sending their ids. Defaults to
   * `false`.
   */
  readonly nested?: boolean;
}

export interface FieldWrite extends AttributeWrite<Untyped>, AssociationWrite {}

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
