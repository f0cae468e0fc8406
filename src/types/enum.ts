import { isList, isObject } from "../util/objects.js";
import { Mismatch, Type } from "./type.js";

type EnumValue = string | number;

export interface EnumOptions {
  /** The name of the GraphQL enum. By default it is named after its field, as in `PostStatus`. */
  readonly name?: string;
}

/**
 * One of a fixed set of strings or numbers. In GraphQL it is an enum.
 *
 * @example t.enum("draft", "published");
 */
export function enumeration<const Values extends readonly EnumValue[]>(
  ...values: Values
): Type<Values[number], Values[number]>;
/**
 * One of the values in an array or an object. The keys of an object become the names of the values in
 * GraphQL.
 *
 * @example t.enum({ PT_BR: "pt-BR", TOKYO: "東京" }, { name: "Region" });
 */
export function enumeration<const Value extends EnumValue>(
  values: readonly Value[] | Readonly<Record<string, Value>>,
  options?: EnumOptions,
): Type<Value, Value>;
export function enumeration(...args: readonly unknown[]): Type {
  const [given, options] = (typeof args[0] === "object" ? args : [args]) as [unknown, EnumOptions?];
  const values = isList(given)
    ? (given as EnumValue[]).map((value) => [graphqlName(value), value] as const)
    : Object.entries((isObject(given) ? given : {}) as Record<string, EnumValue>);
  const names = new Map<unknown, string>(values.map(([name, value]) => [value, name]));
  const name = `one of ${values.map(([, value]) => JSON.stringify(value)).join(", ")}`;
  return new Type({
    name,
    structure: { kind: "enum", name: options?.name, values },
    schema: { enum: values.map(([, value]) => value) },
    encode(value, { graphql }) {
      if (!names.has(value)) return Mismatch.of(name, value);
      return graphql === "names" ? names.get(value) : value;
    },
    parse(input, { text }) {
      if (names.has(input)) return input;
      const matched =
        text === true ? values.find(([, value]) => String(value) === String(input).trim()) : undefined;
      return matched ? matched[1] : Mismatch.of(name, input);
    },
  });
}

/** Uses the value itself wherever GraphQL allows it, so that REST and GraphQL return the same text. */
function graphqlName(value: EnumValue): string {
  return String(value)
    .replace(/\W+/g, "_")
    .replace(/^(?=\d|(true|false|null)$)/, "_");
}
