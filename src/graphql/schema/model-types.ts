import {
  type Association,
  type Attribute,
  type Field,
  type Model,
  storedAssociation,
} from "../../model/model.js";
import { subtypesOf, supertypeOf, withSubtypes } from "../../model/subtypes.js";
import { toList } from "../../util/objects.js";
import type { Definitions, FieldDefinition } from "./definitions.js";
import { listFields } from "./list-fields.js";
import type { ListInputs } from "./list-inputs.js";
import { declaringField, objectNameOf, siteOf, typeNameOf } from "./names.js";
import { defineArguments, nullableReference, typeReference } from "./value-types.js";

/** A model's object type. One with subtypes is an interface too, which they all implement. */
export function defineModel(
  definitions: Definitions,
  inputs: ListInputs,
  model: Model,
  served: readonly Model[],
): void {
  const place = { serializer: model.name };
  const { description } = model.options;
  const define = (keyword: "type" | "interface", name: string, implementing?: Model): void => {
    definitions.models.set(name, model);
    definitions.define(name, model, place, () => {
      const fields = [...model.fields.values(), ...toList(model.version ?? [])].flatMap((field) =>
        definitionsOf(definitions, inputs, field),
      );
      return definitions.fields(keyword, name, fields, place, {
        description,
        implementing: implementing && typeNameOf(implementing),
      });
    });
  };
  const isBase = subtypesOf(model).length > 0;
  const base = supertypeOf(model);
  if (isBase) define("interface", typeNameOf(model));
  define("type", objectNameOf(model), isBase ? model : base && served.includes(base) ? base : undefined);
}

/** The type of an attribute's value, without its `!` if a rule may hide it. */
export function attributeType(
  definitions: Definitions,
  attribute: Attribute,
  site = siteOf(attribute),
): string {
  const nested = (target: () => unknown): [Model, string] => [
    attribute.nested.get(target)!,
    typeNameOf(attribute.nested.get(target)!),
  ];
  return (attribute.isConditional ? nullableReference : typeReference)(definitions, attribute.type, {
    ...site,
    nested,
  });
}

function definitionsOf(definitions: Definitions, inputs: ListInputs, field: Field): FieldDefinition[] {
  const { description, deprecated } = field.options;
  const own =
    field.kind === "attribute"
      ? [attributeField(definitions, field)]
      : associationFields(definitions, inputs, field);
  const place = { serializer: field.owner.name, field: field.name };
  return own.map((definition) => ({ ...definition, description, deprecated, place }));
}

function attributeField(definitions: Definitions, attribute: Attribute): FieldDefinition {
  const { name } = attribute;
  const type = attributeType(definitions, attribute);
  if (!attribute.args) return { name, type, binding: { field: attribute } };
  const { args, parse } = defineArguments(definitions, attribute.args, siteOf(attribute));
  return { name, type, args, binding: { field: attribute, toArguments: parse } };
}

function associationFields(
  definitions: Definitions,
  inputs: ListInputs,
  association: Association,
): FieldDefinition[] {
  const { name, targets, isUnion, isConditional } = association;
  const binding = { field: association };
  const type = isUnion
    ? defineUnion(definitions, storedAssociation(declaringField(association)))
    : typeNameOf(targets[0]!);
  if (!association.many) return [{ name, type, binding }];
  const isNullable = isConditional || targets.some(({ source }) => source?.remote);
  const args = isUnion ? [] : inputs.argumentsFor(targets[0]!);
  return listFields(definitions, { name, type, args, binding, isNullable, place: siteOf(association).place });
}

function defineUnion(definitions: Definitions, association: Association): string {
  const { name, place } = siteOf(association);
  const members = withSubtypes(association.targets).map(objectNameOf).join(" | ");
  return definitions.define(name, association, place, () => `union ${name} = ${members}`);
}
