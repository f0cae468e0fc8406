import type { Context, Untyped } from "../sources/contract/context.js";
import type { AnyType } from "../types/type.js";
import type { RowChoice } from "./field-options.js";

/** A filter that clients use by its name. */
export interface NamedFilter<Row = Untyped, T extends AnyType = AnyType> {
  /** The type of the value that clients send. */
  readonly type: T;
  /** Receives the checked value, and returns the records that match it, as a `rows` rule does. */
  readonly rows: (value: Untyped, context: Context) => RowChoice<Row>;
  /** Returns whether the caller may use the filter. By default, everyone may. */
  readonly allow?: (context: Context) => unknown;
  /** Describes the filter in the generated schema. */
  readonly description?: string;
}

export const NAMED_FILTER_OPTIONS = ["type", "rows", "allow", "description"];
