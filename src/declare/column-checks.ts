import type { AnyType, ValueOf } from "../types/type.js";

// Compile-time checks of a declaration. A mistake turns the field's expected type into a sentence, so that
// the compiler's error says what is wrong.

/** What a database may hold for a value: 0 and 1 for a boolean, a number for a time, text for JSON. */
type Stored<Value> = Value extends boolean | Date
  ? number
  : Value extends Uint8Array
    ? never
    : Value extends object
      ? string
      : never;

/** A column of plain text or numbers may hold any member of an enum; that is checked at run time. */
type Widened<Value> = Value extends string ? string : Value extends number ? number : Value;

type Fits<Actual, Value> = unknown extends Actual
  ? true
  : [Actual] extends [Widened<Value> | Stored<Value>]
    ? true
    : false;

type CheckColumn<Row, Name extends string, T extends AnyType> = Name extends keyof Row
  ? Fits<Row[Name], ValueOf<T>> extends true
    ? unknown
    : Fits<NonNullable<Row[Name]>, ValueOf<T>> extends true
      ? `the column '${Name}' can be null: use t.optional`
      : `the column '${Name}' holds another type`
  : Name extends "id"
    ? unknown
    : `the record has no column '${Name}'`;

type CheckField<Row, Name extends string, Field> = Field extends null
  ? unknown
  : Field extends {
        readonly kind: "attribute";
        readonly type: infer T extends AnyType;
        readonly given?: infer Given;
        readonly column?: { readonly name: infer Column };
      }
    ? "through" extends Given
      ? unknown
      : [Extract<Given, "from" | "load">] extends [never]
        ? CheckColumn<Row, Name, T>
        : [Column] extends [string]
          ? CheckColumn<Row, Column, T>
          : unknown
    : Field extends { readonly kind: string; readonly given?: infer Given }
      ? [Extract<Given, "from" | "load" | "foreignKey" | "ids"> | Extract<Name, keyof Row>] extends [never]
        ? `the record does not hold '${Name}': give foreignKey, load or from`
        : unknown
      : Field extends AnyType
        ? CheckColumn<Row, Name, Field>
        : "a field is a type, or comes from f.attribute, f.belongsTo, f.hasOne or f.hasMany";

export type CheckedFields<Row, Declared> = {
  readonly [Name in keyof Declared]: CheckField<Row, Name & string, Declared[Name]>;
};
