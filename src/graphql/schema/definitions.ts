import type { GraphQLFieldResolver, GraphQLOutputType, GraphQLTypeResolver } from "graphql";
import type { FieldUse } from "../../engine/plan/selection.js";
import type { Place, Problems } from "../../errors/problems.js";
import type { Model } from "../../model/model.js";
import type { Members } from "../../util/objects.js";

/** What a generated field stands for. Plans and the resolvers of `gateway.schema` both work from this. */
export interface Binding extends FieldUse {
  /** Turns GraphQL's argument values into the engine's. `selected` gives the names that are selected at a path below the field. */
  readonly toArguments?: ((values: Members, selected: (...path: string[]) => string[]) => object) | undefined;
}

/** A field that the user added or took over, as they gave it. */
export interface UserResolver {
  readonly resolve: GraphQLFieldResolver<unknown, unknown, Members>;
  readonly type: GraphQLOutputType;
  /** The serializer of the records that it gives, if it gives records of one. */
  readonly model: Model | undefined;
  readonly isMutation: boolean;
  /** The generated field whose place it takes. */
  readonly replaces?: Binding | undefined;
}

export interface FieldDefinition {
  readonly name: string;
  readonly type: string;
  readonly args?: readonly string[] | undefined;
  readonly description?: string | undefined;
  readonly deprecated?: string | undefined;
  readonly binding?: Binding;
  /** Where a name that GraphQL refuses was declared. */
  readonly place?: Place;
}

const LEGAL_NAME = /^(?!__)[A-Za-z_]\w*$/;
const RESERVED = ["ID", "String", "Int", "Float", "Boolean", "Mutation", "Subscription"];

export function isLegalName(name: string): boolean {
  return LEGAL_NAME.test(name);
}

/** The type definitions of one schema, as they are collected. */
export class Definitions {
  readonly bindings = new Map<string, Map<string, Binding>>();
  readonly models = new Map<string, Model>();
  /** By `Type.field`. This and the next are filled as the schema is built. */
  readonly userResolvers = new Map<string, UserResolver>();
  /** The user's `resolveType` for each union and interface, or else the default one. */
  readonly typeResolvers = new Map<string, GraphQLTypeResolver<unknown, unknown>>();
  readonly enums = new Map<string, Members>();
  readonly #texts = new Map<string, string>();
  readonly #owners = new Map<string, unknown>(RESERVED.map((name) => [name, RESERVED]));

  constructor(readonly problems: Problems) {}

  get sdl(): string {
    return `${[...this.#texts.values()].join("\n\n")}\n`;
  }

  has(name: string): boolean {
    return this.#texts.has(name);
  }

  /** Defines a type the first time that its name is used. Another `owner` under that name is a clash. */
  define(name: string, owner: unknown, place: Place, text: () => string): string {
    if (!this.#owners.has(name)) {
      this.#owners.set(name, owner);
      this.checkName(name, place);
      this.#texts.set(name, "").set(name, text());
    } else if (this.#owners.get(name) !== owner) {
      this.problems.add(
        place,
        `Two things would be the GraphQL type ${name}.`,
        "Rename one, or give it a `name`.",
      );
    }
    return name;
  }

  /** Binds a field that is defined outside `sdl`. */
  bind(type: string, field: string, binding: Binding): void {
    this.bindings.set(type, (this.bindings.get(type) ?? new Map<string, Binding>()).set(field, binding));
  }

  /** Its name is reserved, so that no serializer becomes the root of mutations by accident. */
  defineMutations(fields: readonly FieldDefinition[], place: Place): void {
    if (fields.length > 0) this.#texts.set("Mutation", this.fields("type", "Mutation", fields, place));
  }

  /** The text of an object, interface or input type. */
  fields(
    keyword: "type" | "interface" | "input",
    name: string,
    fields: readonly FieldDefinition[],
    place: Place,
    {
      description,
      implementing,
    }: { description?: string | undefined; implementing?: string | undefined } = {},
  ): string {
    const bindings = new Map<string, Binding>();
    const names = new Set<string>();
    if (fields.length === 0)
      this.problems.add(place, `The GraphQL type ${name} would have no fields.`, "Declare one.");
    const lines = fields.map((field) => {
      const location = field.place ?? place;
      this.checkName(field.name, location);
      if (names.has(field.name))
        this.problems.add(location, `${name} would have two fields named ${field.name}.`, "Rename one.");
      names.add(field.name);
      if (field.binding) bindings.set(field.name, field.binding);
      const args = field.args?.length ? `(${field.args.join(", ")})` : "";
      const deprecated =
        field.deprecated === undefined ? "" : ` @deprecated(reason: ${stringLiteral(field.deprecated)})`;
      return `${described(field.description, "  ")}  ${field.name}${args}: ${field.type}${deprecated}`;
    });
    if (keyword === "type") this.bindings.set(name, bindings);
    const heading = implementing === undefined ? name : `${name} implements ${implementing}`;
    return `${described(description)}${keyword} ${heading} {\n${lines.join("\n")}\n}`;
  }

  checkName(name: string, place: Place): void {
    if (isLegalName(name)) return;
    const fix = "Use letters, digits and underscores, or set `graphql: false` on the gateway.";
    this.problems.add(place, `${JSON.stringify(name)} is not a name that GraphQL allows.`, fix);
  }
}

export function described(description: string | undefined, indent = ""): string {
  return description === undefined ? "" : `${indent}${stringLiteral(description)}\n`;
}

/** A JSON string is a GraphQL string, so the user's text cannot break out of it. */
function stringLiteral(text: string): string {
  return JSON.stringify(text.toWellFormed());
}
