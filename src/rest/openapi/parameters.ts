import { hasArguments } from "../../adapters/field-arguments.js";
import { operandTypeOf, operatorsFor } from "../../engine/arguments/filter.js";
import type { Aggregation } from "../../model/aggregation.js";
import { namedFiltersOf } from "../../model/check-fields.js";
import { type Attribute, attributesOf, type Field, type Model, targetsOf } from "../../model/model.js";
import type { Resource } from "../../model/resources.js";
import type { PagingSettings } from "../../model/route-settings.js";
import { AGGREGATE_FUNCTIONS } from "../../sources/contract/aggregate.js";
import { takesList } from "../../sources/contract/condition.js";
import type { MemberTypes } from "../../types/object.js";
import { t } from "../../types/t.js";
import { elementTypeOf, kindOfType } from "../../types/type.js";
import type { ApiContext } from "./api-context.js";
import { joinWords } from "./components.js";
import type { Parameter, Reference } from "./objects.js";
import { annotations, ANY_OBJECT, anyOf, arrayOf, ID, objectOf, type Schema, STRING } from "./schema.js";
import { enumOf, nonNullSchema, typeSchema } from "./type-schema.js";

const COMMAS = { style: "form", explode: false } as const;
export const BRACKETS = { style: "deepObject", explode: true } as const;
/** Paths through associations are too many to list. */
const DOTTED_PATH: Schema = { type: "string", pattern: "\\." };

export function idParameter(api: ApiContext, { model, param }: Resource): Reference {
  const { components } = api;
  if (param) {
    return api.ref("parameters", [model.name, param.name], ["param", api.keyOf(model), param.name], () => ({
      name: param.name,
      in: "path",
      required: true,
      schema: nonNullSchema(param.type, { isInput: true }),
    }));
  }
  return components.ref("parameters", { name: "Id" }, () => ({
    name: "id",
    in: "path",
    required: true,
    schema: ID,
  }));
}

/**
 * What chooses the adapter, the fields and the included records. `start` has the fields that an include path may
 * begin with, and `missing` the names that the route does not take.
 */
export function documentParameters(
  api: ApiContext,
  start: readonly Field[],
  missing: readonly string[],
): Reference[] {
  const includable = start.filter((field) => targetsOf(field).length > 0);
  const shared = (name: string, description: string, value: Schema): Reference[] =>
    missing.includes(name) ? [] : [sharedParameter(api, name, description, byName(value))];
  const common = [
    ...adapterParameter(api, missing),
    ...shared("fields", "The fields to show of each type, as in `fields[posts]=title,author`.", STRING),
    ...(missing.includes("fieldArgs") ? [] : fieldArgumentsParameter(api)),
  ];
  if (includable.length === 0) return common;
  const lists = "each included list, by its path, as in";
  const limit = { type: "integer", minimum: 0, maximum: api.limits.maxPageSize };
  return [
    ...common,
    ...(missing.includes("include") ? [] : [includeParameter(api, includable, start.length === 1)]),
    ...shared("includeLimit", `Limits ${lists} \`includeLimit[comments]=3\`.`, limit),
    ...shared("includeSort", `Sorts ${lists} \`includeSort[comments]=-id\`.`, STRING),
    ...shared("includeFilter", `Filters ${lists} \`includeFilter[comments][id][gt]=1\`.`, ANY_OBJECT),
  ];
}

function includeParameter(api: ApiContext, includable: readonly Field[], isOnlyField: boolean): Reference {
  const names = includable.map(({ name }) => name);
  const owner = includable[0]!.owner;
  const words = [owner.name, isOnlyField ? names[0]! : "", "Include"];
  return api.ref("parameters", words, ["include", api.keyOf(owner), names], () => ({
    name: "include",
    in: "query",
    description: "The associations to include. Dots lead further, and `*` stands for all of the first level.",
    ...COMMAS,
    schema: arrayOf(anyOf([enumOf([...names, "*"]), DOTTED_PATH])),
  }));
}

/** What filters and sorts a list. One that is paged by id is always in the order of its ids. */
export function listParameters(
  api: ApiContext,
  model: Model,
  { style }: PagingSettings,
  missing: readonly string[],
): Reference[] {
  return [
    ...(missing.includes("filter") ? [] : filterParameter(api, model)),
    ...(missing.includes("sort") || style === "id" ? [] : sortParameter(api, model)),
  ];
}

export function groupParameters(
  api: ApiContext,
  { model, keys, measures }: Aggregation,
  missing: readonly string[],
): (Parameter | Reference)[] {
  const names = (name: string, description: string, offers: readonly { name: string }[]): Parameter[] => {
    const schema = arrayOf(enumOf(offers.map((offer) => offer.name)));
    return offers.length === 0 ? [] : [{ name, in: "query", description, ...COMMAS, schema }];
  };
  const page = (name: string, description: string): Parameter => ({
    name,
    in: "query",
    description,
    schema: { type: "integer", minimum: 1 },
  });
  return [
    ...(missing.includes("filter") ? [] : filterParameter(api, model)),
    ...names("groupBy", "The keys to group by. Without any, all the records are one group.", keys),
    ...AGGREGATE_FUNCTIONS.flatMap((name) =>
      names(name, `The fields to take the ${name} of.`, measures[name]),
    ),
    page("page[size]", "The most groups on a page. Without a page, too many groups are an error."),
    page("page[number]", "The number of the page."),
    ...adapterParameter(api, missing),
  ];
}

