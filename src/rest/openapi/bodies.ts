import { embed } from "../../adapters/embed.js";
import { JSON_API } from "../../adapters/json-api/json-api.js";
import { attributes, json } from "../../adapters/plain.js";
import type { Association, Attribute, Field, Model } from "../../model/model.js";
import { type InputAction, inputFields, isRequired } from "../../model/writable.js";
import { identifierMembers, identifier } from "./json-api.js";
import {
  requiredMember,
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
import type { AdapterView } from "./adapter-view.js";

/**
 * The request body that creates or updates a record. The server accepts other key formats too; this is the
 * one that responses use.
 */
export function recordBody(view: AdapterView, action: InputAction): Schema {
  const { layout, options, selector } = view;
  const model = view.primary.models[0]!;
  if (layout.mediaType === JSON_API)
    return objectOf([requiredMember("data", resourceInput(view, model, action))]);
  const record = view.ref(model, { suffix: `${action} Input`, defaultLayout: attributes }, () =>
    objectOf(
      inputFields(model, action).map((field) =>
        member(view, field, action, (association) => linkageOf(association, ID)),
      ),
    ),
  );
  if ((layout !== json && layout !== embed) || options.root === false) return record;
  const root = options.root ?? model.type;
  return objectOf([requiredMember(selector.rename()(root), record)]);
}

/** A relationship object, which is also the body of a relationship route. */
export function relationshipBody(view: AdapterView, association: Association): Schema {
  return objectOf([
    requiredMember("data", linkageOf(association, identifier(view, association.targets[0]!))),
  ]);
}

/** https://jsonapi.org/format/1.1/#crud */
function resourceInput(view: AdapterView, model: Model, action: InputAction): Schema {
  return view.ref(model, { suffix: `${action} Resource` }, () => {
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
      ...identifierMembers(view, model).filter(({ key }) => key !== "id" || action === "update"),
      ...(ownId && action === "create"
        ? [{ key: "id", schema: STRING, presence: presenceOf(ownId, action) }]
        : []),
      ...group("attributes", "attribute"),
      ...group("relationships", "association"),
    ]);
  });
}

function member(
  { selector }: AdapterView,
  field: Field,
  action: InputAction,
  linkage: (association: Association) => Schema,
): Member {
  const renameKey = selector.rename(field.owner);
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
