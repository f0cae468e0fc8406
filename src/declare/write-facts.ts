import type { OptionsOf } from "./column-checks.js";

// What the compiler keeps of a field's `write: { … }`. Each fact is a text beside the names of the field's options,
// so that the user's functions and schemas do not become part of the serializer's type.

type Flag<Write, Name, IfTrue, IfFalse, IfEither> = Name extends keyof Write
  ? [Write[Name]] extends [true]
    ? IfTrue
    : [Write[Name]] extends [false]
      ? IfFalse
      : IfEither
  : never;

type ActionFact<Write> = Write extends { readonly on: readonly (infer Action extends string)[] }
  ? `write:no ${Exclude<"create" | "update", Action>}`
  : never;

/** A supplier that returns `undefined` leaves the field out. */
type SupplierFact<Write, Name extends string> = Write extends {
  readonly [_ in Name]: (context: never) => infer Value;
}
  ? `write:${Name}` | (undefined extends Value ? never : "write:filled")
  : Name extends keyof Write
    ? "write:unknown"
    : never;

export type WriteFacts<Write> = 0 extends 1 & Write
  ? "write:unknown"
  : Write extends object
    ? | ActionFact<Write>
      | SupplierFact<Write, "default">
      | SupplierFact<Write, "set">
      | Flag<Write, "required", "write:required", "write:optional", "write:unknown">
      | Flag<Write, "nested", "write:nested", never, "write:nested" | "write:ids">
    : never;

export type HasFact<Field, Fact> = [Extract<OptionsOf<Field>, Fact>] extends [never] ? false : true;
