import type { JsonObject, JsonValue } from "../json/json-value.js";
import { isRecord } from "../util/objects.js";
import { copyJson } from "./json.js";
import {
  type AnyType,
  type TypeIssue,
  type InputOf,
  type JsonOf,
  Mismatch,
  Type,
  type ValueOf,
} from "./type.js";

type Maybe<T> = T | null | undefined;

/** Lets a type be null. If a record holds `undefined`, it is shown as null. */
export function optional<T extends AnyType>(
  type: T,
): Type<Maybe<ValueOf<T>>, JsonOf<T> | null, Maybe<InputOf<T>>> {
  const { encode, parse } = type.definition;
  return new Type({
    ...type.definition,
    nullable: true,
    encode: (value, encoding) => (value === null || value === undefined ? null : encode(value, encoding)),
    parse: (input, parsing) => (input === null || input === undefined ? input : parse(input, parsing)),
  });
}

/** The cap on issues reported for one array. */
const MAX_FAULTS = 100;

/** A list whose elements all have one type. */
export function array<T extends AnyType>(element: T): Type<readonly ValueOf<T>[], JsonOf<T>[], InputOf<T>[]> {
  const { encode, parse } = element.definition;
  const name = `array of ${element.definition.name}`;
  const convertEach = (value: unknown, convert: (element: unknown) => unknown): unknown => {
    if (!Array.isArray(value)) return Mismatch.of(name, value);
    const faults: TypeIssue[] = [];
    // `map` alone would skip holes, and `Array.from` is slow.
    const converted = [...(value as unknown[])].map((each, index) => {
      const result = convert(each);
      if (result instanceof Mismatch && faults.length < MAX_FAULTS) faults.push(...result.under(index));
      return result;
    });
    return faults.length > 0 ? new Mismatch(faults) : converted;
  };
  return new Type({
    name,
    structure: { kind: "array", element },
    encode: (value, encoding) => convertEach(value, (each) => encode(each, encoding)),
    parse: (input, parsing) => convertEach(input, (each) => parse(each, parsing)),
  });
}

/**
 * A value of any of several types. The first type that accepts the value is used. In GraphQL it is `JSON`.
 */
export function any<const T extends readonly [AnyType, ...AnyType[]]>(
  ...members: T
): Type<ValueOf<T[number]>, JsonOf<T[number]>, InputOf<T[number]>> {
  const name = members.map((member) => member.definition.name).join(" or ");
  const firstMatch = (value: unknown, convert: (member: AnyType) => unknown): unknown => {
    for (const member of members) {
      const result = convert(member);
      if (!(result instanceof Mismatch)) return result;
    }
    return Mismatch.of(name, value);
  };
  return new Type({
    name,
    structure: { kind: "any", members },
    nullable: members.some((member) => member.definition.nullable),
    encode: (value, encoding) =>
      firstMatch(value, (member) => member.definition.encode(value, { ...encoding, graphql: undefined })),
    parse: (input, parsing) => firstMatch(input, (member) => member.definition.parse(input, parsing)),
  });
}

/**
 * A function that returns what it refers to. Its result is typed `any` so that the compiler does not resolve
 * it while inferring the declaration, which lets serializers refer to each other. Two signatures that cannot
 * be merged also stop the compiler from checking the function's body. With only one, it follows each
 * reference into the next declaration, and overflows its stack on a long chain.
 */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- see above
export type Reference = { (): any; <_Unused>(): any };

/**
 * Marks the place of a `t.nested` record in a type. You rarely need to name it. It is exported so that
 * TypeScript can write declaration files for your serializers.
 *
 * @example
 * const author: Type<object, Nested<() => typeof User>, never> = t.nested(() => User);
 */
export interface Nested<Target extends Reference> {
  readonly nestedSerializer: Target;
}

/**
 * A record that another serializer shows, as in `t.nested(() => User)`. It cannot be an argument or be
 * written.
 */
export function nested<Target extends Reference>(target: Target): Type<object, Nested<Target>, never> {
  return new Type({
    name: "record",
    structure: { kind: "nested", target },
    encode: (value) => (isRecord(value) ? value : Mismatch.of("record", value)),
    parse: (input) => Mismatch.of("no input", input),
  });
}

export interface CustomType<Value, Json> {
  /** The type's name in error messages, and the name of its GraphQL scalar. */
  readonly name: string;
  /** Returns whether a value has this type. */
  readonly check: (value: unknown) => value is Value;
  /** Converts a value to JSON. By default, the value is shown as it is. */
  readonly encode?: (value: Value) => Json;
  /**
   * Converts a client's input to a value, which `check` then checks. Throw to reject the input. By default,
   * the input is checked as it is.
   */
  readonly parse?: (input: unknown) => unknown;
  /** The JSON Schema of the encoded value, for the OpenAPI document. By default it allows any value. */
  readonly schema?: JsonObject;
}

/**
 * A scalar type of your own.
 *
 * @example
 * const url = t.custom({
 *   name: "Url",
 *   check: (value) => value instanceof URL,
 *   encode: (value) => value.href,
 *   parse: (input) => new URL(String(input)),
 * });
 */
export function custom<Value, Json extends JsonValue = Value & JsonValue>(
  type: CustomType<Value, Json>,
): Type<Value, Json, Value> {
  const { name, check, encode, parse, schema = {} } = type;
  return new Type({
    name,
    structure: { kind: "custom", name },
    schema,
    encode(value) {
      const encoded = check(value) ? copyJson(encode ? encode(value) : value, undefined) : null;
      return encoded ?? Mismatch.of(name, value);
    },
    parse(input, { isCoerced }) {
      try {
        const value = parse && !(isCoerced && check(input)) ? parse(input) : input;
        return check(value) ? value : Mismatch.of(name, input);
      } catch {
        return Mismatch.of(name, input);
      }
    },
  });
}
