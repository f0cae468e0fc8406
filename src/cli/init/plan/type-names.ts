import { OWN_SCALARS } from "../../../graphql/schema/scalars.js";
import { dash, underscore } from "../../../naming/case.js";
import { Inflector } from "../../../naming/inflector.js";
import { BASE_SERIALIZER } from "../../project/layout.js";
import { NameAllocator, pascalCase, singular, wordsOf } from "../../project/words.js";
import type { Table } from "../schema.js";
import type { Resource } from "./plan.js";

const SCALARS = ["ID", "String", "Int", "Float", "Boolean", ...OWN_SCALARS.keys()];

const RESERVED = [
  ...SCALARS.flatMap((name) => [name, `${name}Filter`]),
  ...["String", "Int", "ID", "UUID", "BigInt"].map((name) => `${name}ListFilter`),
  ...["Query", "Mutation", "Subscription", "PageInfo", "SortDirection"],
  // Code that is compiled to CommonJS needs these globals.
  ...["Object", "Promise", "Symbol"],
  BASE_SERIALIZER,
];

const inflector = new Inflector();
const pathOf = (name: string): string => dash(inflector.plural(underscore(name)));

/** The routes and root keys that REST derives from a name. */
function derivedRestNames(name: string): string[] {
  return [`/${pathOf(name).replaceAll("-", "")}`];
}

/** The types and root fields that GraphQL derives from a name. */
function derivedGraphQLNames(name: string): string[] {
  const plural = pathOf(name).replaceAll("-", "");
  const list = plural === name.toLowerCase() ? `${plural}List` : plural;
  return [
    ...["", "Edge", "Connection", "Filter", "Sort"].map((suffix) => name + suffix),
    ...[name, list, `${list}Connection`].map((field) => `Query.${field}`),
  ];
}

/** Names serializers and enums so that nothing which the gateway derives from them can clash. */
export class TypeNames {
  readonly #graphql = new NameAllocator(RESERVED);
  readonly #rest = new NameAllocator([]);

  constructor(private readonly isWritable: boolean) {}

  /** `number` is used in place of a name that cannot be transliterated. */
  forTable(table: Table, number: number): Pick<Resource, "name" | "words" | "restName"> {
    const given = wordsOf(table.name, `table${number}`);
    // A model such as `UserSettings` is named as a type already.
    const transliterated = table.orm && /^\p{Lu}/u.test(table.name) ? given : singular(given);
    const words = /^\d/.test(transliterated[0]!) ? ["table", ...transliterated] : transliterated;
    const plain = pascalCase(words);
    const schema = table.schema === undefined ? "" : pascalCase(wordsOf(table.schema, "schema"));
    const others = (name: string): string[] => [
      ...(/^[A-Z]/.test(schema) ? [schema + name] : []),
      name + (table.isView ? "View" : "Record"),
    ];
    const model = this.#rest.allocate([plain, ...others(plain)], derivedRestNames);
    const name = this.#graphql.allocate([model, ...others(model)], (each) => [
      ...derivedGraphQLNames(each),
      ...(this.isWritable ? [`Create${each}Input`, `Update${each}Input`] : []),
    ]);
    return { name, words, restName: name === model ? undefined : { model, path: pathOf(model) } };
  }

  isFree(name: string): boolean {
    return !this.#graphql.has(name);
  }

  reserve(name: string): void {
    this.#graphql.allocate([name]);
  }

  /** Undefined if the name that the gateway would give it is free. */
  forEnum(defaultName: string): string | undefined {
    const name = this.#graphql.allocate([defaultName, `${defaultName}Enum`], (each) => [
      each,
      `${each}Filter`,
      `${each}ListFilter`,
    ]);
    return name === defaultName ? undefined : name;
  }
}
