import type { Context, Untyped } from "../sources/contract/context.js";
import type { TriggerError } from "../sources/contract/mutator.js";
import type { ColumnName } from "../sources/functions/function-source.js";
import type { Unwidened } from "../types/type.js";
import type { Awaitable } from "../util/promises.js";
import type { ResolverContext } from "./query.js";

export interface WriteContext<Stored> extends Context {
  /** The checked input by field name, with its defaults. An association is an id, a list of ids or null. */
  readonly input: Readonly<Record<string, Untyped>>;
  /** The record as it is stored. */
  readonly record: Stored;
}

/** `true` allows every caller. A function runs inside the transaction, and so cannot be async. */
type WriteRule<Stored> = boolean | ((context: WriteContext<Stored>) => unknown);

/** The operations that a serializer offers, each with the rule for who may. */
export interface Writes<Row> {
  readonly create?: WriteRule<undefined>;
  readonly update?: WriteRule<Row>;
  readonly delete?: WriteRule<Row>;
  /** An integer column that each update increments. It is the version in the ETag. */
  readonly versionColumn?: ColumnName<Row>;
  /**
   * Returns what the client is told when a trigger refuses a write, or nothing to keep the trigger's text private.
   *
   * @example triggerMessage: ({ message, code }) => (code === "P0001" ? message : undefined)
   */
  readonly triggerMessage?: (error: TriggerError) => string | undefined;
}

type Supplier<Value> = (context: Context) => Unwidened<Value> | undefined;

/** How a field is written. For an association, `Value` is an id or a list of ids. */
export interface FieldWrite<Value = Untyped> {
  /** When it is written, by clients or by `set`: both by default. */
  readonly on?: readonly ("create" | "update")[];
  /** Whether a create must send it. By default it must, for an attribute that has no default and cannot be null. */
  readonly required?: boolean;
  /** Which callers may send it. By default, those who can read it under `allow` and `if`. */
  readonly allow?: (context: Context) => unknown;
  /** Returns a message to reject a value, or nothing to accept it. It is not called for null. */
  readonly validate?: (
    value: NonNullable<Value>,
    context: ResolverContext,
  ) => Awaitable<string | null | undefined>;
  /** The value for a create that does not send one. */
  readonly default?: Supplier<Value>;
  /** The value whenever the field is written. Clients cannot send such a field. */
  readonly set?: Supplier<Value>;
}

export const WRITES_OPTIONS = ["create", "update", "delete", "versionColumn", "triggerMessage"];
export const FIELD_WRITE_OPTIONS = ["on", "required", "allow", "validate", "default", "set"];
