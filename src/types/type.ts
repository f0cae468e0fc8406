import { kindOf } from "../errors/describe.js";
import type { JsonObject } from "../json/json-value.js";
import type { RenameKey } from "../naming/case.js";
import type { TimeZone } from "./time-zone.js";

export type ScalarKind =
  | "id"
  | "uuid"
  | "string"
  | "integer"
  | "float"
  | "number"
  | "boolean"
  | "timestamp"
  | "date"
  | "decimal"
  | "bigint"
  | "bytes"
  | "json";

export type EnumValue = string | number;

/** What a type is made of, for the schemas and plans that follow its shape. */
export type Structure =
  | { readonly kind: ScalarKind }
  | { readonly kind: "custom"; readonly name: string }
  | { readonly kind: "any"; readonly members: readonly AnyType[] }
  | { readonly kind: "array"; readonly element: AnyType }
  | { readonly kind: "nested"; readonly target: () => unknown }
  | {
      readonly kind: "enum";
      readonly name: string | undefined;
      readonly values: readonly (readonly [graphqlName: string, value: EnumValue])[];
      /** After `stored` or `ordered`: what records hold for each value that clients see, in the order of a sort. */
      readonly storage?: ReadonlyMap<EnumValue, EnumValue> | undefined;
      readonly isOrdered?: boolean | undefined;
    }
  | {
      readonly kind: "object";
      readonly name: string | undefined;
      readonly members: Readonly<Record<string, AnyType>>;
      readonly open: boolean;
      /** The members that are shown only if a value has them. */
      readonly omissible?: readonly string[];
    };

/** Options for encoding values. */
export interface Encoding {
  /** Ids are strings and integers have 32 bits. With `"names"`, enums also go by their GraphQL names. */
  readonly graphql?: "values" | "names" | undefined;
  /** Applies to the keys of a `t.object`. */
  readonly renameKey?: RenameKey | undefined;
  /** Applies to the keys inside a `t.json` value. */
  readonly renameJsonKey?: RenameKey | undefined;
  /** The zone in which timestamps are shown, if it is not UTC. */
  readonly timeZone?: TimeZone | undefined;
  /** Decimals have no zeros at their end, but at least one digit after the point. */
  readonly trimsDecimals?: boolean | undefined;
}

/** How input arrived. */
export interface Parsing {
  /** It comes from a URL, where numbers and booleans are text too. */
  readonly text?: boolean | undefined;
  /** The key transform under which the keys of a `t.object` are also accepted. */
  readonly renameKey?: RenameKey | undefined;
  /** What a `t.custom` holds is a value already, and is only checked. */
  readonly isCoerced?: boolean | undefined;
}

export interface TypeIssue {
  /** Where the issue is, inside an array or object. */
  readonly path: readonly (string | number)[];
  readonly expected: string;
  readonly found: string;
}

/** What `encode` and `parse` return, in place of throwing, for a value that does not fit. */
export class Mismatch {
  constructor(readonly faults: readonly TypeIssue[]) {}

  static of(expected: string, value: unknown, found: string = kindOf(value)): Mismatch {
    return new Mismatch([{ path: [], expected, found }]);
  }

  /** The same issues, as seen from the array or object that holds the value under `key`. */
  under(key: string | number): TypeIssue[] {
    return this.faults.map((fault) => ({ ...fault, path: [key, ...fault.path] }));
  }
}

/** `expected integer at tags.2, found a string`, without the two leading words. */
export function expectation({ expected, path }: TypeIssue): string {
  return path.length === 0 ? expected : `${expected} at ${path.join(".")}`;
}

export interface TypeDefinition {
  /** The type's name in messages. */
  readonly name: string;
  readonly structure: Structure;
  readonly nullable?: boolean;
  /** The value passes through the user's function before it is checked. */
  readonly coerced?: boolean;
  /** The JSON Schema of a value that has no parts and is not null. */
  readonly schema?: JsonObject;
  /** Checks a record's value, and returns its JSON form or a `Mismatch`. */
  readonly encode: (value: unknown, encoding: Encoding) => unknown;
  /** Checks a client's input, and returns the value for the program or a `Mismatch`. */
  readonly parse: (input: unknown, parsing: Parsing) => unknown;
}

/**
 * The type of `t.string`, `t.array(…)` and the other members of `t`. Its three type arguments are what a
 * record may hold, what clients see, and what your functions receive when a client sends a value.
 *
 * @example
 * const status: Type<"draft" | "published", string> = t.enum("draft", "published");
 */
export class Type<Value = unknown, Json = unknown, Input = Json> {
  /** For the compiler only. */
  declare readonly types?: { readonly value: Value; readonly json: Json; readonly input: Input };

  constructor(readonly definition: TypeDefinition) {}

  /**
   * Returns a type that converts a record's value before it checks it. What clients send is not converted,
   * and they cannot filter or sort on the attribute.
   *
   * @example
   * const Item = serializer("Item", { fields: () => ({ count: t.integer.coerce(Number) }) });
   * console.log(await gateway.serialize(Item, { count: "2" }));
   * // => { "count": 2 }
   */
  coerce<From>(convert: (value: From) => Value): Type<From, Json, Input> {
    const { encode } = this.definition;
    return new Type({
      ...this.definition,
      coerced: true,
      encode: (value, encoding) => encode(convert(value as From), encoding),
    });
  }
}

export interface AnyType {
  readonly definition: TypeDefinition;
  readonly types?: { readonly value: unknown; readonly json: unknown; readonly input: unknown };
}

export type ValueOf<T extends AnyType> = NonNullable<T["types"]>["value"];
export type JsonOf<T extends AnyType> = NonNullable<T["types"]>["json"];
export type InputOf<T extends AnyType> = NonNullable<T["types"]>["input"];

/** The same type. Naming the primitives keeps the compiler from widening the literal in `() => "open"`. */
export type Unwidened<Value> = Value | Extract<Value, string | number>;

export function kindOfType(type: AnyType): Structure["kind"] {
  return type.definition.structure.kind;
}

/** Encodes a value that may not suit the type, on which `coerce` or a custom type may throw. */
export function tryEncode(type: AnyType, value: unknown): unknown {
  try {
    return type.definition.encode(value, {});
  } catch {
    return Mismatch.of(type.definition.name, value);
  }
}

/** Whether values of the type can be filtered and sorted on. */
export function isComparable(type: AnyType): boolean {
  return !["json", "array", "object", "any", "nested", "custom"].includes(kindOfType(type));
}

/** A type and every type inside it. */
export function typesWithin(type: AnyType): AnyType[] {
  const { structure } = type.definition;
  if (structure.kind === "array") return [type, ...typesWithin(structure.element)];
  if (structure.kind !== "any" && structure.kind !== "object") return [type];
  return [type, ...Object.values<AnyType>(structure.members).flatMap(typesWithin)];
}

export function elementTypeOf({ definition: { structure } }: AnyType): AnyType | undefined {
  return structure.kind === "array" ? structure.element : undefined;
}

/** Whether it is an array that `has` can search. */
export function isSearchableArray(type: AnyType): boolean {
  const element = elementTypeOf(type);
  return (
    element !== undefined &&
    !element.definition.coerced &&
    ["string", "uuid", "id", "integer", "bigint", "enum"].includes(kindOfType(element))
  );
}
