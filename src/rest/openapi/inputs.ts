import { JSON_API } from "../../adapters/json-api/json-api.js";
import { attributes } from "../../adapters/plain.js";
import type { Association, Field, Model } from "../../model/model.js";
import {
  type InputAction,
  isNested,
  isRequired,
  nestedFields,
  supportsAction,
  takesInput,
} from "../../model/writable.js";
import type { AdapterView } from "./adapter-view.js";
import { identifier, identifierMembers } from "./json-api.js";
import {
  annotations,
  anyOf,
  arrayOf,
  ID,
  type Member,
  objectOf,
  orNull,
  requiredMember,
  type Schema,
  STRING,
} from "./schema.js";
import { enumOf, typeSchema } from "./type-schema.js";

/** One record in a request body. */
export interface RecordInput {
  readonly model: Model;
  /** The model that its schema is named for, and the words that follow. */
  readonly name: readonly [Model, string];
  /** What may be done with it. An upsert has both. */
  readonly actions: readonly InputAction[];
  readonly fields: readonly Field[];
  readonly required: readonly Field[];
  /** No route says which record it is, so it has to. */
  readonly hasId?: boolean;
  readonly canDestroy?: boolean;
}

const DESTROY: Member = {
  key: "_destroy",
  schema: { type: "boolean", description: "Deletes the record." },
};

/** Always a `$ref`, since nested input may lead back to it. */
export function recordInput(view: AdapterView, input: RecordInput): Schema {
  const [model, words] = input.name;
  const { isLenient = false } = view.primary;
  const isUsual = isLenient === view.api.catalog.rest.lenientInput;
  const name = isUsual ? words : `${words} ${isLenient ? "lenient" : "strict"}`;
  return view.layout.mediaType === JSON_API
    ? view.ref(model, { suffix: `${name} Resource` }, () => resourceObject(view, input))
    : view.ref(model, { suffix: `${name} Input`, defaultLayout: attributes }, () => plainObject(view, input));
}

function plainObject(view: AdapterView, input: RecordInput): Schema {
  return objectOf(
    [
      ...(input.hasId ? [requiredMember("id", ID)] : []),
      ...(input.canDestroy ? [DESTROY] : []),
      ...membersOf(view, input, input.fields),
    ],
    view.primary.isLenient,
  );
}

/** https://jsonapi.org/format/1.1/#crud */
function resourceObject(view: AdapterView, input: RecordInput): Schema {
  const { model, actions, fields } = input;
  const group = (key: string, kind: Field["kind"]): Member[] => {
    const members = membersOf(
      view,
      input,
      fields.filter((field) => field.kind === kind && field.name !== "id"),
    );
    const presence = members.find((each) => each.presence)?.presence;
    return members.length > 0 ? [{ key, schema: objectOf(members, view.primary.isLenient), presence }] : [];
  };
  const mayBeNew = actions.includes("create");
  const ownId = fields.find(({ name }) => name === "id");
  return objectOf([
    ...identifierMembers(view, model).filter(({ key }) => key !== "id" || !mayBeNew),
    ...(ownId && mayBeNew ? [{ key: "id", schema: STRING, presence: presenceOf(input, ownId) }] : []),
    ...group("attributes", "attribute"),
    ...group("relationships", "association"),
    ...(input.canDestroy ? [{ key: "meta", schema: objectOf([DESTROY]) }] : []),
  ]);
}

function membersOf(view: AdapterView, input: RecordInput, fields: readonly Field[]): Member[] {
  return fields.flatMap((field) => {
    const renameKey = view.selector.rename(field.owner);
    const actions = input.actions.filter((action) => takesInput(field, action));
    if (field.kind === "association" && isNested(field) && nestedInputs(field, actions).length === 0)
      return [];
    const describe = view.layout.mediaType === JSON_API ? relationshipInput : associationValue;
    const value =
      field.kind === "attribute"
        ? typeSchema(field.type, { renameKey, isInput: true, isLenient: view.primary.isLenient })
        : describe(view, field, actions);
    return {
      key: renameKey(field.name),
      schema: { ...value, ...annotations(field.options) },
      presence: presenceOf(input, field),
    };
  });
}

function presenceOf({ required }: RecordInput, field: Field): Member["presence"] {
  return required.includes(field) ? "always" : undefined;
}

/** A relationship object. `actions` are those of the record that it belongs to. */
export function relationshipInput(
  view: AdapterView,
  association: Association,
  actions: readonly InputAction[],
): Schema {
  return objectOf([requiredMember("data", associationValue(view, association, actions))]);
}

function associationValue(
  view: AdapterView,
  association: Association,
  actions: readonly InputAction[],
): Schema {
  const one = isNested(association)
    ? anyOf(nestedInputs(association, actions).map((input) => recordInput(view, input)))
    : reference(view, association);
  if (association.many) return arrayOf(one);
  return isRequired(association) || isNested(association) ? one : orNull(one);
}

function reference(view: AdapterView, { targets, targetNames, isUnion }: Association): Schema {
  if (view.layout.mediaType === JSON_API) return anyOf(targets.map((target) => identifier(view, target)));
  return isUnion ? objectOf([requiredMember("type", enumOf(targetNames)), requiredMember("id", ID)]) : ID;
}

/** The forms that an item may have. A new parent has no records yet, so only an update can name one by its id. */
function nestedInputs(association: Association, parentActions: readonly InputAction[]): RecordInput[] {
  const model = association.targets[0]!;
  const inputOf = (action: InputAction): Omit<RecordInput, "required"> => ({
    model,
    name: [association.owner, `${association.name} ${action}`],
    actions: [action],
    fields: nestedFields(association).filter(
      (field) => supportsAction(model, action) && takesInput(field, action),
    ),
  });
  const [created, changed] = [inputOf("create"), inputOf("update")];
  return [
    ...(supportsAction(model, "create") ? [{ ...created, required: created.fields.filter(isRequired) }] : []),
    ...(parentActions.includes("update")
      ? [{ ...changed, required: [], hasId: true, canDestroy: supportsAction(model, "delete") }]
      : []),
  ];
}
