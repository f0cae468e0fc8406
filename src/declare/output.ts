import type { JsonValue } from "../json/json-value.js";
import type { Nested } from "../types/combinators.js";
import type { AnyType, JsonOf } from "../types/type.js";
import type { NamesOf, OptionsOf } from "./column-checks.js";
import type { FieldsOf, GivenOf, Serializer, SubtypesOf } from "./serializer.js";
import type { FieldNamed, SerializersIn, TargetOf } from "./target-checks.js";

// The return types of `serialize`. An association's target is resolved only here, which lets serializers
// refer to each other without type annotations.

type Flatten<T> = { [Name in keyof T]: T[Name] } & {};
type Has<Given, Names> = [Extract<Given, Names>] extends [never] ? false : true;

type WithNested<Json> = JsonValue extends Json
  ? Json
  : Json extends Nested<infer Target>
    ? Shown<ReturnType<Target>, false>
    : Json extends object
      ? { [Name in keyof Json]: WithNested<Json[Name]> }
      : Json;

type Associated<Field> =
  Has<OptionsOf<Field>, "polymorphic"> extends true
    ? { type: string; [model: string]: JsonValue }
    : Shown<SerializersIn<TargetOf<Field>>, false>;

type FieldOutput<Field> = Field extends { readonly kind: "attribute"; readonly type: infer T extends AnyType }
  ? WithNested<JsonOf<T>> | (Has<OptionsOf<Field>, "through"> extends true ? null : never)
  : Field extends { readonly kind: "hasMany" }
    ? Associated<Field>[]
    : Field extends { readonly kind: string }
      ? Associated<Field> | null
      : Field extends AnyType
        ? WithNested<JsonOf<Field>>
        : never;

/** The options of the associations on a path, and of the field at its end. */
type OptionsAlong<Path, Declared, Last> = Path extends `${infer First}.${infer Rest}`
  ? OptionsOf<FieldNamed<Declared, First>> | OptionsAlong<Rest, TargetFields<Declared, First>, Last>
  : OptionsOf<FieldNamed<Declared, Path> | FieldNamed<TargetFields<Declared, Path>, Last>>;

type TargetFields<Declared, Name> = FieldsOf<TargetOf<FieldNamed<Declared, Name>>>;

/** A value from related records is hidden wherever the association or the target's field is. */
type RelatedPresence<Names, Name, Declared> = Names extends { path: infer Path; value: infer Value }
  ? Has<OptionsAlong<Path, Declared, [Value] extends [undefined] ? Name : Value>, "if" | "allow"> extends true
    ? "maybe"
    : "always"
  : "always";

type Presence<Field, ByDefault> = Field extends null
  ? "dropped"
  : Has<OptionsOf<Field>, "internal"> extends true
    ? "dropped"
    : Has<OptionsOf<Field>, "merge"> extends true
      ? "merged"
      : Has<OptionsOf<Field>, "if" | "allow" | "linkage" | "includeByDefault" | "requiredArgs"> extends true
        ? "maybe"
        : Field extends { readonly target: unknown }
          ? ByDefault extends true
            ? "always"
            : "maybe"
          : unknown extends NamesOf<Field>
            ? "always"
            : "related";

type Named<Declared, ByDefault, Wanted> = {
  [
    Name in keyof Declared as Presence<Declared[Name], ByDefault> extends Wanted
      ? Name
      : Presence<Declared[Name], ByDefault> extends "related"
        ? RelatedPresence<NamesOf<Declared[Name]>, Name, Declared> extends Wanted
          ? Name
          : never
        : never
  ]: Declared[Name];
};

type Outputs<Declared> = { -readonly [Name in keyof Declared]: FieldOutput<Declared[Name]> };
type Intersection<Union> = (Union extends unknown ? (each: Union) => void : never) extends (
  all: infer All,
) => void
  ? All
  : never;
type OrNull<T> = { [Name in keyof T]?: T[Name] | null };

type MergedIn<Merges> = Intersection<
  { [Name in keyof Merges]: OrNull<Omit<Shown<TargetOf<Merges[Name]>, false>, "id">> }[keyof Merges]
>;

type Members<Declared, ByDefault> = Flatten<
  Outputs<Named<Declared, ByDefault, "always">> &
    Partial<Outputs<Named<Declared, ByDefault, "maybe">>> &
    MergedIn<Named<Declared, ByDefault, "merged">>
>;

/** One record. `ByDefault` says that the default `include` applies, so its associations are there. */
type Shown<S, ByDefault> = Own<S | Subtypes<S>, ByDefault>;

type Subtypes<S> =
  SubtypesOf<S> extends infer Given ? (Given extends () => infer Named ? Named[keyof Named] : never) : never;

type Own<S, ByDefault> = S extends Serializer
  ? Has<GivenOf<S>, "rewrite" | "keyTransform"> extends true
    ? Record<string, JsonValue>
    : Has<GivenOf<S>, "pick"> extends true
      ? Partial<Members<FieldsOf<S>, ByDefault>>
      : Members<FieldsOf<S>, ByDefault>
  : never;

/**
 * The type of the JSON that a serializer produces for one record under the default `attributes` adapter.
 *
 * @example
 * const json: Output<typeof Post> = await gateway.serialize(Post, post);
 * console.log(json.author?.name);
 * // => Ada Inkwell
 */
export type Output<S extends Serializer> = Narrowed<S, GivenOf<S>>;

type Narrowed<S, Given> =
  Has<Given, "only" | "except" | "fields" | "document"> extends true
    ? Partial<Shown<S, false>>
    : Shown<S, Has<Given, "include" | "associations"> extends true ? false : true>;

type OneOrMany<Data, Each, Given> = Data extends readonly unknown[]
  ? Each[]
  : Data extends object
    ? Each | (Has<Given, "rows"> extends true ? null : never)
    : null;

/** The document for `Data`, given the names of the options of the gateway and the call. */
export type Serialized<S, Data, Given> =
  Has<Given | GivenOf<S>, "adapter" | "keyTransform"> extends true
    ? JsonValue
    : OneOrMany<Data, Narrowed<S, Given | GivenOf<S>>, GivenOf<S>>;
