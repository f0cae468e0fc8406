import { type GraphQLSchema, isObjectType } from "graphql";
import { JSON_API } from "../../adapters/json-api/json-api.js";
import { operatorsFor } from "../../engine/arguments/filter.js";
import type { Limits } from "../../engine/request/limits.js";
import type { ServedApi } from "../../gateway/api.js";
import { isUsable, usableModels } from "../../graphql/schema/list-inputs.js";
import { typeNameOf } from "../../graphql/schema/names.js";
import { type Attribute, attributesOf, type Field, type Model, reachableFrom } from "../../model/model.js";
import type { Operation } from "../../model/operations.js";
import type { Resource } from "../../model/resources.js";
import { canList, canLookUp } from "../../model/routes.js";
import { dash } from "../../naming/case.js";
import { Inflector } from "../../naming/inflector.js";
import { takesList } from "../../sources/contract/condition.js";
import type { AnyType } from "../../types/type.js";
import { actionOutlines, bodyOutlines } from "./action-outline.js";
import type { ApiOutline, EntryOutline, FieldOutline } from "./protocol.js";
import { valueOutline } from "./value-outline.js";

interface OutlineContext {
  readonly api: ServedApi;
  readonly limits: Limits;
  readonly schema: GraphQLSchema | undefined;
  readonly models: readonly Model[];
  readonly filterable: ReadonlySet<Model>;
  readonly sortable: ReadonlySet<Model>;
}

/** What the page needs to know of one version in order to build its requests. */
export function outlineOf(api: ServedApi, version: string | undefined, limits: Limits): ApiOutline {
  const entries = [...api.catalog.resources, ...api.catalog.queries, ...api.catalog.mutations];
  const models = reachableFrom(entries.map(({ model }) => model));
  const context: OutlineContext = {
    api,
    limits,
    schema: api.endpoint?.executor.hasSchema ? api.schema : undefined,
    models,
    filterable: usableModels(models, "filterable"),
    sortable: usableModels(models, "sortable"),
  };
  // The plural is conventional, but if routes have different inflections, only the model's own name is safe.
  const isUniform = [...entries, ...models].every(({ options }) => options.inflections === undefined);
  const inflector = new Inflector(api.documents.defaults.inflections);
  const fieldsetOf = ({ options, modelName }: Model): string =>
    options.type ?? dash(isUniform ? inflector.plural(modelName) : modelName);
  return {
    version,
    hasGraphQL: context.schema !== undefined,
    adapters: api.documents.adapters.layouts.map(({ name, mediaType }) => ({
      name,
      bodyType: mediaType === JSON_API ? JSON_API : "application/json",
    })),
    maxPageSize: limits.maxPageSize,
    maxDepth: Math.min(limits.depth, Number.MAX_SAFE_INTEGER),
    entries: entries.map((entry) => entryOutline(entry, context)),
    types: models.map((model) => ({
      name: model.name,
      graphqlName: typeNameOf(model),
      fieldset: fieldsetOf(model),
      fields: [...model.fields.values()].map((field) => fieldOutline(field, context)),
    })),
  };
}

function entryOutline(entry: Resource | Operation, context: OutlineContext): EntryOutline {
  const { path, model, options } = entry;
  const schema = options.graphql === false ? undefined : context.schema;
  const actions = actionOutlines(entry, schema);
  const common = {
    path,
    type: context.models.indexOf(model),
    actions,
    bodies: bodyOutlines(entry, actions, context.api.documents, context.limits),
  };
  if (entry.kind === "resource") {
    const graphqlList = schema && entry.plural;
    return { ...common, kind: "resource", canList: canList(model), canLookUp: canLookUp(model), graphqlList };
  }
  const kind = entry.isMutation ? "mutation" : "query";
  return { ...common, kind, description: entry.options.description, canList: false, canLookUp: false };
}

function fieldOutline(field: Field, context: OutlineContext): FieldOutline {
  const owner = context.schema?.getType(typeNameOf(field.owner));
  const type = isObjectType(owner) ? owner.getFields()[field.name]?.type : undefined;
  const common = {
    name: field.name,
    isConditional: field.isConditional,
    description: field.options.description,
    graphqlType: type?.toString(),
    filterable: isUsable(field, "filterable", context.filterable),
    sortable: isUsable(field, "sortable", context.sortable),
  };
  if (field.kind === "attribute") {
    return {
      ...common,
      ...(common.filterable && filterOutline(field.type)),
      type: field.type.definition.name,
      selection: selectionOf(field, field.type, []),
      targets: [],
      isUnion: false,
    };
  }
  const names = field.targets.map((target) => target.name).join(" | ");
  return {
    ...common,
    type: field.many ? `[${names}]` : names,
    targets: [...new Set(field.targets)].map((target) => context.models.indexOf(target)),
    isUnion: field.isUnion,
  };
}

function filterOutline(type: AnyType): Pick<FieldOutline, "operators" | "value"> {
  return {
    operators: operatorsFor(type).map((name) => ({
      name,
      operand: name === "isNull" ? "boolean" : takesList(name) ? "list" : "value",
    })),
    value: valueOutline(type),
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
