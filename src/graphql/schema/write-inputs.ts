import type { Place } from "../../errors/problems.js";
import type { Association, Field, Model } from "../../model/model.js";
import {
  inputFields,
  isNested,
  isRequired,
  nestedFields,
  supportsAction,
  upsertFields,
} from "../../model/writable.js";
import { upperFirst } from "../../naming/case.js";
import type { Definitions, FieldDefinition } from "./definitions.js";
import { declaringField, siteOf, typeNameOf } from "./names.js";
import { nullableReference } from "./value-types.js";

/** `CreatePostInput` and its like. There is none where clients can send no field. */
export function defineInput(
  definitions: Definitions,
  model: Model,
  action: "create" | "update" | "upsert",
): string | undefined {
  const sent = action === "upsert" ? upsertFields(model) : inputFields(model, action);
  const fields = sent.filter(hasInputType);
  if (fields.length === 0) return undefined;
  const name = `${upperFirst(action)}${typeNameOf(model)}Input`;
  return defineFields(definitions, name, model, { serializer: model.name }, () =>
    fields.map((field) => inputField(definitions, field, action === "create" && isRequired(field))),
  );
}

/** A field that holds records has none, and start-up is about to say so. */
function hasInputType(field: Field): boolean {
  return field.kind !== "attribute" || field.nested.size === 0;
}

function defineFields(
  definitions: Definitions,
  name: string,
  owner: unknown,
  place: Place,
  fields: () => FieldDefinition[],
): string {
  return definitions.define(name, owner, place, () => definitions.fields("input", name, fields(), place));
}

function inputField(definitions: Definitions, field: Field, mustBeSent: boolean): FieldDefinition {
  const { description, deprecated } = field.options;
  const type = inputType(definitions, field);
  // GraphQL forbids deprecating what is required.
  return {
    name: field.name,
    type: mustBeSent ? `${type}!` : type,
    description,
    deprecated: mustBeSent ? undefined : deprecated,
  };
}

function inputType(definitions: Definitions, field: Field): string {
  if (field.kind === "attribute")
    return nullableReference(definitions, field.type, { ...siteOf(field), isInput: true });
  let item = "ID";
  if (isNested(field)) item = defineNestedItem(definitions, declaringField(field));
  else if (field.isUnion) item = defineTypedId(definitions, declaringField(field));
  return field.many ? `[${item}!]` : item;
}

/** One type serves to create, update and delete, so none of its fields is required. */
function defineNestedItem(definitions: Definitions, association: Association): string {
  const { name, place } = siteOf(association);
  const destroy = { name: "_destroy", type: "Boolean", description: "Deletes the record that `id` names." };
  return defineFields(definitions, `${name}Input`, association, place, () => [
    { name: "id", type: "ID", description: "The record to update. Without it, a record is created." },
    ...(supportsAction(association.targets[0]!, "delete") ? [destroy] : []),
    ...nestedFields(association)
      .filter(hasInputType)
      .map((field) => inputField(definitions, field, false)),
  ]);
}

function defineTypedId(definitions: Definitions, association: Association): string {
  const { name, place } = siteOf(association);
  const { targets, targetNames } = association;
  const distinct = [...new Set(targets)];
  const types = definitions.define(`${name}InputType`, association, place, () => {
    const values = distinct.map(
      (target) => [typeNameOf(target), targetNames[targets.indexOf(target)]] as const,
    );
    definitions.enums.set(`${name}InputType`, Object.fromEntries(values));
    return `enum ${name}InputType {\n${values.map(([value]) => `  ${value}`).join("\n")}\n}`;
  });
  return defineFields(definitions, `${name}Input`, association, place, () => [
    { name: "type", type: `${types}!` },
    { name: "id", type: "ID!" },
  ]);
}
