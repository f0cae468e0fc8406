import { JSON_API, jsonApi } from "../../adapters/json-api/json-api.js";
import { type Association, associationsOf } from "../../model/model.js";
import type { Operation } from "../../model/operations.js";
import type { Resource } from "../../model/resources.js";
import { canLookUp } from "../../model/routes.js";
import {
  type InputAction,
  isNested,
  supportsAction,
  supportsBulk,
  takesInput,
} from "../../model/writable.js";
import { t } from "../../types/t.js";
import { ATOMIC_MEDIA_TYPE, servesOperations } from "../write/atomic.js";
import { AdapterView, type PrimaryData } from "./adapter-view.js";
import type { ApiContext } from "./api-context.js";
import { recordBody, relationshipBody } from "./bodies.js";
import { joinWords } from "./components.js";
import { layoutsOf, pathOf, recordSegment } from "./entries.js";
import { listContent, listWrites, oneOrList } from "./list-writes.js";
import type { Endpoint, Reference } from "./objects.js";
import { documentParameters, idParameter } from "./parameters.js";
import { contentOf, errorResponses } from "./responses.js";
import {
  annotations,
  ANY_OBJECT,
  anyOf,
  arrayOf,
  objectOf,
  orNull,
  requiredMember,
  type Schema,
  STRING,
} from "./schema.js";
import { enumOf, typeSchema } from "./type-schema.js";

export function writeEndpoints(api: ApiContext): Endpoint[] {
  const { catalog, documents } = api;
  return [
    ...catalog.resources.flatMap((resource) => resourceWrites(api, resource)),
    ...catalog.mutations.map((mutation) => mutationWrite(api, mutation)),
    ...(servesOperations(catalog, documents) ? [atomicWrite(api)] : []),
  ];
}

function resourceWrites(api: ApiContext, resource: Resource): Endpoint[] {
  const { model } = resource;
  const canUpdate = canLookUp(model) && supportsAction(model, "update");
  const canUpdateRelationships = canUpdate && api.documents.adapters.layouts.includes(jsonApi);
  const linkable = associationsOf(model).filter(
    (each) => canUpdateRelationships && takesInput(each, "update") && !isNested(each),
  );
  return [
    ...(supportsAction(model, "create") ? [recordWrite(api, resource, "create")] : []),
    ...listWrites(api, resource),
    ...(canUpdate ? [recordWrite(api, resource, "update")] : []),
    ...(canLookUp(model) && supportsAction(model, "delete") ? [deleteEndpoint(api, resource)] : []),
    ...linkable.flatMap((association) => relationshipWrites(api, resource, association)),
  ];
}

function primaryDataOf({ model, options }: Resource): PrimaryData {
  return { models: [model], many: false, overrides: [options], isNullable: false };
}

function recordWrite(api: ApiContext, resource: Resource, action: InputAction): Endpoint {
  const { model, singular } = resource;
  const isNew = action === "create";
  const [primary, layouts] = [primaryDataOf(resource), layoutsOf(api, resource)];
  const location = (): Reference =>
    api.components.ref("headers", { name: "Location" }, () => ({
      description: "The URL of the new record.",
      schema: STRING,
    }));
  const headers = isNew ? { Location: location() } : undefined;
  const takesList = isNew && supportsBulk(model, action);
  const body = contentOf(api, primary, layouts, (view) => recordBody(view, action));
  const record = contentOf(api, primary, layouts);
  return {
    method: isNew ? "post" : "patch",
    path: pathOf(resource) + (isNew ? "" : recordSegment(resource)),
    operation: {
      operationId: action + joinWords(singular),
      tags: [model.name],
      summary: `${joinWords(action)} one ${model.name}${takesList ? ", or several" : ""}`,
      "x-default-adapter": layouts[0]!.name,
      parameters: [
        ...(isNew ? [] : targetParameters(api, resource)),
        ...documentParameters(api, [...model.fields.values()]),
      ],
      requestBody: {
        required: true,
        content: takesList ? oneOrList(body, listContent(api, resource, action)) : body,
      },
      responses: {
        [isNew ? 201 : 200]: {
          description: `The record as it now is${takesList ? ", or for a list the records in its order" : ""}.`,
          headers,
          content: takesList ? oneOrList(record, listContent(api, resource)) : record,
        },
        204: { description: "It was written, and the caller may not see it.", headers },
        ...errorResponses(api, isNew ? [400, 422] : [400, 404, 412, 422]),
      },
    },
  };
}

