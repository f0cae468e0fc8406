import { JSON_API, jsonApi } from "../../adapters/json-api/json-api.js";
import { offers, offersBulk } from "../../model/actions.js";
import { type Association, associationsOf } from "../../model/model.js";
import type { Resource } from "../../model/resources.js";
import { canLookUp } from "../../model/routes.js";
import { supertypeOf } from "../../model/subtypes.js";
import type { InputAction } from "../../model/writable.js";
import { methodsOf, READ_METHODS } from "../route.js";
import { ATOMIC_MEDIA_TYPE, servesOperations } from "../write/atomic.js";
import { AdapterView } from "./adapter-view.js";
import type { ApiContext } from "./api-context.js";
import { recordBody, recordForms, relationshipBody } from "./bodies.js";
import { joinWords } from "./components.js";
import { layoutsOf, missingParameters, pathOf, recordSegment, writtenData } from "./entries.js";
import { listContent, listWrites, oneOrList } from "./list-writes.js";
import type { OperationObject, PlannedEndpoint, Reference } from "./objects.js";
import { operationEndpoints } from "./operations.js";
import { documentParameters, idParameter } from "./parameters.js";
import { contentOf, errorResponses, success } from "./responses.js";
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
import { enumOf } from "./type-schema.js";

const RELATIONSHIP_VERBS: Readonly<Record<string, string>> = {
  PATCH: "Replace",
  POST: "Add to",
  DELETE: "Remove from",
};

export function writeEndpoints(api: ApiContext): PlannedEndpoint[] {
  const { catalog, documents } = api;
  const atomic = { method: "post", path: "/operations", describe: () => atomicWrite(api) };
  return [
    ...catalog.resources.flatMap((resource) => resourceWrites(api, resource)),
    ...catalog.mutations.flatMap((mutation) => operationEndpoints(api, mutation)),
    ...(servesOperations(catalog, documents) ? [atomic] : []),
  ];
}

function resourceWrites(api: ApiContext, entry: Resource): PlannedEndpoint[] {
  const { model } = entry;
  const at = (method: string, subpath: string, describe: () => OperationObject): PlannedEndpoint => ({
    method: method.toLowerCase(),
    path: pathOf(entry) + subpath,
    entry,
    describe,
  });
  const isWrite = (method: string): boolean => !READ_METHODS.includes(method);
  const record = recordSegment(entry);
  const recordMethods = canLookUp(model) ? methodsOf({ kind: "one", entry, id: "" }).filter(isWrite) : [];
  const relationshipWrites = (association: Association): PlannedEndpoint[] =>
    methodsOf({ kind: "relationship", entry, id: "", association })
      .filter(isWrite)
      .map((method) =>
        at(method, `${record}/relationships/${encodeURIComponent(association.name)}`, () =>
          relationshipWrite(api, entry, association, RELATIONSHIP_VERBS[method]!),
        ),
      );
  return [
    ...(offers(entry, "create") ? [at("POST", "", () => recordWrite(api, entry, "create"))] : []),
    ...listWrites(api, entry),
    ...recordMethods.map((method) =>
      at(method, record, () =>
        method === "DELETE"
          ? recordDelete(api, entry)
          : recordWrite(api, entry, "update", method === "PUT" ? "WithPut" : ""),
      ),
    ),
    ...(api.documents.adapters.layouts.includes(jsonApi)
      ? associationsOf(model).flatMap(relationshipWrites)
      : []),
  ];
}

function recordWrite(
  api: ApiContext,
  resource: Resource,
  action: InputAction,
  idSuffix = "",
): OperationObject {
  const { model, singular, options, rest } = resource;
  const isNew = action === "create";
  const [primary, layouts] = [writtenData(resource, false), layoutsOf(api, resource)];
  const location = (): Reference =>
    api.components.ref("headers", { name: "Location" }, () => ({
      description: "The URL of the new record.",
      schema: STRING,
    }));
  const headers = isNew && mayHaveUrl(api, resource) ? { Location: location() } : undefined;
  const takesList = isNew && offersBulk(resource, action);
  const body = contentOf(api, primary, layouts, (view) => recordBody(view, action));
  const status = options.status?.[action] ?? (isNew ? 201 : 200);
  const record = status === 204 ? {} : contentOf(api, primary, layouts);
  return {
    operationId: action + joinWords(singular) + idSuffix,
    tags: [model.name],
    summary: `${joinWords(action)} one ${model.name}${takesList ? ", or several" : ""}`,
    "x-default-adapter": layouts[0]!.name,
    parameters: [
      ...(isNew ? [] : targetParameters(api, resource)),
      ...documentParameters(api, [...model.fields.values()], missingParameters(resource)),
    ],
    requestBody: {
      required: true,
      content: {
        ...(takesList ? oneOrList(body, listContent(api, resource, action)) : body),
        ...(rest.lenientInput && recordForms(api, primary, action)),
      },
    },
    responses: {
      204: { description: "It was written, and the caller may not see it.", headers },
      ...success(
        status,
        () => ({
          description: `The record as it now is${takesList ? ", or for a list the records in its order" : ""}.`,
          headers,
          content: takesList ? oneOrList(record, listContent(api, resource)) : record,
        }),
        headers,
      ),
      ...errorResponses(api, rest, isNew ? [400, 422] : [400, 404, 412, 422]),
    },
  };
}

/** Any resource of its serializer, or of that one's base, may show it. */
function mayHaveUrl({ catalog }: ApiContext, { model }: Resource): boolean {
  return catalog.resources.some(
    (each) =>
      [model, supertypeOf(model)].includes(each.model) && each.options.actions?.includes("show") !== false,
  );
}

function recordDelete(api: ApiContext, resource: Resource): OperationObject {
  const { model, singular, options, rest } = resource;
  return {
    operationId: `delete${joinWords(singular)}`,
    tags: [model.name],
    summary: `Delete one ${model.name}`,
    parameters: targetParameters(api, resource),
    responses: {
      [options.status?.destroy ?? 204]: { description: "It was deleted." },
      ...errorResponses(api, rest, [404, 412]),
    },
  };
}

function relationshipWrite(
  api: ApiContext,
  resource: Resource,
  association: Association,
  verb: string,
): OperationObject {
  const { name, owner } = association;
  const schema = relationshipBody(new AdapterView(api, jsonApi, writtenData(resource, false)), association);
  return {
    operationId: verb.toLowerCase().replace(/ .*/, "") + joinWords(resource.singular, name),
    tags: [owner.name],
    summary: `${verb} the ${name} of one ${owner.name}`,
    ...annotations(association.options),
    parameters: targetParameters(api, resource),
    requestBody: {
      required: true,
      content: { [JSON_API]: { schema: { ...schema, "x-adapter": jsonApi.name } } },
    },
    responses: {
      204: { description: "It was changed." },
      ...errorResponses(api, resource.rest, [400, 404, 412, 422]),
    },
  };
}

/** https://jsonapi.org/ext/atomic/ */
function atomicWrite(api: ApiContext): OperationObject {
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
      ...errorResponses(api, api.catalog.rest, [400, 422]),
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
