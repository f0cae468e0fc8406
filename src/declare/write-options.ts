import type { Context, Untyped } from "../sources/contract/context.js";
import type { TriggerError } from "../sources/contract/mutator.js";
import type { ColumnName } from "../sources/functions/function-source.js";
import type { Unwidened } from "../types/type.js";
import type { Awaitable } from "../util/promises.js";
import type { ReceivedInput } from "./input.js";
import type { ResolverContext } from "./query.js";
import type { StandardSchema } from "./standard-schema.js";
import type { Transaction } from "./transaction.js";
import type { CheckedValues } from "./value-checks.js";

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

// In the interfaces below, `Row` and `Declared` give `input` its type. With `in out`, the compiler compares those
// two, and not the inputs made from them. So a function that was typed while either was `any` fits afterwards.

interface Writing<Action, Stored, in out Row, in out Declared> extends Context {
  readonly input: ReceivedInput<Row, Declared, Action extends "create" ? "create" : "update">;
  readonly record: Stored;
}

interface RuleContext<Action, Stored, in out Row, in out Declared> extends Writing<
  Action,
  Stored,
  Row,
  Declared
> {
  readonly tx: Transaction;
}

interface Before<Action, Stored, in out Row, in out Declared> extends RuleContext<
  Action,
  Stored,
  Row,
  Declared
> {
  readonly action: Action;
}

interface AfterCommit<Action, Stored, in out Row, in out Declared> extends Writing<
  Action,
  Stored,
  Row,
  Declared
> {
  readonly action: Action;
  readonly previous: Action extends "create" ? undefined : Stored;
}

interface After<Action, Stored, in out Row, in out Declared> extends AfterCommit<
  Action,
  Stored,
  Row,
  Declared
> {
  readonly tx: Transaction;
}

type BeforeContext<Stored, Declared, Row = Stored> =
  | Before<"create", undefined, Row, Declared>
  | Before<"update", Stored, Row, Declared>
  | Before<"delete", Stored, Row, Declared>;

type AfterContext<Stored, Declared, Row = Stored> =
  | After<"create", Stored, Row, Declared>
  | After<"update", Stored, Row, Declared>
  | After<"delete", Stored, Row, Declared>;

type AfterCommitContext<Stored, Declared, Row = Stored> =
  | AfterCommit<"create", Stored, Row, Declared>
  | AfterCommit<"update", Stored, Row, Declared>
  | AfterCommit<"delete", Stored, Row, Declared>;

/**
 * The context that a hook in a serializer's `writes` receives. It adds `action`, `input`, `record`, `previous`
 * and `tx` to `Context`. The first type argument is the record. The second names the hook, and defaults to
 * `"after"`.
 *
 * `action` is `"create"`, `"update"` or `"delete"`. Check it to narrow the types of the other members. `input`
 * is the checked input, as a rule receives it.
 *
 * In `after` and `afterCommit`, `record` is the stored record, and for a delete the record as it was. `previous`
 * is the record before the write, which is `undefined` for a create. `afterCommit` has no `tx`.
 *
 * In `before`, `record` is the record before the write, which is `undefined` for a create. There is no
 * `previous`.
 *
 * @example
 * function logRename({ action, record, previous }: HookContext<{ title: string }>) {
 *   if (action === "update") console.log(`${previous.title} is now ${record.title}`);
 * }
 * serializer("LoggedPost", { extends: Post, writes: { update: true, after: logRename } });
 */
export type HookContext<Row, Hook extends "before" | "after" | "afterCommit" = "after"> = {
  before: BeforeContext<Row, Untyped, Untyped>;
  after: AfterContext<Row, Untyped, Untyped>;
  afterCommit: AfterCommitContext<Row, Untyped, Untyped>;
}[Hook];

/**
 * The compiler compares no result with `any`, as it would with `unknown`. That comparison is circular where a
 * function's result depends on its own serializer.
 */
type WriteRule<Given> = boolean | ((context: Given) => Untyped);

/**
 * The operations that a serializer offers, each with the rule for who may. `Declared` is the fields as far as they
 * are known when a function is read, and `AllFields` as they are known when the `Result` of `before` is checked.
 */
export interface Writes<Row, Declared = Untyped, Result = unknown, AllFields = Untyped> {
  /**
   * Who may create records: `true` for every caller, or a function that returns whether this caller may. The
   * function runs inside the transaction and may be async.
   */
  readonly create?: WriteRule<RuleContext<"create", undefined, Row, Declared>>;
  /** Who may update a record, given like `create`. The function also receives the stored `record`. */
  readonly update?: WriteRule<RuleContext<"update", Row, Row, Declared>>;
  /** Who may delete a record, given like `update`. */
  readonly delete?: WriteRule<RuleContext<"delete", Row, Row, Declared>>;
  /**
   * Runs inside the transaction, after the rule and before the record is written. Returns more values to store,
   * by column name, or nothing. They replace those from the input. It may be async.
   */
  readonly before?: (context: BeforeContext<Row, Declared>) => CheckedValues<Row, AllFields, Result>;
  /**
   * Runs inside the transaction, once the record, its links and its nested records are written. It may be async.
   * If it throws, the transaction is rolled back.
   */
  readonly after?: (context: AfterContext<Row, Declared>) => Untyped;
  /**
   * Runs after the commit and before the response, and never for a write that was rolled back. It may be async.
   * If it throws, the write is kept and `onError` receives the error.
   */
  readonly afterCommit?: (context: AfterCommitContext<Row, Declared>) => Untyped;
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
