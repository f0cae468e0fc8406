import { jsonApi, jsonApiLinkage } from "../../adapters/json-api/json-api.js";
import type { Layout } from "../../adapters/layout.js";
import type { Aggregation } from "../../model/aggregation.js";
import { type Association, associationsOf, type Field, type Model } from "../../model/model.js";
import { isListQuery, type Operation } from "../../model/operations.js";
import type { Resource } from "../../model/resources.js";
import { canList, canLookUp } from "../../model/routes.js";
import { withSubtypes } from "../../model/subtypes.js";
import { lines } from "../export.js";
import { aggregateOptions } from "../group-request.js";
import { Router } from "../router.js";
import type { PrimaryData } from "./adapter-view.js";
import type { ApiContext } from "./api-context.js";
import { joinWords } from "./components.js";
import { layoutsOf, pathOf, recordSegment } from "./entries.js";
import type { Endpoint, OperationObject } from "./objects.js";
import {
  argumentParameters,
  documentParameters,
  groupParameters,
  idParameter,
  listParameters,
} from "./parameters.js";
import { contentOf, errorResponses, pageHeaders } from "./responses.js";
import { annotations } from "./schema.js";

/** One GET route. */
interface ReadRoute extends Pick<OperationObject, "operationId" | "summary" | "description" | "deprecated"> {
  /** What follows the entry's path. */
  readonly subpath: string;
  readonly primary: PrimaryData;
  /** The default comes first. */
  readonly layouts: readonly Layout[];
  /** The fields that an include path may begin with, if not those of the primary records. */
  readonly start?: readonly Field[];
  /** Its parameters, if they are not those of a document of records. */
  readonly parameters?: OperationObject["parameters"];
}

export function readEndpoints(api: ApiContext): Endpoint[] {
  const router = new Router(api.catalog);
  const { resources, queries } = api.catalog;
  return [
    ...resources.flatMap((entry) =>
      resourceReads(api, router, entry).map((read) => endpoint(api, entry, read)),
    ),
    ...queries.map((entry) => endpoint(api, entry, queryRead(api, entry))),
  ];
}

function resourceReads(api: ApiContext, router: Router, resource: Resource): ReadRoute[] {
  const { model, options, singular, plural, aggregation } = resource;
  const layouts = layoutsOf(api, resource);
  const own = { models: [model], overrides: [options], isNullable: false };
  const list: ReadRoute = {
    subpath: "",
    operationId: `list${joinWords(plural)}`,
    summary: `List ${model.name} records`,
    primary: { ...own, many: true },
    layouts: options.export ? [...layouts, lines] : layouts,
  };
  const one: ReadRoute = {
    subpath: recordSegment(resource),
    operationId: `get${joinWords(singular)}`,
    summary: `Get one ${model.name}`,
    primary: { ...own, many: false },
    layouts,
  };
  const related = (association: Association): ReadRoute[] => {
    const { name, targets, many, isUnion } = association;
    // The related records look as they do on their own route.
    const overrides = [(isUnion ? undefined : router.resourceOf(targets[0]!)?.options) ?? {}];
    const common = {
      ...annotations(association.options),
      primary: { models: targets, many, overrides, isNullable: !many },
    };
    const operationId = `${many ? "list" : "get"}${joinWords(singular, name)}`;
    const records: ReadRoute = {
      ...common,
      subpath: `${recordSegment(resource)}/${encodeURIComponent(name)}`,
      operationId,
      summary: `Get the ${name} of one ${model.name}`,
      layouts,
    };
    const linkage: ReadRoute = {
      ...common,
      subpath: `${recordSegment(resource)}/relationships/${encodeURIComponent(name)}`,
      operationId: `${operationId}Linkage`,
      summary: `Identify the ${name} of one ${model.name}`,
      layouts: [jsonApiLinkage],
      start: [association],
    };
    return api.documents.adapters.layouts.includes(jsonApi) ? [records, linkage] : [records];
  };
  return [
    ...(canList(model) ? [list] : []),
    ...(aggregation ? [aggregateRead(api, resource, aggregation)] : []),
    ...(canLookUp(model) ? [one, ...routedAssociations(model).flatMap(related)] : []),
  ];
}

/** Those of the model, and those that only its subtypes have. */
function routedAssociations(model: Model): Association[] {
  const all = withSubtypes([model]).flatMap(associationsOf);
  return all.filter((association) => all.find(({ name }) => name === association.name) === association);
}

function aggregateRead(api: ApiContext, resource: Resource, aggregation: Aggregation): ReadRoute {
  const overrides = [aggregateOptions(resource.options)];
  return {
    subpath: "/aggregate",
    operationId: `aggregate${joinWords(resource.plural)}`,
    summary: `Count and group ${resource.model.name} records`,
    primary: { models: [aggregation.result.owner], many: false, overrides, isNullable: false },
    layouts: layoutsOf(api, resource),
    parameters: groupParameters(api, aggregation),
  };
}

function queryRead(api: ApiContext, query: Operation): ReadRoute {
  const { name, model, many, options } = query;
  return {
    subpath: "",
    operationId: `query${joinWords(name)}`,
    summary: `Run the query ${name}`,
    ...annotations(options),
    primary: { models: [model], many, overrides: [options], isNullable: !many && !query.value },
    layouts: layoutsOf(api, query),
  };
}

function endpoint(api: ApiContext, entry: Resource | Operation, read: ReadRoute): Endpoint {
  const { subpath, primary, layouts, start, parameters, operationId, ...docs } = read;
  const { models } = primary;
  const hasId = subpath.startsWith("/{");
  const isListed = primary.many && (entry.kind === "resource" || isListQuery(entry));
  const fieldsOf = (model: Model): Field[] => [...model.fields.values()];
  const operation: OperationObject = {
    operationId,
    tags: [entry.model.name],
    ...docs,
    "x-default-adapter": layouts[0]!.name,
    parameters: parameters ?? [
      ...(hasId ? [idParameter(api, entry as Resource)] : []),
      ...(entry.kind === "query" ? argumentParameters(entry) : []),
      ...(isListed ? listParameters(api, models.length === 1 ? models[0] : undefined) : []),
      ...documentParameters(api, start ?? withSubtypes(models).flatMap(fieldsOf)),
    ],
    responses: {
      200: {
        description: `The default adapter is \`${layouts[0]!.name}\`.`,
        headers: isListed ? pageHeaders(api) : undefined,
        content: contentOf(api, primary, layouts),
      },
      304: api.components.ref("responses", { name: "NotModified" }, () => ({
        description: "The response has the ETag that `If-None-Match` names.",
      })),
      ...errorResponses(api, hasId ? [400, 404] : [400]),
    },
  };
  return { method: "get", path: pathOf(entry) + subpath, operation };
}
