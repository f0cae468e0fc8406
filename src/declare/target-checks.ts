import type { Untyped } from "../sources/contract/context.js";
import type { AnyType, ValueOf } from "../types/type.js";
import type { FirstStep, IsFixedSet, MissingColumn, NamesOf, OptionsOf, Text } from "./column-checks.js";
import type { Postponed, Reading, RuleFindings } from "./rule-checks.js";
import type { FieldsOf, Serializer, TableRowOf } from "./serializer.js";

// Compile-time checks that need an association's target. Looking at it while its owner is being inferred would
// make serializers that refer to each other circular, so these run where a finished serializer is used.

/** `object` is there for the same reason as in `TypesOf`. */
export type TargetOf<Field> = Field extends { readonly target: object | (() => infer Target) }
  ? Target
  : never;

export type SerializersIn<Target> = Target extends Serializer
  ? Target
  : Target extends readonly (infer Each)[]
    ? Each
    : Target[keyof Target];

export type FieldNamed<Declared, Name> = unknown extends Declared ? Untyped : Declared[Name & keyof Declared];

type TargetsOf<Field> = SerializersIn<TargetOf<Field>>;

export type KnownFields<Target> = unknown extends Target ? Untyped : FieldsOf<Target>;

/** Follows a rule into the targets of the associations that it names. */
export type Followed<Found, Declared, Depth extends unknown[] = []> =
  Found extends Postponed<infer Name, infer Filter>
    ? Depth["length"] extends 8
      ? never
      : InTarget<Filter, TargetsOf<FieldNamed<Declared, Name>>, false, [...Depth, unknown]>
    : Found;

type InTarget<Filter, Target, Selects = true, Depth extends unknown[] = []> = Target extends unknown
  ? Followed<
      RuleFindings<Filter, TableRowOf<Target>, KnownFields<Target>, Selects>,
      KnownFields<Target>,
      Depth
    > | null
  : never;

type NotInTarget<Column, Target> = Target extends unknown
  ? MissingColumn<Column, TableRowOf<Target>, "the target"> | null
  : never;

/** An association's rule may compare a column with whatever the database converts, such as a boolean with 1. */
type OperandMistake = `${string} cannot compare ${string}`;

type InAssociation<Field, Given> =
  | InForeignKey<Field, Given>
  | (NamesOf<Field> extends { primaryKey: infer Key; order: infer Order; rule: infer Rule }
      ? | InPrimaryKey<Field, Given, Key>
        | NotInTarget<Order, TargetsOf<Field>>
        | Exclude<InTarget<Rule, TargetsOf<Field>>, OperandMistake>
      : never);

type InForeignKey<Field, Given> = Field extends {
  readonly kind: "hasOne" | "hasMany";
  readonly foreignKey?: infer Key;
}
  ? "through" extends Given
    ? never
    : NotInTarget<Key, TargetsOf<Field>>
  : never;

type InPrimaryKey<Field, Given, Key> = Field extends { readonly kind: "belongsTo" }
  ? NotInTarget<Key, TargetsOf<Field>>
  : "ids" extends Given
    ? NotInTarget<Key, TargetsOf<Field>>
    : never;

/** For an attribute that takes its value from the records at the end of a path. */
type AlongPath<Path, Declared, Names> = Path extends `${infer First}.${infer Rest}`
  ? PastStep<Rest, TargetsOf<FieldNamed<Declared, First>>, Names>
  : AtEnd<TargetsOf<FieldNamed<Declared, Path>>, Names>;

type PastStep<Path extends string, Target, Names> = Target extends unknown
  ? unknown extends KnownFields<Target>
    ? never
    : [TargetOf<FieldNamed<KnownFields<Target>, FirstStep<Path>>>] extends [never]
      ? `the target has no association '${FirstStep<Path>}'`
      : AlongPath<Path, KnownFields<Target>, Names>
  : never;

type AtEnd<Target, Names> = Target extends unknown
  ? Names extends { value: infer Value; rule: infer Rule }
    ? | InTarget<Rule, Target>
      | (unknown extends KnownFields<Target>
          ? never
          : NotInTarget<Exclude<Value, keyof KnownFields<Target>>, Target>)
    : never
  : never;

type Labelled<Name, Mistake> = Mistake extends string ? `${Name & string}: ${Mistake}` : null;

/** No mistake is `null`, because `never` would not pass where a target is a type parameter. */
export type AssociationMistakes<Declared> =
  | null
  | (unknown extends Declared
      ? never
      : {
          [Name in keyof Declared]-?: Declared[Name] extends { readonly target: unknown }
            ? Labelled<Name, InAssociation<Declared[Name], OptionsOf<Declared[Name]>>>
            : never;
        }[keyof Declared]);

type InAttribute<Field, Name, Declared> =
  NamesOf<Field> extends { path: infer Path; value: infer Value; rule: infer Rule }
    ? AlongPath<Path, Declared, { value: [Value] extends [undefined] ? Name : Value; rule: Rule }>
    : never;

/** It depends on the field alone, so the compiler remembers its answer for the many fields that are alike. */
type HasPath<Field> = Field extends { readonly kind: "attribute"; readonly names?: object } ? true : false;

type AttributeMistakes<Declared> = unknown extends Declared
  ? never
  : {
      [Name in keyof Declared]-?: HasPath<Declared[Name]> extends true
        ? Labelled<Name, InAttribute<Declared[Name], Name, Declared>>
        : never;
    }[keyof Declared];

/** Only a resource without a rule is sure to show every value of a column. */
type NarrowEnums<Row, Declared> = unknown extends Row
  ? never
  : {
      [Column in keyof Row]-?: IsFixedSet<NonNullable<Row[Column]>> extends true
        ? {
            [Name in keyof Declared]-?: Lacking<Reading<Declared[Name], Name, Column>, Column, Row[Column]>;
          }[keyof Declared]
        : never;
    }[keyof Row];

type Lacking<Found, Column, Held> = Found extends {
  readonly type: infer T extends AnyType;
  readonly given: infer Given;
}
  ? [IsFixedSet<NonNullable<ValueOf<T>>>, Extract<Given, "if">] extends [true, never]
    ? `the column '${Column & string}' can hold '${Exclude<Text<Held>, Text<ValueOf<T>>>}', which its enum lacks`
    : never
  : never;

type RuleMistakes<Rules, Declared> = Labelled<
  "rows",
  Followed<Extract<RuleFindings<Rules, Untyped, Declared, false>, object>, Declared>
>;

/** What is wrong behind the associations that rules, counts and `through` follow. */
export type PathMistakes<Declared, Rules> =
  null | AttributeMistakes<Declared> | ([Rules] extends [never] ? never : RuleMistakes<Rules, Declared>);

export type EnumMistakes<Row, Declared, Given> =
  | null
  | ([Extract<Given, "rows" | "pick" | "onMismatch">] extends [never] ? NarrowEnums<Row, Declared> : never);