function deleteEndpoint(api: ApiContext, resource: Resource): Endpoint {
  const { model, singular } = resource;
  return {
    method: "delete",
    path: `${pathOf(resource)}${recordSegment(resource)}`,
    operation: {
      operationId: `delete${joinWords(singular)}`,
      tags: [model.name],
      summary: `Delete one ${model.name}`,
      parameters: targetParameters(api, resource),
      responses: { 204: { description: "It was deleted." }, ...errorResponses(api, [404, 412]) },
    },
  };
}

function relationshipWrites(api: ApiContext, resource: Resource, association: Association): Endpoint[] {
  const { name, many, owner } = association;
  const schema = relationshipBody(new AdapterView(api, jsonApi, primaryDataOf(resource)), association);
  const verbs = { patch: "Replace", ...(many && { post: "Add to", delete: "Remove from" }) };
  return Object.entries(verbs).map(([method, verb]) => ({
    method,
    path: `${pathOf(resource)}${recordSegment(resource)}/relationships/${encodeURIComponent(name)}`,
    operation: {
      operationId: verb.toLowerCase().replace(/ .*/, "") + joinWords(resource.singular, name),
      tags: [owner.name],
      summary: `${verb} the ${name} of one ${owner.name}`,
      ...annotations(association.options),
      parameters: targetParameters(api, resource),
      requestBody: {
        required: true,
        content: { [JSON_API]: { schema: { ...schema, "x-adapter": jsonApi.name } } },
      },
      responses: { 204: { description: "It was changed." }, ...errorResponses(api, [400, 404, 412, 422]) },
    },
  }));
}

function mutationWrite(api: ApiContext, mutation: Operation): Endpoint {
  const { name, model, many, options, args } = mutation;
  const layouts = layoutsOf(api, mutation);
  const primary = { models: [model], many, overrides: [options], isNullable: !many };
  const schema = typeSchema(t.object(args), { isInput: true });
  return {
    method: "post",
    path: pathOf(mutation),
    operation: {
      operationId: `run${joinWords(name)}`,
      tags: [model.name],
      summary: `Run the mutation ${name}`,
      ...annotations(options),
      "x-default-adapter": layouts[0]!.name,
      parameters: documentParameters(api, [...model.fields.values()]),
      requestBody: { required: true, content: { "application/json": { schema } } },
      responses: {
        200: { description: "What the mutation gave.", content: contentOf(api, primary, layouts) },
        ...errorResponses(api, [400, 422]),
      },
    },
  };
}

/** https://jsonapi.org/ext/atomic/ */
function atomicWrite(api: ApiContext): Endpoint {
  const listOf = (key: string, each: Schema): Record<string, { schema: Schema }> => ({
    [ATOMIC_MEDIA_TYPE]: {
      schema: { ...objectOf([requiredMember(key, arrayOf(each))]), "x-adapter": jsonApi.name },
    },
  });
  const ref = objectOf([
    requiredMember("type", STRING),
    ...["id", "lid", "relationship"].map((key) => ({ key, schema: STRING })),
  ]);
  const operation = objectOf([
    requiredMember("op", enumOf(["add", "update", "remove"])),
    { key: "ref", schema: ref },
    { key: "href", schema: STRING },
    {
      key: "data",
      schema: {
        ...orNull(anyOf([ANY_OBJECT, arrayOf(ANY_OBJECT)])),
        description:
          "What the record's or the relationship's own route takes as `data`. A `lid` may stand for an id.",
      },
    },
  ]);
  return {
    method: "post",
    path: "/operations",
    operation: {
      operationId: "runOperations",
      tags: ["Operations"],
      summary: "Run several writes as one transaction",
      parameters: [],
      requestBody: { required: true, content: listOf("atomic:operations", operation) },
      responses: {
        200: {
          description: "A result for each operation.",
          content: listOf("atomic:results", objectOf([{ key: "data", schema: ANY_OBJECT }])),
        },
        204: { description: "No operation has a record to show." },
        ...errorResponses(api, [400, 422]),
      },
    },
  };
}

function targetParameters(api: ApiContext, resource: Resource): Reference[] {
  const ifMatch = api.components.ref("parameters", { name: "IfMatch" }, () => ({
    name: "If-Match",
    in: "header",
    description: "The record's ETag. The write is refused if the record has changed since.",
    schema: STRING,
  }));
  return [idParameter(api, resource), ifMatch];
}
