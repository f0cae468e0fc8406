import { type GraphQLSchema, isObjectType } from "graphql";
import type { ServedApi } from "../../gateway/api.js";
import { typeNameOf } from "../../graphql/schema/names.js";
import { canList, canLookUp, type Operation, type Resource } from "../../model/catalog.js";
import { type Attribute, attributesOf, type Field, type Model, reachableFrom } from "../../model/model.js";
import { dash } from "../../naming/case.js";
import { Inflector } from "../../naming/inflector.js";
import type { AnyType } from "../../types/type.js";
import type { ApiOutline, ArgumentOutline, EntryOutline, FieldOutline } from "./protocol.js";

const JSON_KINDS = ["integer", "float", "number", "boolean", "array", "object"];

/** What the page needs to know of one version in order to build its requests. */
export function outlineOf(api: ServedApi, version: string | undefined, maxPageSize: number): ApiOutline {
  const entries = [...api.catalog.resources, ...api.catalog.queries];
  const models = reachableFrom(entries.map(({ model }) => model));
  const schema = api.endpoint?.executor.hasSchema ? api.schema : undefined;
  // The plural is conventional, but if routes have different inflections, only the model's own name is safe.
  const isUniform = [...entries, ...models].every(({ options }) => options.inflections === undefined);
  const inflector = new Inflector(api.documents.defaults.inflections);
  const fieldsetOf = ({ options, modelName }: Model): string =>
    options.type ?? dash(isUniform ? inflector.plural(modelName) : modelName);
  return {
    version,
    hasGraphQL: schema !== undefined,
    adapters: api.documents.adapters.layouts.map(({ name, mediaType }) => ({ name, mediaType })),
    maxPageSize,
    entries: entries.map((entry) => entryOutline(entry, models, schema)),
    types: models.map((model) => ({
      name: model.name,
      graphqlName: typeNameOf(model),
      fieldset: fieldsetOf(model),
      fields: [...model.fields.values()].map((field) => fieldOutline(field, models, schema)),
    })),
  };
}

function entryOutline(
  entry: Resource | Operation,
  models: readonly Model[],
  schema: GraphQLSchema | undefined,
): EntryOutline {
  const { kind, path, model, options } = entry;
  const isResource = entry.kind === "resource";
  const roots = isResource
    ? { one: entry.singular, many: entry.plural }
    : { one: entry.name, many: entry.name };
  return {
    kind,
    path,
    type: models.indexOf(model),
    canList: isResource && canList(model),
    canLookUp: isResource && canLookUp(model),
    graphql: schema && options.graphql !== false ? roots : undefined,
    args: isResource ? [] : argumentOutlines(entry, schema),
  };
}

function argumentOutlines(query: Operation, schema: GraphQLSchema | undefined): ArgumentOutline[] {
  const defined = schema?.getQueryType()?.getFields()[query.name]?.args;
  return Object.entries(query.args).map(([name, { definition }]) => ({
    name,
    type: definition.name,
    graphqlType: defined?.find((each) => each.name === name)?.type.toString(),
    isRequired: definition.nullable !== true,
    isJson: JSON_KINDS.includes(definition.structure.kind),
    choices: definition.structure.kind === "enum" ? definition.structure.values : undefined,
  }));
}

function fieldOutline(
  field: Field,
  models: readonly Model[],
  schema: GraphQLSchema | undefined,
): FieldOutline {
  const owner = schema?.getType(typeNameOf(field.owner));
  const type = isObjectType(owner) ? owner.getFields()[field.name]?.type : undefined;
  const { name, isConditional, options } = field;
  const common = { name, isConditional, description: options.description, graphqlType: type?.toString() };
  if (field.kind === "attribute") {
    const selection = selectionOf(field, field.type, []);
    return { ...common, type: field.type.definition.name, selection, targets: [], isUnion: false };
  }
  const names = field.targets.map((target) => target.name).join(" | ");
  return {
    ...common,
    type: field.many ? `[${names}]` : names,
    targets: [...new Set(field.targets)].map((target) => models.indexOf(target)),
    isUnion: field.isUnion,
  };
}

/**
 * The full GraphQL selection set of a structured value. A serializer that is nested in itself is expanded
 * once.
 */
function selectionOf(
  attribute: Attribute,
  { definition }: AnyType,
  above: readonly Model[],
): string | undefined {
  const { structure } = definition;
  if (structure.kind === "array") return selectionOf(attribute, structure.element, above);
  const braced = (parts: readonly (readonly [string, string | undefined])[]): string =>
    `{ ${parts.flat().filter(Boolean).join(" ") || "__typename"} }`;
  if (structure.kind === "object")
    return braced(
      Object.entries(structure.members).map(([name, type]) => [name, selectionOf(attribute, type, above)]),
    );
  if (structure.kind !== "nested") return undefined;
  const model = attribute.nested.get(structure.target)!;
  const attributes = above.includes(model) ? [] : attributesOf(model);
  return braced(attributes.map((each) => [each.name, selectionOf(each, each.type, [...above, model])]));
}
