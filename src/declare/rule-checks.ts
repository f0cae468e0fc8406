import type { Untyped } from "../sources/contract/context.js";
import type { Operand, Operators, RowFilter, SqlFilter } from "../sources/contract/row-filter.js";
import type { AnyType, InputOf, ValueOf } from "../types/type.js";
import type { IsFixedSet, MayBeAssociation, Text } from "./column-checks.js";

// Compile-time checks of what a `rows` function returns. Each mistake is a sentence.

/** A filter on an association's target, which the compiler cannot look at while it infers the owner. */
export interface Postponed<Association, Filter> {
  readonly association: Association;
  readonly filter: Filter;
}

/** Any value. `unknown` would swallow the `RowFilter` beside it, from which editors suggest columns. */
export type AnyRule = NonNullable<unknown> | null | undefined | void;

type Choice<Rule, Row> = Rule | RowFilter<NoInfer<Row>> | SqlFilter<NoInfer<Row>>;

/** `Awaitable` around `CheckedRule` would infer `Rule` from only the first of several `return`s. */
type Promised<Value, Async> = Async extends true ? boolean | PromiseLike<Value> : never;

/** The return type to expect: the rule as it was written, or the sentence that says what is wrong with it. */
export type CheckedRule<Rule, Row, Found, Async = false> =
  // The objects keep the compiler from putting this off when `Row` is a type parameter.
  { is: RowFilter<NoInfer<Row>> } extends { is: Rule }
    ? Choice<boolean, Row> | Promised<Choice<boolean, Row>, Async>
    : [Extract<Found, string>] extends [never]
      ? Choice<Rule, Row> | Promised<Choice<Rule, Row>, Async>
      : NoInfer<Extract<Found, string>>;

/** What a filter is checked against. `Declared` is `any` where the fields are not known. */
export type RuleFindings<Filter, Row, Declared, Selects = true> =
  // `infer` keeps the compiler from unrolling the recursion before it knows the filter.
  InFilter<Filter, [Row] extends [never] ? Untyped : Row, Declared, Selects, []> extends infer Found
    ? Found
    : never;

/** `Selects` says that the matching records are shown, as they are not under `not`. */
type InFilter<Filter, Row, Declared, Selects, Depth extends unknown[]> = unknown extends Filter
  ? never
  : Depth["length"] extends 8
    ? never
    : Filter extends boolean | SqlFilter<never>
      ? never
      : Filter extends PromiseLike<unknown>
        ? "a rule cannot be async: load what it needs in scope"
        : Filter extends readonly unknown[] | string | number | null | undefined | void
          ? "a rule returns true, false or a filter"
          : string extends keyof Filter
            ? never
            : IsRowFilter<Filter> extends true
              ? never
              : {
                  [Name in keyof Filter]-?: InEntry<
                    Name & string,
                    Exclude<Filter[Name], undefined>,
                    Row,
                    Declared,
                    Selects,
                    [...Depth, unknown]
                  >;
                }[keyof Filter];

/** A value that is declared as a `RowFilter` was checked where it was written. */
type IsRowFilter<Filter> = "and" | "or" | "not" extends keyof Filter
  ? Partial<Filter> extends Filter
    ? true
    : false
  : false;

type InEntry<
  Name extends string,
  Value,
  Row,
  Declared,
  Selects,
  Depth extends unknown[],
> = unknown extends Value
  ? never
  : Value extends unknown
    ? Name extends "not"
      ? InFilter<Value, Row, Declared, false, Depth>
      : [Name, Value] extends ["and" | "or", readonly (infer Each)[]]
        ? InFilter<Each, Row, Declared, Selects, Depth>
        : [Name, true] extends [keyof Row, IsComparison<Value>]
          ? InColumn<Name, Value, Row[Name & keyof Row], Declared, Selects>
          : MayBeAssociation<Declared, Name> extends true
            ? Postponed<Name, Value>
            : Name extends keyof Row
              ? InColumn<Name, Value, Row[Name], Declared, Selects>
              : `the record has no column or association '${Name}'`
    : never;

type IsComparison<Value> = Value extends object
  ? keyof Value extends keyof Operators<unknown>
    ? true
    : false
  : false;

type InColumn<Name extends string, Value, Held, Declared, Selects> = Value extends object
  ? string extends keyof Value
    ? never
    : {
        [Operator in keyof Value]-?: Operator extends keyof Operators<unknown>
          ? [Value[Operator]] extends [Operators<Operand<Held>>[Operator]]
            ? InOperand<Name, Value[Operator], Choices<Name, Operator, NonNullable<Held>, Declared, Selects>>
            : `'${Operator}' cannot compare the column '${Name}' with a value of this type`
          : `there is no operator '${Operator & string}'`;
      }[keyof Value]
  : `the column '${Name}' takes operators, such as { eq: … }`;

/** An operand that may be any of several values is wrong only if all of them are. */
type InOperand<Name extends string, Given, Allowed> = unknown extends Given
  ? never
  : string extends Allowed
    ? never
    : [Given] extends [readonly unknown[]]
      ? { [Index in keyof Given]: InOperand<Name, Given[Index], Allowed> }[number]
      : IsFixedSet<NonNullable<Given>> extends false
        ? never
        : [Extract<Text<Given>, Allowed>] extends [never]
          ? `the column '${Name}' has no value '${Text<Given>}'`
          : never;

/** The operands that make sense, as text. */
type Choices<Name, Operator, Held, Declared, Selects> = Operator extends "isNull" | TextOperator | "has"
  ? string
  : EnumChoices<
      EnumOn<Declared, Name>,
      Operator extends "eq" | "ne" | "in" | "notIn"
        ? IsFixedSet<Held> extends true
          ? Text<Held>
          : string
        : string,
      Held,
      [Operator, Selects] extends ["eq" | "in", true] ? true : false
    >;

type TextOperator = "contains" | "startsWith" | "endsWith";

/** A rule may well hide the values that a plain enum lacks, but cannot mean to show them. */
type EnumChoices<Found, OfColumn, Held, Selects> = [Found] extends [never]
  ? OfColumn
  : Found extends { readonly type: infer T extends AnyType; readonly given: infer Given }
    ? [NonNullable<ValueOf<T>>] extends [InputOf<T>]
      ? [Selects, string, Extract<Given, "if" | "allow">] extends [true, OfColumn, never]
        ? Text<InputOf<T>>
        : OfColumn
      : T extends { readonly stored: unknown }
        ? Text<InputOf<T>>
        : // Inside `t.optional`, `stored` looks like `coerce`, whose rules name the column's values.
          Text<InputOf<T>> | ([Held] extends [string | number] ? Text<Held> : string)
    : never;

/** The attributes that show a column as an enum. */
type EnumOn<Declared, Column> = unknown extends Declared
  ? never
  : { [Name in keyof Declared]: IfEnum<Reading<Declared[Name], Name, Column>> }[keyof Declared];

export type Reading<Field, Name, Column> = Field extends {
  readonly kind: "attribute";
  readonly type: infer T;
  readonly given?: infer Given;
  readonly column?: { readonly name: infer From };
}
  ? [Extract<Given, "load" | "through">, "from" extends Given ? From : Name] extends [never, Column]
    ? { readonly type: T; readonly given: Given }
    : never
  : Name extends Column
    ? { readonly type: Field; readonly given: never }
    : never;

type IfEnum<Found> = Found extends { readonly type: infer T extends AnyType }
  ? IsFixedSet<NonNullable<InputOf<T>>> extends true
    ? Found
    : never
  : never;
