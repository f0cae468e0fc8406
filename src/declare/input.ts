import type { Untyped } from "../sources/contract/context.js";
import type { AnyType, InputOf, JsonOf } from "../types/type.js";
import type { OptionsOf } from "./column-checks.js";
import type { FieldsOf, Serializer } from "./serializer.js";
import type { KnownFields, TargetOf } from "./target-checks.js";
import type { HasFact } from "./write-facts.js";

// The types of input. `Side` is "sent" for what `tx` takes, "received" for what rules and hooks get, and "parsed" for
// what `parse` returns.

type InputAction = "create" | "update";
type Flatten<T> = { [Name in keyof T]: T[Name] } & {};

export type SentId = string | number | bigint;
type Id<Side> = Side extends "sent" ? SentId : string;
type List<Item, Side> = Side extends "sent" ? readonly Item[] : Item[];

/** A field that is annotated as any `AttributeDeclaration` or `AssociationDeclaration` may have any option. */
type IsOpen<Field> = string extends OptionsOf<Field> ? true : false;

type ReadonlyLists<Value> = Value extends readonly (infer Item)[] ? readonly Item[] : Value;

/** Only `t.id` takes both text and numbers, and is held as a bigint too. */
type SentValue<T extends AnyType> =
  | ReadonlyLists<InputOf<T> | JsonOf<T>>
  | (T extends { readonly types?: { readonly value: infer Held } }
      ? string | number extends InputOf<T>
        ? Extract<Held, bigint>
        : never
      : never);

/** With a list of targets, the names are those of the serializers, which their types do not hold. */
type TypeName<Targets> = Targets extends readonly unknown[] | Serializer ? string : keyof Targets & string;

type Link<Field, Side> =
  HasFact<Field, "typeColumn"> extends true ? { type: TypeName<TargetOf<Field>>; id: Id<Side> } : Id<Side>;

/** The foreign key by which a nested record points at its parent. */
type ParentKey<Field> = Field extends { readonly kind: "hasOne" | "hasMany"; readonly foreignKey?: infer Key }
  ? HasFact<Field, "through"> extends true
    ? never
    : Key
  : never;

type LinksBy<Field, Key> = [Key] extends [never]
  ? false
  : Field extends { readonly kind: "belongsTo"; readonly foreignKey?: infer Own }
    ? [Own, Key] extends [Key, Own]
      ? true
      : false
    : false;

type ItemMembers<Declared, Key, Side> = {
  -readonly [
    Name in keyof Declared as [
      Name extends "id"
        ? false
        : Side extends "sent"
          ? IsSent<Declared[Name], InputAction>
          : HasWrite<Declared[Name]>,
      LinksBy<Declared[Name], Key>,
    ] extends [true, false]
      ? Name
      : never
  ]?: ValueIn<Declared[Name], Side>;
};

type Item<Field, Side> =
  unknown extends KnownFields<TargetOf<Field>>
    ? Record<string, Untyped>
    : Flatten<
        { id?: Id<Side>; _destroy?: boolean } & ItemMembers<FieldsOf<TargetOf<Field>>, ParentKey<Field>, Side>
      >;

type Related<Field, Side> =
  HasFact<Field, "write:nested"> extends false
    ? Link<Field, Side>
    : HasFact<Field, "write:ids"> extends true
      ? Untyped
      : Item<Field, Side>;

type ValueIn<Field, Side> =
  IsOpen<Field> extends true
    ? Untyped
    : Field extends { readonly kind: "attribute"; readonly type: infer T extends AnyType }
      ? Side extends "sent"
        ? SentValue<T>
        : InputOf<T>
      : Field extends { readonly kind: "hasMany" }
        ? List<Related<Field, Side>, Side>
        : Field extends { readonly kind: string }
          ? | Related<Field, Side>
            | (HasFact<Field, "write:nested" | "write:required"> extends true ? never : null)
          : never;

/** For `write: false`, the option is there and the attribute is still read-only. */
type HasWrite<Field> = Field extends {
  readonly kind: "attribute";
  readonly plainWrite?: { readonly is: infer Plain };
}
  ? true extends Plain
    ? HasFact<Field, "write">
    : false
  : HasFact<Field, "write">;

/** Whether at least one of the actions writes the field. */
type IsWritten<Field, Action extends string> =
  `write:no ${Action}` extends OptionsOf<Field> ? false : HasWrite<Field>;

type IsSent<Field, Action extends string> =
  HasFact<Field, "write:set"> extends true ? false : IsWritten<Field, Action>;

