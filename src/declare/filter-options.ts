import type { Context, Untyped } from "../sources/contract/context.js";
import type { AnyType, InputOf } from "../types/type.js";
import type { RowChoice } from "./field-options.js";
import type { CheckedRule, RuleFindings } from "./rule-checks.js";

/** A filter that clients use by its name. */
export interface NamedFilter<T = AnyType, Value = Untyped, Rows = RowChoice> {
  /** The type of the value that clients send. */
  readonly type: T;
  /** Receives the checked value, and returns the records that match it, as a `rows` rule does. */
  readonly rows: (value: Value, context: Context) => Rows;
  /** Returns whether the caller may use the filter. By default, everyone may. */
  readonly allow?: (context: Context) => unknown;
  /** Describes the filter in the generated schema. */
  readonly description?: string;
}

/** A mapped type infers one thing for each filter, so one infers the types, and another the rules. */
export type CheckedFilters<Types, Rules, Row, Declared> = {
  readonly [Name in keyof Types]: Omit<NamedFilter<Types[Name] & AnyType>, "rows">;
} & {
  readonly [Name in keyof Rules]: {
    readonly rows: (
      value: InputOf<Extract<Types[Name & keyof Types], AnyType>>,
      context: Context,
    ) => CheckedRule<Rules[Name], Row, RuleFindings<Rules[Name], Row, Declared>>;
  };
};

export const NAMED_FILTER_OPTIONS = ["type", "rows", "allow", "description"];
