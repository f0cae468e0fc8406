import { jsonApi, jsonApiLinkage } from "../../adapters/json-api/json-api.js";
import type { Layout } from "../../adapters/layout.js";
import { canList, canLookUp, type Operation, type Resource } from "../../model/catalog.js";
import { type Association, associationsOf, type Field, type Model } from "../../model/model.js";
import { lines } from "../export.js";
import { Router } from "../router.js";
import { joinWords } from "./components.js";
import type { DescribedApi } from "./described-api.js";
import { layoutsOf, pathOf } from "./entries.js";
import type { Endpoint, OperationObject } from "./objects.js";
import { argumentParameters, documentParameters, idParameter, listParameters } from "./parameters.js";
import { contentOf, failures, pageHeaders } from "./responses.js";
import { annotations } from "./schema.js";
import type { Subject } from "./view.js";

/** One GET route. */
interface Read extends Pick<OperationObject, "operationId" | "summary" | "description" | "deprecated"> {
  /** What follows the entry's path. */
  readonly rest: string;
  readonly subject: Subject;
  /** The default comes first. */
  readonly layouts: readonly Layout[];
  /** The fields that an include path may begin with, if not those of the primary records. */
  readonly start?: readonly Field[];
}

export function readEndpoints(api: DescribedApi): Endpoint[] {
  const router = new Router(api.catalog);
  const { resources, queries } = api.catalog;
  return [
    ...resources.flatMap((entry) =>
      resourceReads(api, router, entry).map((read) => endpoint(api, entry, read)),
    ),
    ...queries.map((entry) => endpoint(api, entry, queryRead(api, entry))),
  ];
}

function resourceReads(api: DescribedApi, router: Router, resource: Resource): Read[] {
  const { model, options, singular, plural } = resource;
  const layouts = layoutsOf(api, resource);
  const own = { models: [model], overrides: [options], isNullable: false };
  const list: Read = {
    rest: "",
    operationId: `list${joinWords(plural)}`,
    summary: `List ${model.name} records`,
    subject: { ...own, many: true },
    layouts: options.export ? [...layouts, lines] : layouts,
  };
  const one: Read = {
    rest: "/{id}",
    operationId: `get${joinWords(singular)}`,
    summary: `Get one ${model.name}`,
    subject: { ...own, many: false },
    layouts,
  };
  const related = (association: Association): Read[] => {
    const { name, targets, many, isUnion } = association;
    // The related records look as they do on their own route.
    const overrides = [(isUnion ? undefined : router.resourceOf(targets[0]!)?.options) ?? {}];
    const common = {
      ...annotations(association.options),
      subject: { models: targets, many, overrides, isNullable: !many },
    };
    const operationId = `${many ? "list" : "get"}${joinWords(singular, name)}`;
    const records: Read = {
      ...common,
      rest: `/{id}/${encodeURIComponent(name)}`,
      operationId,
      summary: `Get the ${name} of one ${model.name}`,
      layouts,
    };
    const linkage: Read = {
      ...common,
      rest: `/{id}/relationships/${encodeURIComponent(name)}`,
      operationId: `${operationId}Linkage`,
      summary: `Identify the ${name} of one ${model.name}`,
      layouts: [jsonApiLinkage],
      start: [association],
    };
    return api.documents.adapters.layouts.includes(jsonApi) ? [records, linkage] : [records];
  };
  return [
    ...(canList(model) ? [list] : []),
    ...(canLookUp(model) ? [one, ...associationsOf(model).flatMap(related)] : []),
  ];
}

function queryRead(api: DescribedApi, query: Operation): Read {
  const { name, model, many, options } = query;
  return {
    rest: "",
    operationId: `query${joinWords(name)}`,
    summary: `Run the query ${name}`,
    ...annotations(options),
    subject: { models: [model], many, overrides: [options], isNullable: !many },
    layouts: layoutsOf(api, query),
  };
}

function endpoint(api: DescribedApi, entry: Resource | Operation, read: Read): Endpoint {
  const { rest, subject, layouts, start, operationId, ...words } = read;
  const { models } = subject;
  const hasId = rest !== "";
  const isListed = subject.many && entry.kind === "resource";
  const fieldsOf = (model: Model): Field[] => [...model.fields.values()];
  const operation: OperationObject = {
    operationId,
    tags: [entry.model.name],
    ...words,
    "x-default-adapter": layouts[0]!.name,
    parameters: [
      ...(hasId ? [idParameter(api)] : []),
      ...(entry.kind === "query" ? argumentParameters(entry) : []),
      ...(isListed ? listParameters(api, models.length === 1 ? models[0] : undefined) : []),
      ...documentParameters(api, start ?? models.flatMap(fieldsOf)),
    ],
    responses: {
      200: {
        description: `The default adapter is \`${layouts[0]!.name}\`.`,
        headers: isListed ? pageHeaders(api) : undefined,
        content: contentOf(api, subject, layouts),
      },
      304: api.components.refer("responses", { name: "NotModified" }, () => ({
        description: "The response has the ETag that `If-None-Match` names.",
      })),
      ...failures(api, hasId ? [400, 404] : [400]),
    },
  };
  return { method: "get", path: pathOf(entry) + rest, operation };
}
