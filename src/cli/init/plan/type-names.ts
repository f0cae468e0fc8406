import { OWN_SCALARS } from "../../../graphql/schema/scalars.js";
import { dash, underscore } from "../../../naming/case.js";
import { Inflector } from "../../../naming/inflector.js";
import { BASE_SERIALIZER } from "../../project/layout.js";
import { Names, pascalCase, singular, wordsOf } from "../../project/words.js";
import type { Table } from "../schema.js";
import type { Resource } from "./plan.js";

const SCALARS = ["ID", "String", "Int", "Float", "Boolean", ...OWN_SCALARS.keys()];

const RESERVED = [
  ...SCALARS.flatMap((name) => [name, `${name}Filter`]),
  ...["Query", "Mutation", "Subscription", "PageInfo", "SortDirection"],
  // Code that is compiled to CommonJS needs these globals.
  ...["Object", "Promise", "Symbol"],
  BASE_SERIALIZER,
];

const inflector = new Inflector();
const pathOf = (name: string): string => dash(inflector.plural(underscore(name)));

/** The routes and root keys that REST makes of a name. */
function restUses(name: string): string[] {
  return [`/${pathOf(name).replaceAll("-", "")}`];
}

/** The types and root fields that GraphQL makes of a name. */
function graphqlUses(name: string): string[] {
  const plural = pathOf(name).replaceAll("-", "");
  const list = plural === name.toLowerCase() ? `${plural}List` : plural;
  return [
    ...["", "Edge", "Connection", "Filter", "Sort"].map((suffix) => name + suffix),
    ...[name, list, `${list}Connection`].map((field) => `Query.${field}`),
  ];
}

/** Names serializers and enums so that nothing which the gateway derives from them can clash. */
export class TypeNames {
  readonly #graphql = new Names(RESERVED);
  readonly #rest = new Names([]);

  constructor(private readonly isWritable: boolean) {}

  /** `number` stands in for a name that cannot be spelled. */
  forTable(table: Table, number: number): Pick<Resource, "name" | "words" | "restName"> {
    const spelled = singular(wordsOf(table.name, `table${number}`));
    const words = /^\d/.test(spelled[0]!) ? ["table", ...spelled] : spelled;
    const plain = pascalCase(words);
    const schema = table.schema === undefined ? "" : pascalCase(wordsOf(table.schema, "schema"));
    const others = (name: string): string[] => [
      ...(/^[A-Z]/.test(schema) ? [schema + name] : []),
      name + (table.isView ? "View" : "Record"),
    ];
    const model = this.#rest.claim([plain, ...others(plain)], restUses);
    const name = this.#graphql.claim([model, ...others(model)], (each) => [
      ...graphqlUses(each),
      ...(this.isWritable ? [`Create${each}Input`, `Update${each}Input`] : []),
    ]);
    return { name, words, restName: name === model ? undefined : { model, path: pathOf(model) } };
  }

  /** Undefined if the name that the gateway would give it is free. */
  forEnum(usual: string): string | undefined {
    const name = this.#graphql.claim([usual, `${usual}Enum`], (each) => [each, `${each}Filter`]);
    return name === usual ? undefined : name;
  }
}
