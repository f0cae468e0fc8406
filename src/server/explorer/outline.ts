import { isInterfaceType, isObjectType } from "graphql";
import { JSON_API } from "../../adapters/json-api/json-api.js";
import { operandTypeOf, operatorsFor } from "../../engine/arguments/filter.js";
import type { Limits } from "../../engine/request/limits.js";
import type { ServedApi } from "../../gateway/api.js";
import { isUsable, usableModels } from "../../graphql/schema/list-inputs.js";
import { typeNameOf } from "../../graphql/schema/names.js";
import { namedFiltersOf } from "../../model/check-fields.js";
import type { Attribute, Field, Model } from "../../model/model.js";
import { reachableFrom } from "../../model/reachable.js";
import { subtypesOf } from "../../model/subtypes.js";
import { dash } from "../../naming/case.js";
import { Inflector } from "../../naming/inflector.js";
import { replacedRoutes } from "../../rest/openapi/templates.js";
import { takesList } from "../../sources/contract/condition.js";
import { type EntryContext, entryOutlines } from "./entry-outline.js";
import type { ApiOutline, FieldOutline } from "./protocol.js";
import { selectionOf } from "./selection.js";
import { argumentOutlines, valueOutline } from "./value-outline.js";

interface OutlineContext extends EntryContext {
  readonly filterable: ReadonlySet<Model>;
  readonly sortable: ReadonlySet<Model>;
}

/** What the page needs to know of one version in order to build its requests. */
export function outlineOf(
  api: ServedApi,
  version: string | undefined,
  limits: Limits,
  fallbackRoutes?: readonly string[],
): ApiOutline {
  const entries = [...api.catalog.resources, ...api.catalog.queries, ...api.catalog.mutations];
  const models = reachableFrom(entries.map(({ model }) => model));
  const context: OutlineContext = {
    api,
    limits,
    schema: api.endpoint?.executor.hasSchema ? api.schema : undefined,
    models,
    isReplaced: replacedRoutes(api.catalog, fallbackRoutes),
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
      mediaType,
      bodyType: mediaType === JSON_API ? JSON_API : "application/json",
    })),
    maxDepth: Math.min(limits.depth, Number.MAX_SAFE_INTEGER),
    entries: entries.flatMap((entry) => entryOutlines(entry, context)),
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
