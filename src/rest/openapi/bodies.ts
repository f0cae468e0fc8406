import { embed } from "../../adapters/embed.js";
import { JSON_API } from "../../adapters/json-api/json-api.js";
import { attributes, json } from "../../adapters/plain.js";
import type { Association, Attribute, Field, Model } from "../../model/model.js";
import { type InputAction, inputFields, isRequired } from "../../model/writable.js";
import { identification, identifier } from "./json-api.js";
import {
  always,
  annotations,
  arrayOf,
  ID,
  type Member,
  objectOf,
  orNull,
  type Schema,
  STRING,
} from "./schema.js";
import { typeSchema } from "./type-schema.js";
import type { View } from "./view.js";

/** The body that writes a record. The server takes other spellings too, but this one is the response's own. */
export function recordBody(view: View, action: InputAction): Schema {
  const { layout, options, surveyor } = view;
  const model = view.subject.models[0]!;
  if (layout.mediaType === JSON_API) return objectOf([always("data", resourceInput(view, model, action))]);
  const record = view.refer(model, { suffix: `${action} Input`, home: attributes }, () =>
    objectOf(
      inputFields(model, action).map((field) =>
        member(view, field, action, (association) => linkageOf(association, ID)),
      ),
    ),
  );
  if ((layout !== json && layout !== embed) || options.root === false) return record;
  const root = options.root ?? model.type;
  return objectOf([always(surveyor.rename()(root), record)]);
}

/** A relationship object, which is also the body of a relationship route. */
export function relationshipBody(view: View, association: Association): Schema {
  return objectOf([always("data", linkageOf(association, identifier(view, association.targets[0]!)))]);
}

/** https://jsonapi.org/format/1.1/#crud */
function resourceInput(view: View, model: Model, action: InputAction): Schema {
  return view.refer(model, { suffix: `${action} Resource` }, () => {
    const fields = inputFields(model, action);
    const group = (key: string, kind: Field["kind"]): Member[] => {
      const members = fields
        .filter((field) => field.kind === kind && field.name !== "id")
        .map((field) => member(view, field, action, (association) => relationshipBody(view, association)));
      const presence = members.find((each) => each.presence)?.presence;
      return members.length > 0 ? [{ key, schema: objectOf(members), presence }] : [];
    };
    const ownId = fields.find(({ name }) => name === "id");
    return objectOf([
      ...identification(view, model).filter(({ key }) => key !== "id" || action === "update"),
      ...(ownId && action === "create"
        ? [{ key: "id", schema: STRING, presence: presenceOf(ownId, action) }]
        : []),
      ...group("attributes", "attribute"),
      ...group("relationships", "association"),
    ]);
  });
}

function member(
  { surveyor }: View,
  field: Field,
  action: InputAction,
  linkage: (association: Association) => Schema,
): Member {
  const renameKey = surveyor.rename(field.owner);
  const valueOf = ({ type }: Attribute): Schema => typeSchema(type, { renameKey, isInput: true });
  return {
    key: renameKey(field.name),
    schema: {
      ...(field.kind === "attribute" ? valueOf(field) : linkage(field)),
      ...annotations(field.options),
    },
    presence: presenceOf(field, action),
  };
}

function presenceOf(field: Field, action: InputAction): Member["presence"] {
  return action === "create" && isRequired(field) ? "always" : undefined;
}

function linkageOf(association: Association, one: Schema): Schema {
  if (association.many) return arrayOf(one);
  return isRequired(association) ? one : orNull(one);
}
