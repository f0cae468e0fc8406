import type { ListArguments } from "../../engine/arguments/criteria.js";
import type { ListQueryArguments } from "../../engine/execute/run-query.js";
import { offers } from "../../model/actions.js";
import { placeOf } from "../../model/catalog.js";
import type { Attribute } from "../../model/model.js";
import { hasOwnRoute, isListQuery, type Operation } from "../../model/operations.js";
import type { Resource } from "../../model/resources.js";
import { camel } from "../../naming/case.js";
import type { Members } from "../../util/objects.js";
import { aggregationField } from "./aggregation.js";
import type { Definitions, FieldDefinition } from "./definitions.js";
import { isListArgument, listFields } from "./list-fields.js";
import { type ListInputs, toListArguments } from "./list-inputs.js";
import { attributeType } from "./model-types.js";
import { siteOf, typeNameOf } from "./names.js";
import { defineArguments, nullableReference } from "./value-types.js";

/** Whether its `actions` leave it any field of `Query`. */
export function hasRootFields(resource: Resource): boolean {
  return offers(resource, "index") || offers(resource, "show") || resource.aggregation !== undefined;
}

/** The fields of `Query` for one resource. */
export function resourceFields(
  definitions: Definitions,
  inputs: ListInputs,
  resource: Resource,
): FieldDefinition[] {
  const { model, singular, plural, lookups, aggregation } = resource;
  const type = typeNameOf(model);
  const place = placeOf(resource);
  const byId = { field: { kind: "lookup", model }, toArguments: (values: object) => values } as const;
  const list = (): FieldDefinition[] =>
    listFields(definitions, {
      name: plural,
      type,
      args: inputs.argumentsFor(model),
      binding: { field: { kind: "list", model } },
      isNullable: model.source?.remote === true,
      place,
    });
  const lookup = (by: readonly Attribute[]): FieldDefinition => ({
    name: `${singular}By${by.map(({ name }) => camel(name)).join("And")}`,
    type,
    args: by.map((each) => `${each.name}: ${nullableReference(definitions, each.type, siteOf(each))}!`),
    binding: { ...byId, field: { ...byId.field, by } },
    place,
  });
  return [
    ...(offers(resource, "show") ? [{ name: singular, type, args: ["id: ID!"], binding: byId, place }] : []),
    ...(resource.options.actions?.includes("show") === false ? [] : lookups.map(lookup)),
    ...(offers(resource, "index") ? list() : []),
    ...(aggregation ? [aggregationField(definitions, inputs, aggregation)] : []),
  ];
}

/** The field for a query or mutation of the user's. A list with `rows` has a connection too. */
export function operationFields(
  definitions: Definitions,
  inputs: ListInputs,
  query: Operation,
): FieldDefinition[] {
  const { name, model, options } = query;
  const { description, deprecated } = options;
  const place = placeOf(query);
  const { args, parse } = defineArguments(definitions, query.args, { name: camel(name), place });
  if (!isListQuery(query)) {
    const binding = { field: query, toArguments: parse };
    return [{ name, type: resultType(definitions, query), args, description, deprecated, binding, place }];
  }
  for (const field of Object.keys(query.args).filter(isListArgument))
    definitions.problems.add(
      { ...place, field },
      "A list has an argument of this name already.",
      hasOwnRoute(query) ? "Rename it, or set `graphql: false`." : "Rename it.",
    );
  const toArguments = (values: Members): ListQueryArguments<ListArguments> => ({
    values: parse(values),
    list: toListArguments(Object.fromEntries(Object.entries(values).filter(([key]) => isListArgument(key)))),
  });
  return listFields(definitions, {
    name,
    type: typeNameOf(model),
    args: [...args, ...inputs.argumentsFor(model)],
    binding: { field: query, toArguments },
    isNullable: model.source?.remote === true,
    place,
  }).map((field) => ({ ...field, description, deprecated }));
}

/** That of a mutation may be null, so that its failure leaves the others' results. */
function resultType(definitions: Definitions, query: Operation): string {
  const { name, model, value, many, isMutation } = query;
  let type = many ? `[${typeNameOf(model)}!]!` : typeNameOf(model);
  if (value)
    type = attributeType(definitions, value, { name: `${camel(name)}Result`, place: placeOf(query) });
  return isMutation ? type.replace(/!$/, "") : type;
}
