import { embed } from "../../adapters/embed.js";
import { JSON_API } from "../../adapters/json-api/json-api.js";
import { json } from "../../adapters/plain.js";
import type { Association, Model } from "../../model/model.js";
import {
  type InputAction,
  inputFields,
  isRequired,
  ownColumns,
  upsertFields,
  writeOf,
} from "../../model/writable.js";
import { AdapterView, type PrimaryData } from "./adapter-view.js";
import type { ApiContext } from "./api-context.js";
import { formsOf } from "./forms.js";
import { type RecordInput, recordInput, relationshipInput } from "./inputs.js";
import { identifier } from "./json-api.js";
import type { Content } from "./objects.js";
import { anyOf, arrayOf, ID, objectOf, requiredMember, type Schema } from "./schema.js";

// The server accepts other key formats too. These are the ones that responses use.

export type ListAction = InputAction | "delete" | "upsert";

/** The request body that creates or updates a record. */
export function recordBody(view: AdapterView, action: InputAction): Schema {
  const model = view.primary.models[0]!;
  const record = recordInput(view, inputOf(model, action));
  const usual = enveloped(view, record, model.type);
  const root = rootKeyOf(view);
  // A field with the name of the root key can make the other form mean something else.
  if (!view.primary.isLenient || view.layout.mediaType === JSON_API || model.field(root)) return usual;
  const wrapped = objectOf([requiredMember(root, record)], true);
  return anyOf(usual === record ? [record, wrapped] : [wrapped, record]);
}

/** The forms that create or update a record, with their fields under the root key as Rails names them. */
export function recordForms(api: ApiContext, primary: PrimaryData, action: InputAction): Content {
  const view = new AdapterView(api, json, primary);
  const root = rootKeyOf(view);
  const record = recordInput(view, inputOf(primary.models[0]!, action));
  return formsOf(objectOf([requiredMember(root, record)], true), [root]);
}

/** The key under which a body may wrap its record. */
export function rootKeyOf({ options, primary, selector }: AdapterView): string {
  return selector.rename()(options.root || primary.models[0]!.type);
}

/** The request body that writes several records. */
export function listBody(view: AdapterView, action: ListAction): Schema {
  const model = view.primary.models[0]!;
  return enveloped(view, arrayOf(listItem(view, model, action)), view.selector.inflector.plural(model.type));
}

/** The body of a relationship route. */
export function relationshipBody(view: AdapterView, association: Association): Schema {
  return relationshipInput(view, association, ["update"]);
}

function enveloped({ layout, options, selector }: AdapterView, data: Schema, defaultRoot: string): Schema {
  if (layout.mediaType === JSON_API) return objectOf([requiredMember("data", data)]);
  if ((layout !== json && layout !== embed) || options.root === false) return data;
  return objectOf([requiredMember(selector.rename()(options.root ?? defaultRoot), data)]);
}

function inputOf(model: Model, action: InputAction): RecordInput {
  const fields = inputFields(model, action);
  const required = action === "create" ? fields.filter(isRequired) : [];
  return { model, name: [model, action], actions: [action], fields, required };
}

function listItem(view: AdapterView, model: Model, action: ListAction): Schema {
  const isJsonApi = view.layout.mediaType === JSON_API;
  switch (action) {
    case "create":
      return recordInput(view, inputOf(model, action));
    case "update": {
      // A resource object has its id in any case.
      const input = inputOf(model, action);
      return recordInput(view, isJsonApi ? input : { ...input, name: [model, "update item"], hasId: true });
    }
    case "delete":
      return isJsonApi ? identifier(view, model) : anyOf([ID, objectOf([requiredMember("id", ID)])]);
    case "upsert":
      return recordInput(view, upsertInputOf(model));
  }
}

/** What else is required depends on whether the record exists. */
function upsertInputOf(model: Model): RecordInput {
  const fields = upsertFields(model);
  const key = model.upsertKey.map(({ name }) => name);
  const required = inputFields(model, "create").filter(
    (field) => !writeOf(field)!.default && ownColumns(field).some(({ name }) => key.includes(name)),
  );
  return { model, name: [model, "upsert"], actions: ["create", "update"], fields, required };
}