/** Whether a create must send the field, as `isRequired` decides at run time. */
type IsRequired<Field, Name> =
  HasFact<Field, "write:default" | "write:set" | "write:optional" | "write:unknown"> extends true
    ? false
    : HasFact<Field, "write:required"> extends true
      ? true
      : Field extends { readonly kind: "attribute"; readonly type: infer T extends AnyType }
        ? null extends InputOf<T>
          ? false
          : Name extends "id"
            ? false
            : true
        : false;

type Always<Condition> = Condition extends true ? "always" : "maybe";

/** `Input` promises only the fields with a plain `write: true`, so that a value of it need not hold the others. */
type ParsedPresence<Field, Name, Action> =
  HasFact<Field, "write"> extends false
    ? "never"
    : [Action, Field] extends [
          "create",
          { readonly kind: "attribute"; readonly plainWrite?: { readonly is: true } },
        ]
      ? Always<IsRequired<Field, Name>>
      : "maybe";

type SentPresence<Field, Name, Action extends string> =
  IsSent<Field, Action> extends true
    ? Always<[Action] extends ["create"] ? IsRequired<Field, Name> : false>
    : "never";

/** It has every field on both actions, so that a hook can read one before it checks `action`. */
type ReceivedPresence<Field, Name, Action> =
  HasWrite<Field> extends false
    ? "never"
    : [Action, IsWritten<Field, "create">] extends ["create", true]
      ? Always<HasFact<Field, "write:filled"> extends true ? true : IsRequired<Field, Name>>
      : "maybe";

type Presence<Field, Name, Action extends string, Side> = Side extends "parsed"
  ? ParsedPresence<Field, Name, Action>
  : IsOpen<Field> extends true
    ? "maybe"
    : Side extends "sent"
      ? SentPresence<Field, Name, Action>
      : ReceivedPresence<Field, Name, Action>;

type Members<Declared, Action extends string, Side> = Flatten<
  {
    -readonly [
      Name in keyof Declared as Presence<Declared[Name], Name, Action, Side> extends "always" ? Name : never
    ]: Exclude<ValueIn<Declared[Name], Side>, undefined>;
  } & {
    -readonly [
      Name in keyof Declared as Presence<Declared[Name], Name, Action, Side> extends "maybe" ? Name : never
    ]?: ValueIn<Declared[Name], Side> | (Side extends "sent" ? undefined : never);
  }
>;

/**
 * The type of the checked input that `gateway.parse()` returns for a serializer. It has the fields that have
 * `write`. An association is an id, a list of ids or null. A polymorphic one has `{ type, id }` for each id, and
 * a nested one has records. With `"update"` as the second type argument, every field is optional.
 *
 * @example
 * const input: Input<typeof Post> = await gateway.parse(Post, '{ "title": "Drying racks" }');
 * console.log(input.title);
 * // => Drying racks
 */
export type Input<S extends Serializer, Action extends "create" | "update" = "create"> = Members<
  FieldsOf<S>,
  Action,
  "parsed"
>;

/** What `tx` takes. For an upsert, `Action` is both. */
export type SentInput<S, Action extends InputAction> =
  unknown extends KnownFields<S> ? Readonly<Record<string, unknown>> : Members<FieldsOf<S>, Action, "sent">;

type Camel<Name> = Name extends `${infer First}_${infer Rest}` ? `${First}${Capitalize<Camel<Rest>>}` : Name;

/** The names that an association by this column usually has. With a type column beside it, it is polymorphic. */
type LinkName<Columns, Column> = Column extends `${infer Name}_id` | `${infer Name}Id`
  ? [Columns & (Name | Camel<Name> | `${Name}_type` | `${Name}Type`)] extends [never]
    ? Name | Camel<Name>
    : never
  : never;

/** What a record's columns say of its input: for `author_id`, that `author` is an id. */
type GuessedInput<Row, Action> = Readonly<Record<string, Untyped>> & {
  readonly [Column in keyof Row as LinkName<keyof Row, Column>]-?:
    string | (null extends Row[Column] ? null | undefined : Action extends "create" ? never : undefined);
};

/**
 * What rules and hooks receive. `Declared` is `any` where the compiler has not read the fields yet. If it depends on
 * a type parameter, the first condition makes the compiler use that parameter's constraint.
 */
export type ReceivedInput<Row, Declared, Action extends InputAction> = Declared extends unknown
  ? unknown extends Declared
    ? GuessedInput<Row, Action>
    : Readonly<Members<Declared, Action, "received">>
  : never;
