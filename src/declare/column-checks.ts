import type { Untyped } from "../sources/contract/context.js";
import type { DecimalObject } from "../sources/contract/row-filter.js";
import type { AnyType, ValueOf } from "../types/type.js";

// Compile-time checks of a declaration. A mistake turns the field's expected type into a sentence, so that
// the compiler's error says what is wrong.

/** What a database may hold for a value: 0 and 1 for a boolean, a number for a time, text for JSON. */
type Stored<Value> = Value extends boolean | Date
  ? number
  : Value extends Uint8Array
    ? never
    : Value extends object
      ? | string
        | (Value extends readonly (infer Element)[]
            ? number extends Element
              ? readonly DecimalObject[]
              : never
            : never)
      : Value extends number
        ? DecimalObject
        : never;

/** A column of plain text or numbers may hold any member of an enum; that is checked at run time. */
type Widened<Value> = Value extends string ? string : Value extends number ? number : Value;

type Fits<Actual, Value> = unknown extends Actual
  ? true
  : [Actual] extends [Widened<Value> | Stored<Value>]
    ? true
    : false;

/** Whether it is a union of literal strings or numbers. */
export type IsFixedSet<Value> = [Value] extends [string | number]
  ? Record<never, never> extends Record<`${Value}`, unknown>
    ? false
    : true
  : false;

export type Text<Value> = `${Value & (string | number)}`;

export type OptionsOf<Field> = Field extends { readonly kind: string; readonly given?: infer Given }
  ? Given
  : never;
export type NamesOf<Field> = Field extends { readonly kind: string; readonly names?: infer Names }
  ? Names
  : unknown;

export type MayBeAssociation<Declared, Name> = unknown extends Declared
  ? true
  : Name extends keyof Declared
    ? unknown extends Declared[Name]
      ? true
      : [Extract<Declared[Name], { readonly target: unknown }>] extends [never]
        ? false
        : true
    : false;

/** A name that is only known to be a string could be any column. */
export type MissingColumn<Name, Row, Owner extends string> = Name extends keyof Row
  ? never
  : IsFixedSet<Name> extends true
    ? `${Owner} has no column '${Name & string}'`
    : never;

/** A source's record type, if that lists every column. Other sources may hold more than their type says. */
export type CompleteRow<Row, Columns> = Columns extends { readonly computed: unknown } ? Row : Untyped;

type JoinRow<Through> = Through extends { readonly row?: infer Row; readonly columns?: infer Columns }
  ? CompleteRow<Row, Columns>
  : Untyped;

type OrFine<Mistake> = [Mistake] extends [never] ? unknown : Mistake;

type CheckPath<Declared, Names> = Names extends { path: infer Path extends string }
  ? string extends Path
    ? unknown
    : MayBeAssociation<Declared, FirstStep<Path>> extends true
      ? unknown
      : `the serializer has no association '${FirstStep<Path>}'`
  : unknown;

export type FirstStep<Path> = Path extends `${infer First}.${string}` ? First : Path;

/** The columns of an association that are not its target's. */
type CheckKeys<TableRow, Field> = Field extends {
  readonly kind: "hasOne" | "hasMany";
  readonly given?: infer Given;
  readonly foreignKey?: infer ForeignKey;
  readonly names?: { primaryKey: infer PrimaryKey; otherKey: infer OtherKey; through: infer Through };
}
  ? OrFine<
      | ("ids" extends Given ? never : MissingColumn<PrimaryKey, TableRow, "the record">)
      | MissingColumn<ForeignKey | OtherKey, JoinRow<Through>, "the join table">
    >
  : unknown;

type CheckColumn<Row, Name extends string, T extends AnyType> = Name extends keyof Row
  ? Fits<Row[Name], ValueOf<T>> extends true
    ? unknown
    : Fits<NonNullable<Row[Name]>, ValueOf<T>> extends true
      ? `the column '${Name}' can be null: use t.optional`
      : `the column '${Name}' holds another type`
  : Name extends "id"
    ? unknown
    : `the record has no column '${Name}'`;

interface FieldOwner {
  readonly columns: unknown;
  /** With the inherited ones. */
  readonly fields: unknown;
}

type CheckField<Row, Name extends string, Field, Owner extends FieldOwner> = Field extends null
  ? unknown
  : Field extends {
        readonly kind: "attribute";
        readonly type: infer T extends AnyType;
        readonly given?: infer Given;
        readonly column?: { readonly name: infer Column };
      }
    ? [Extract<Given, "through" | "over">] extends [never]
      ? [Extract<Given, "from" | "load">] extends [never]
        ? CheckColumn<Row, Name, T>
        : [Column] extends [string]
          ? CheckColumn<Row, Column, T>
          : unknown
      : CheckPath<Owner["fields"], NamesOf<Field>>
    : Field extends { readonly kind: string; readonly given?: infer Given }
      ? [Extract<Given, "from" | "load" | "foreignKey" | "ids"> | Extract<Name, keyof Row>] extends [never]
        ? Owner["columns"] extends { readonly hasRelations: true }
          ? unknown
          : `the record does not hold '${Name}': give foreignKey, load or from`
        : [Extract<Given, "primaryKey" | "through">] extends [never]
          ? unknown
          : CheckKeys<CompleteRow<Row, Owner["columns"]>, Field>
      : Field extends AnyType
        ? CheckColumn<Row, Name, Field>
        : "a field is a type, or comes from f.attribute, f.belongsTo, f.hasOne or f.hasMany";

export type CheckedFields<Row, Declared, Owner extends FieldOwner> = {
  readonly [Name in keyof Declared]: CheckField<Row, Name & string, Declared[Name], Owner>;
};
