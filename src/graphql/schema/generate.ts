import { parseArgument } from "../../engine/arguments/query-arguments.js";
import type { Place, Problems } from "../../errors/problems.js";
import {
  canList,
  canLookUp,
  type Catalog,
  type Operation,
  placeOf,
  type Resource,
} from "../../model/catalog.js";
import {
  type Association,
  type Attribute,
  type Model,
  reachableFrom,
  storedAssociation,
} from "../../model/model.js";
import { camel } from "../../naming/case.js";
import { ownMember } from "../../util/objects.js";
import { defineConnection } from "./connection.js";
import { type Binding, Definitions, type FieldDefinition } from "./definitions.js";
import { ListInputs, toListArguments } from "./list-inputs.js";
import { resourceMutations } from "./mutations.js";
import { siteOf, typeNameOf } from "./names.js";
import { nullableReference, typeReference } from "./value-types.js";

const LIST_ARGUMENTS = ["limit: Int", "offset: Int"];
const CONNECTION_ARGUMENTS = ["first: Int", "after: String", "last: Int", "before: String"];

/** Generates the type definitions of a catalog, and reports the names that GraphQL would refuse. */
export function generateDefinitions(catalog: Catalog, problems: Problems): Definitions {
  return new Generator(catalog, problems).generate();
}

class Generator {
  readonly #definitions: Definitions;
  readonly #inputs: ListInputs;
  readonly #entries: readonly (Resource | Operation)[];
  readonly #models: readonly Model[];

  constructor(catalog: Catalog, problems: Problems) {
    this.#definitions = new Definitions(problems);
    this.#entries = [...catalog.resources, ...catalog.queries, ...catalog.mutations].filter(
      ({ options }) => options.graphql !== false,
    );
    this.#models = reachableFrom([...this.#entries.map(({ model }) => model), ...catalog.additional]);
    this.#inputs = new ListInputs(this.#definitions, this.#models);
  }

  generate(): Definitions {
    const definitions = this.#definitions;
    const place = { serializer: "resources" };
    const reading = this.#entries.filter((entry) => entry.kind === "resource" || !entry.isMutation);
    if (reading.length > 0) {
      definitions.define("Query", this, place, () => {
        const fields = reading.flatMap((entry) =>
          entry.kind === "query" ? this.#query(entry) : this.#resource(entry),
        );
        return definitions.fields("type", "Query", fields, place);
      });
    }
    const mutations = this.#entries.flatMap((entry) => {
      if (entry.kind === "resource") return resourceMutations(definitions, entry);
      return entry.isMutation ? this.#query(entry) : [];
    });
    definitions.defineMutations(mutations, place);
    for (const model of this.#models) this.#object(model);
    return definitions;
  }

  #object(model: Model): void {
    const name = typeNameOf(model);
    const place = { serializer: model.name };
    this.#definitions.models.set(name, model);
    this.#definitions.define(name, model, place, () => {
      const fields = [...model.fields.values()].flatMap((field) => {
        const { description, deprecated } = field.options;
        const own = field.kind === "attribute" ? [this.#attribute(field)] : this.#association(field);
        return own.map((definition) => ({
          ...definition,
          description,
          deprecated,
          place: { ...place, field: field.name },
        }));
      });
      return this.#definitions.fields("type", name, fields, place, model.options.description);
    });
  }

  #attribute(attribute: Attribute): FieldDefinition {
    const nested = (target: () => unknown): [Model, string] => [
      attribute.nested.get(target)!,
      typeNameOf(attribute.nested.get(target)!),
    ];
    const reference = attribute.isConditional ? nullableReference : typeReference;
    const type = reference(this.#definitions, attribute.type, { ...siteOf(attribute), nested });
    return { name: attribute.name, type, binding: { field: attribute } };
  }

  #association(association: Association): FieldDefinition[] {
    const { name, targets, isUnion, isConditional } = association;
    const type = isUnion ? this.#union(storedAssociation(association)) : typeNameOf(targets[0]!);
    if (!association.many) return [{ name, type, binding: { field: association } }];
    const isNullable = isConditional || targets.some(({ source }) => source?.remote);
    const inputs = isUnion ? [] : this.#inputs.argumentsFor(targets[0]!);
    return this.#lists(name, type, inputs, association, isNullable, siteOf(association).place);
  }

  #union(association: Association): string {
    const { name, place } = siteOf(association);
    const members = [...new Set(association.targets.map(typeNameOf))].join(" | ");
    return this.#definitions.define(name, association, place, () => `union ${name} = ${members}`);
  }

  /** A list, and beside it the same list as a connection. */
  #lists(
    name: string,
    type: string,
    inputs: readonly string[],
    field: Binding["field"],
    isNullable: boolean,
    place: Place,
  ): FieldDefinition[] {
    const required = isNullable ? "" : "!";
    const binding = { field, toArguments: toListArguments };
    return [
      { name, type: `[${type}!]${required}`, args: [...inputs, ...LIST_ARGUMENTS], binding, place },
      {
        name: `${name}Connection`,
        type: defineConnection(this.#definitions, type, place) + required,
        args: [...CONNECTION_ARGUMENTS, ...inputs],
        binding: { ...binding, want: "page" },
        place,
      },
    ];
  }

  #resource(resource: Resource): FieldDefinition[] {
    const { model, singular, plural } = resource;
    const type = typeNameOf(model);
    const place = placeOf(resource);
    const lookup = { field: { kind: "lookup", model }, toArguments: (values: object) => values } as const;
    const isRemote = model.source?.remote === true;
    return [
      ...(canLookUp(model) ? [{ name: singular, type, args: ["id: ID!"], binding: lookup, place }] : []),
      ...(canList(model)
        ? this.#lists(
            plural,
            type,
            this.#inputs.argumentsFor(model),
            { kind: "list", model },
            isRemote,
            place,
          )
        : []),
    ];
  }

  #query(query: Operation): FieldDefinition {
    const { name, model, many, options } = query;
    const types = Object.entries(query.args);
    const args = types.map(([field, type]) => {
      const place = { ...placeOf(query), field };
      this.#definitions.checkName(field, place);
      return `${field}: ${typeReference(this.#definitions, type, { name: camel(name) + camel(field), place, isInput: true })}`;
    });
    const toArguments: Binding["toArguments"] = (values) =>
      Object.fromEntries(
        types.map(([field, type]) => [field, parseArgument(field, type, ownMember(values, field), {})]),
      );
    const type = many ? `[${typeNameOf(model)}!]${query.isMutation ? "" : "!"}` : typeNameOf(model);
    const { description, deprecated } = options;
    return {
      name,
      type,
      args,
      description,
      deprecated,
      binding: { field: query, toArguments },
      place: placeOf(query),
    };
  }
}
