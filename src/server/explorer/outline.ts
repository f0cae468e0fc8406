import { type GraphQLSchema, isInterfaceType, isObjectType } from "graphql";
import { needsArguments } from "../../adapters/field-arguments.js";
import { JSON_API } from "../../adapters/json-api/json-api.js";
import { operandTypeOf, operatorsFor } from "../../engine/arguments/filter.js";
import type { Limits } from "../../engine/request/limits.js";
import type { ServedApi } from "../../gateway/api.js";
import { isUsable, usableModels } from "../../graphql/schema/list-inputs.js";
import { typeNameOf } from "../../graphql/schema/names.js";
import { namedFiltersOf } from "../../model/check-fields.js";
import { type Attribute, attributesOf, type Field, type Model } from "../../model/model.js";
import { isListQuery, type Operation } from "../../model/operations.js";
import { reachableFrom } from "../../model/reachable.js";
import type { Resource } from "../../model/resources.js";
import { canList, canLookUp } from "../../model/routes.js";
import { subtypesOf } from "../../model/subtypes.js";
import { camel, dash } from "../../naming/case.js";
import { Inflector } from "../../naming/inflector.js";
import { takesList } from "../../sources/contract/condition.js";
import type { AnyType } from "../../types/type.js";
import { actionOutlines, aggregateAction, bodyOutlines } from "./action-outline.js";
import type { ApiOutline, EntryOutline, FieldOutline } from "./protocol.js";
import { argumentOutlines, valueOutline } from "./value-outline.js";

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
    entries: entries.flatMap((entry) => [entryOutline(entry, context), ...aggregateOutlines(entry, context)]),
    types: models.map((model) => ({
      name: model.name,
      graphqlName: typeNameOf(model),
      fieldset: fieldsetOf(model),
      fields: [...model.fields.values()].map((field) => fieldOutline(field, context)),
      filters: namedFilterOutlines(model),
      subtypes: subtypesOf(model).map((subtype) => models.indexOf(subtype)),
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
    return {
      ...common,
      kind: "resource",
      canList: canList(model),
      canLookUp: canLookUp(model),
      param: paramOutline(entry, schema),
      graphqlList: schema && entry.plural,
    };
  }
  const { value } = entry;
  return {
    ...common,
    kind: entry.isMutation ? "mutation" : "query",
    description: entry.options.description,
    value: value && { selection: selectionOf(value, value.type, []) },
    canList: isListQuery(entry),
    canLookUp: false,
    graphqlList: schema && entry.name,
  };
}

function paramOutline(
  { param, singular }: Resource,
  schema: GraphQLSchema | undefined,
): EntryOutline["param"] {
  if (!param) return undefined;
  const lookup = schema?.getQueryType()?.getFields()[`${singular}By${camel(param.name)}`];
  return { name: param.name, type: valueOutline(param.type), isRequired: true, graphqlField: lookup?.name };
}

function aggregateOutlines(entry: Resource | Operation, { schema, models }: OutlineContext): EntryOutline[] {
  if (entry.kind !== "resource" || !entry.aggregation) return [];
  return [
    {
      kind: "aggregate",
      path: `${entry.path}/aggregate`,
      type: models.indexOf(entry.model),
      value: {},
      canList: false,
      canLookUp: false,
      actions: [aggregateAction(entry.aggregation, entry.options.graphql === false ? undefined : schema)],
      bodies: [],
    },
  ];
}

function fieldOutline(field: Field, context: OutlineContext): FieldOutline {
  const owner = context.schema?.getType(typeNameOf(field.owner));
  const type =
    isObjectType(owner) || isInterfaceType(owner) ? owner.getFields()[field.name]?.type : undefined;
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
      ...(common.filterable && filterOutline(field)),
      type: field.type.definition.name,
      selection: selectionOf(field, field.type, []),
      args: argumentOutlines(field.args ?? {}),
      targets: [],
      isUnion: false,
    };
  }
  const names = field.targets.map((target) => target.name).join(" | ");
  return {
    ...common,
    type: field.many ? `[${names}]` : names,
    args: [],
    targets: [...new Set(field.targets)].map((target) => context.models.indexOf(target)),
    isUnion: field.isUnion,
  };
}

function filterOutline(attribute: Attribute): Pick<FieldOutline, "operators" | "value"> {
  return {
    operators: operatorsFor(attribute.type).map((name) => ({
      name,
      operand: name === "isNull" ? "boolean" : takesList(name) ? "list" : "value",
    })),
    value: valueOutline(operandTypeOf(attribute)),
  };
}

function namedFilterOutlines(model: Model): FieldOutline[] {
  return namedFiltersOf(model).map(([name, { type, description, allow }]) => ({
    name,
    description,
    type: type.definition.name,
    isConditional: allow !== undefined,
    args: [],
    targets: [],
    isUnion: false,
    filterable: true,
    sortable: false,
    operators: [{ name: "", operand: "value" }],
    value: valueOutline(type),
  }));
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
  const attributes = above.includes(model) ? [] : attributesOf(model).filter((each) => !needsArguments(each));
  return braced(attributes.map((each) => [each.name, selectionOf(each, each.type, [...above, model])]));
}
