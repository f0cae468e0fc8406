import { Problems } from "../errors/problems.js";
import { didYouMean } from "../errors/suggest.js";
import { isList, isObject } from "../util/objects.js";
import { type EnumValue, Mismatch, type Structure, Type, type TypeDefinition } from "./type.js";

export interface EnumOptions {
  /** The name of the GraphQL enum. By default it is named after its field, as in `PostStatus`. */
  readonly name?: string;
}

export type EnumStructure = Extract<Structure, { kind: "enum" }>;

/**
 * The type of what `t.enum()` returns. `Shown` is what clients see, and `Stored` is what records hold.
 *
 * @example
 * const status: EnumType<"open" | "done", number> = t.enum("open", "done").stored({ open: 0, done: 1 });
 */
export class EnumType<Shown extends EnumValue, Stored = Shown> extends Type<Stored, Shown> {
  constructor(structure: EnumStructure) {
    super(enumDefinition(structure));
  }

  /**
   * Says what records hold for each value, as Rails' `enum` does. Responses, filters, `rows` rules and writes
   * all use the shown value. Your own functions of a record get the stored one.
   *
   * @example
   * const Task = serializer("Task", {
   *   fields: () => ({ status: t.enum("open", "done").stored({ open: 0, done: 1 }) }),
   * });
   * console.log(await gateway.serialize(Task, { status: 1 }));
   * // => { "status": "done" }
   */
  stored<Value extends EnumValue>(
    values: Readonly<Record<Shown, Value>>,
  ): EnumType<Shown, Value extends number ? number : string> {
    const structure = this.definition.structure as EnumStructure;
    checkStored(structure, values);
    return new EnumType(withStorage(structure, (shown) => values[shown as Shown]));
  }

  /**
   * Sorts the values in the order in which you declared them, and not by their text. Filters and `rows` rules
   * can then use `gt`, `gte`, `lt` and `lte` too.
   *
   * @example t.enum("low", "medium", "high").ordered();
   */
  ordered(): EnumType<Shown, Stored> {
    const structure = this.definition.structure as EnumStructure;
    const storedAs = (shown: EnumValue): EnumValue => structure.storage?.get(shown) ?? shown;
    return new EnumType(withStorage({ ...structure, isOrdered: true }, storedAs));
  }
}

/**
 * One of a fixed set of strings or numbers. In GraphQL it is an enum.
 *
 * @example t.enum("draft", "published");
 */
export function enumeration<const Values extends readonly EnumValue[]>(
  ...values: Values
): EnumType<Values[number]>;
/**
 * One of the values in an array or an object. The keys of an object become the names of the values in
 * GraphQL.
 *
 * @example t.enum({ PT_BR: "pt-BR", TOKYO: "東京" }, { name: "Region" });
 */
export function enumeration<const Value extends EnumValue>(
  values: readonly Value[] | Readonly<Record<string, Value>>,
  options?: EnumOptions,
): EnumType<Value>;
export function enumeration(...args: readonly unknown[]): EnumType<EnumValue> {
  const [given, options] = (typeof args[0] === "object" ? args : [args]) as [unknown, EnumOptions?];
  const values = isList(given)
    ? (given as EnumValue[]).map((value) => [graphqlName(value), value] as const)
    : Object.entries((isObject(given) ? given : {}) as Record<string, EnumValue>);
  return new EnumType({ kind: "enum", name: options?.name, values });
}

export function enumDefinition(structure: EnumStructure): TypeDefinition {
  const { values, storage } = structure;
  const byStored = new Map<unknown, (typeof values)[number]>(
    values.map((entry) => [storage?.get(entry[1]) ?? entry[1], entry]),
  );
  const shown = new Set<unknown>(values.map(([, value]) => value));
  const oneOf = (list: Iterable<unknown>): string =>
    `one of ${[...list].map((value) => JSON.stringify(value)).join(", ")}`;
  const name = oneOf(values.map(([, value]) => value));
  return {
    name,
    structure,
    schema: { enum: values.map(([, value]) => value) },
    encode(value, { graphql }) {
      const entry = byStored.get(value);
      return entry ? entry[graphql === "names" ? 0 : 1] : Mismatch.of(oneOf(byStored.keys()), value);
    },
    parse(input, { text }) {
      if (shown.has(input)) return input;
      const matched =
        text === true && ["string", "number", "boolean"].includes(typeof input)
          ? values.find(([, value]) => String(value) === String(input).trim())
          : undefined;
      return matched ? matched[1] : Mismatch.of(name, input);
    },
  };
}

function withStorage(structure: EnumStructure, storedAs: (shown: EnumValue) => EnumValue): EnumStructure {
  const shown = structure.values.map(([, value]) => value);
  if (!structure.isOrdered) shown.sort((left, right) => (left < right ? -1 : 1));
  return { ...structure, storage: new Map(shown.map((value) => [value, storedAs(value)])) };
}

function checkStored({ values }: EnumStructure, given: Readonly<Record<string, unknown>>): void {
  const problems = new Problems();
  const place = { serializer: "t.enum", field: "stored" };
  const names = values.map(([, value]) => String(value));
  for (const name of Object.keys(given).filter((each) => !names.includes(each)))
    problems.add(place, `The enum has no value "${name}".`, didYouMean(name, names).trim() || "Remove it.");
  for (const name of names) {
    if (!["string", "number"].includes(typeof given[name]))
      problems.add(place, `It does not say how "${name}" is stored.`, "Give it a number or a string.");
    else if (names.find((other) => given[other] === given[name]) !== name)
      problems.add(place, `"${name}" is stored like another value.`, "Give each value a different one.");
  }
  problems.throwIfAny();
}

/** Uses the value itself wherever GraphQL allows it, so that REST and GraphQL return the same text. */
function graphqlName(value: EnumValue): string {
  return String(value)
    .replace(/\W+/g, "_")
    .replace(/^(?=\d|(true|false|null)$)/, "_");
}
