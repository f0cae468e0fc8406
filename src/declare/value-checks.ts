import type { Untyped } from "../sources/contract/context.js";
import type { AnyType, InputOf, Unwidened } from "../types/type.js";
import type { Awaitable } from "../util/promises.js";
import type { MissingColumn } from "./column-checks.js";
import type { Reading } from "./rule-checks.js";

// Compile-time checks of what a `before` hook returns. Each mistake is a sentence.

type InputFor<Found> = Found extends { readonly type: infer T extends AnyType }
  ? NonNullable<InputOf<T>>
  : never;

/** A column takes what it holds, a `Date` if it holds text, and the values of the attributes that read it. */
type Storable<Held, Column, Declared> =
  | Held
  | undefined
  | (string extends Held ? Date : never)
  | (unknown extends Declared
      ? Untyped
      : {
          [Name in keyof Declared]-?: Converted<Held, InputFor<Reading<Declared[Name], Name, Column>>>;
        }[keyof Declared]);

/** An attribute of a wider type does not widen its column. */
type Converted<Held, Value> = [Extract<Held, Value>] extends [never] ? Value : never;

type Mistakes<Row, Declared, Given> = Given extends object
  ? {
      [Name in keyof Given]-?: Name extends keyof Row
        ? [Given[Name]] extends [Storable<Row[Name], Name, Declared>]
          ? never
          : `the column '${Name & string}' holds another type`
        : MissingColumn<Name, Row, "the record">;
    }[keyof Given]
  : never;

type Values<Row, Declared> = {
  readonly [Name in keyof Row]?: Unwidened<Row[Name]> | Storable<Row[Name], Name, Declared>;
};

/**
 * The return type to expect. By itself, the compiler lets a result have unknown keys. Without `& string`, it would
 * widen the literal in `{ state: "open" }`.
 */
export type CheckedValues<Row, Declared, Result> = [Mistakes<Row, Declared, Awaited<Result>>] extends [never]
  ? Awaitable<Values<Row, Declared> | null | void>
  : Mistakes<Row, Declared, Awaited<Result>> & string;
