import type { Change } from "../../engine/mutate/change.js";
import { RawInput } from "../../engine/mutate/raw-input.js";
import { placeOf } from "../../model/catalog.js";
import type { Field, Model } from "../../model/model.js";
import type { Resource } from "../../model/resources.js";
import {
  type InputAction,
  inputFields,
  isRequired,
  supportsAction,
  WRITE_ACTIONS,
} from "../../model/writable.js";
import { upperFirst } from "../../naming/case.js";
import type { WriteAction } from "../../sources/contract/mutator.js";
import type { Members } from "../../util/objects.js";
import type { Definitions, FieldDefinition } from "./definitions.js";
import { siteOf, typeNameOf } from "./names.js";
import { nullableReference } from "./value-types.js";

/** `createPost`, `updatePost` and `deletePost`. Each may be null, so that its failure leaves the others' results. */
export function resourceMutations(definitions: Definitions, resource: Resource): FieldDefinition[] {
  const { model, singular } = resource;
  return WRITE_ACTIONS.filter((action) => supportsAction(model, action)).map((action) => ({
    name: action + upperFirst(singular),
    type: action === "delete" ? "ID" : typeNameOf(model),
    args: [
      ...(action === "create" ? [] : ["id: ID!"]),
      ...(action === "delete" ? [] : inputArgument(definitions, model, action)),
    ],
    binding: { field: { kind: "change" }, toArguments: (values) => toChange(model, action, values) },
    place: placeOf(resource),
  }));
}

function inputArgument(definitions: Definitions, model: Model, action: InputAction): string[] {
  // A field that holds records has no input type, and start-up is about to say so.
  const fields = inputFields(model, action).filter(
    (field) => field.kind !== "attribute" || field.nested.size === 0,
  );
  if (fields.length === 0) return [];
  const name = `${upperFirst(action)}${typeNameOf(model)}Input`;
  const place = { serializer: model.name };
  const define = (field: Field): FieldDefinition => {
    const mustBeSent = action === "create" && isRequired(field);
    const { description, deprecated } = field.options;
    const type =
      field.kind === "attribute"
        ? nullableReference(definitions, field.type, { ...siteOf(field), isInput: true })
        : field.many
          ? "[ID!]"
          : "ID";
    // GraphQL forbids deprecating what is required.
    return {
      name: field.name,
      type: mustBeSent ? `${type}!` : type,
      description,
      deprecated: mustBeSent ? undefined : deprecated,
    };
  };
  return [
    `input: ${definitions.define(name, model, place, () => definitions.fields("input", name, fields.map(define), place))}!`,
  ];
}

function toChange(model: Model, action: WriteAction, { id, input: given }: Members): Change {
  const path = given === undefined ? [] : ["input"];
  const input = new RawInput(model, { path, pathOf: ({ name }) => [...path, name], isCoerced: true });
  input.addMembers((given ?? {}) as Members);
  return {
    action,
    model,
    input,
    target: action === "create" ? undefined : { id: id as string, path: ["id"] },
  };
}