export function adapterParameter(api: ApiContext, missing: readonly string[]): Reference[] {
  const names = enumOf(api.documents.adapters.list());
  return missing.includes("adapter")
    ? []
    : [sharedParameter(api, "adapter", "The layout of the response.", names)];
}

function fieldArgumentsParameter(api: ApiContext): Reference[] {
  const attributes = api.memoize(["fieldArgs"], () =>
    api.catalog.models.flatMap(attributesOf).filter(hasArguments),
  );
  if (attributes.length === 0) return [];
  const argumentsOf = (name: string): Schema =>
    anyOf(
      attributes
        .filter((each) => each.name === name)
        .map(({ args }) => typeSchema(t.object(args!), { isInput: true })),
    );
  return [
    api.ref("parameters", ["FieldArgs"], ["fieldArgs"], () => ({
      name: "fieldArgs",
      in: "query",
      description:
        "The arguments of attributes, as in `fieldArgs[avatar][size]=64`. `users.avatar` names that of one type.",
      ...BRACKETS,
      schema: objectOf(
        [...new Set(attributes.map(({ name }) => name))].map((key) => ({ key, schema: argumentsOf(key) })),
        true,
      ),
    })),
  ];
}

export function argumentParameters(args: MemberTypes): Parameter[] {
  return Object.entries(args).map(([name, type]) => ({
    name,
    in: "query",
    required: !type.definition.nullable,
    ...(kindOfType(type) === "array" && COMMAS),
    ...(kindOfType(type) === "object" && BRACKETS),
    schema: nonNullSchema(type, { isInput: true }),
  }));
}

export function sharedParameter(
  api: ApiContext,
  name: string,
  description: string,
  schema: Schema,
): Reference {
  return api.components.ref("parameters", { name: joinWords(name) }, () => ({
    name,
    in: "query",
    description,
    ...(schema.type === "object" && BRACKETS),
    schema,
  }));
}

function byName(value: Schema): Schema {
  return { type: "object", additionalProperties: value };
}

function sortParameter(api: ApiContext, model: Model): Reference[] {
  const fields = [...model.fields.values()].filter(({ sortable }) => sortable);
  const keys = fields.flatMap(({ kind, name }) => (kind === "attribute" ? [name, `-${name}`] : []));
  const options = [
    ...(keys.length > 0 ? [enumOf(keys)] : []),
    ...(fields.some(({ kind }) => kind === "association") ? [DOTTED_PATH] : []),
  ];
  if (options.length === 0) return [];
  return [
    api.ref("parameters", [model.name, "Sort"], ["sort", api.keyOf(model)], () => ({
      name: "sort",
      in: "query",
      description: "The keys to sort by. A minus descends, and dots lead through to-one associations.",
      ...COMMAS,
      schema: arrayOf(anyOf(options)),
    })),
  ];
}

function filterParameter(api: ApiContext, model: Model): Reference[] {
  if (![...model.fields.values()].some(({ filterable }) => filterable) && namedFiltersOf(model).length === 0)
    return [];
  return [
    api.ref("parameters", [model.name, "Filter"], ["filter", api.keyOf(model)], () => ({
      name: "filter",
      in: "query",
      description: "Each level is a pair of brackets, as in `filter[or][0][name][eq]=x`.",
      ...BRACKETS,
      schema: filterSchema(api, model),
    })),
  ];
}

function filterSchema(api: ApiContext, model: Model): Schema {
  const self: Schema = api.ref("schemas", [model.name, "Filter"], ["filter", api.keyOf(model)], () => {
    const fields = [...model.fields.values()].filter(({ filterable }) => filterable);
    const logic = [
      { key: "and", schema: arrayOf(self) },
      { key: "or", schema: arrayOf(self) },
      { key: "not", schema: self },
    ];
    return objectOf([
      ...fields.map((field) => ({
        key: field.name,
        schema: field.kind === "attribute" ? comparison(api, field) : filterSchema(api, field.targets[0]!),
      })),
      ...namedFiltersOf(model).map(([key, filter]) => ({
        key,
        schema: { ...nonNullSchema(filter.type, { isInput: true }), ...annotations(filter) },
      })),
      ...logic.filter(({ key }) => !model.fields.has(key)),
    ]);
  });
  return self;
}

/** A value to equal, or operators with their operands. */
function comparison({ components }: ApiContext, attribute: Attribute): Schema {
  const { type, owner, name } = attribute;
  const value = nonNullSchema(operandTypeOf(attribute), { isInput: true });
  const kind = kindOfType(operandTypeOf(attribute));
  const words = [...(kind === "enum" ? [owner.name, name] : [kind]), elementTypeOf(type) ? "List" : ""];
  const naming = {
    name: joinWords(...words, "Comparison"),
    key: JSON.stringify([kind, value, operatorsFor(type)]),
  };
  return components.ref("schemas", naming, () => {
    const operators = operatorsFor(type).map((key) => ({
      key,
      schema: key === "isNull" ? { type: "boolean" } : takesList(key) ? arrayOf(value) : value,
    }));
    return anyOf([value, objectOf(operators)]);
  });
}
