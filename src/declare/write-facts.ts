import type { OptionsOf } from "./column-checks.js";

// What the compiler keeps of a field's `write: { … }`. Each fact is a text beside the names of the field's options,
// so that the user's functions and schemas do not become part of the serializer's type.

type Flag<Value, IfTrue, IfFalse, IfEither> = [Value] extends [true]
  ? IfTrue
  : [Value] extends [false]
    ? IfFalse
    : IfEither;

type ActionFact<Write> = Write extends { readonly on: readonly (infer Action extends string)[] }
  ? `write:no ${Exclude<"create" | "update", Action>}`
  : never;

/** A supplier that returns `undefined` leaves the field out. */
type SupplierFact<Write, Name extends string> = Write extends {
  readonly [_ in Name]: (context: never) => infer Value;
}
  ? `write:${Name}` | (undefined extends Value ? never : "write:filled")
  : "write:unknown";

type FactAbout<Write, Name> = Name extends "on"
  ? ActionFact<Write>
  : Name extends "default" | "set"
    ? SupplierFact<Write, Name>
    : Name extends "required"
      ? Flag<Write[Name & keyof Write], "write:required", "write:optional", "write:unknown">
      : Name extends "nested"
        ? Flag<Write[Name & keyof Write], "write:nested", never, "write:nested" | "write:ids">
        : string extends Name
          ? "write:unknown"
          : never;

export type WriteFacts<Write> = Write extends object ? FactAbout<Write, keyof Write> : never;

export type HasFact<Field, Fact> = [Extract<OptionsOf<Field>, Fact>] extends [never] ? false : true;
