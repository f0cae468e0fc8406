import type { AnyType, InputOf } from "../types/type.js";
import type { FieldsOf, Serializer } from "./serializer.js";

// The type of what `parse` returns.

type ValueIn<Field> = Field extends { readonly kind: "attribute"; readonly type: infer T extends AnyType }
  ? InputOf<T>
  : Field extends { readonly kind: "hasMany" }
    ? string[]
    : string | null;

/** The types do not inspect `write: { … }`, so only `write: true` marks a field as required. */
type Presence<Field, Name, Action> = Field extends { readonly kind: string; readonly given?: infer Given }
  ? "write" extends Given
    ? [Action, Field] extends ["create", { readonly plainWrite?: { readonly is: true } }]
      ? Field extends { readonly kind: "attribute" }
        ? null extends ValueIn<Field>
          ? "maybe"
          : Name extends "id"
            ? "maybe"
            : "always"
        : "maybe"
      : "maybe"
    : "never"
  : "never";

type Members<Declared, Action, Wanted> = {
  -readonly [
    Name in keyof Declared as Presence<Declared[Name], Name, Action> extends Wanted ? Name : never
  ]: ValueIn<Declared[Name]>;
};

type Flatten<T> = { [Name in keyof T]: T[Name] } & {};

/**
 * The type of the checked input that `gateway.parse()` returns for a serializer. It has the fields that have
 * `write`. An association is an id, a list of ids or null. With `"update"` as the second type argument, every
 * field is optional.
 *
 * @example
 * const input: Input<typeof Post> = await gateway.parse(Post, '{ "title": "Drying racks" }');
 * console.log(input.title);
 * // => Drying racks
 */
export type Input<S extends Serializer, Action extends "create" | "update" = "create"> = Flatten<
  Members<FieldsOf<S>, Action, "always"> & Partial<Members<FieldsOf<S>, Action, "maybe">>
>;
