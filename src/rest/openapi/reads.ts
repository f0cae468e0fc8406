import { jsonApi, jsonApiLinkage } from "../../adapters/json-api/json-api.js";
import type { Layout } from "../../adapters/layout.js";
import { listedModel } from "../../engine/arguments/criteria.js";
import { offers } from "../../model/actions.js";
import type { Aggregation } from "../../model/aggregation.js";
import { type Association, associationsOf, type Field, type Model } from "../../model/model.js";
import type { Resource } from "../../model/resources.js";
import { withSubtypes } from "../../model/subtypes.js";
import { lines } from "../export.js";
import { aggregateOptions } from "../group-request.js";
import { Router } from "../router.js";
import type { PrimaryData } from "./adapter-view.js";
import type { ApiContext } from "./api-context.js";
import { joinWords } from "./components.js";
import { layoutsOf, missingParameters, pathOf, recordSegment } from "./entries.js";
import type { OperationObject, PlannedEndpoint } from "./objects.js";
import { operationEndpoints } from "./operations.js";
import { pageParameters } from "./paging.js";
import { documentParameters, groupParameters, idParameter, listParameters } from "./parameters.js";
import { errorResponses, readResponses } from "./responses.js";
import { annotations } from "./schema.js";

/** One GET route of a resource. */
interface ReadRoute extends Pick<OperationObject, "operationId" | "summary" | "description" | "deprecated"> {
  /** What follows the entry's path. */
  readonly subpath: string;
  readonly primary: PrimaryData;
  /** The default comes first. */
  readonly layouts: readonly Layout[];
  /** The fields that an include path may begin with, if not those of the primary records. */
  readonly start?: readonly Field[];
  /** Its parameters, if they are not those of a document of records. */
  readonly parameters?: () => OperationObject["parameters"];
}

export function readEndpoints(api: ApiContext): PlannedEndpoint[] {
  const router = new Router(api.catalog);
  const { resources, queries } = api.catalog;
  return [
    ...resources.flatMap((entry) =>
      resourceReads(api, router, entry).map((read) => ({
        method: "get",
        path: pathOf(entry) + read.subpath,
        entry,
        describe: () => describeRead(api, entry, read),
      })),
    ),
    ...queries.flatMap((entry) => operationEndpoints(api, entry)),
  ];
}

function resourceReads(api: ApiContext, router: Router, resource: Resource): ReadRoute[] {
  const { model, options, singular, plural, aggregation } = resource;
  const { paging } = resource.rest;
  const layouts = layoutsOf(api, resource);
  const own = { models: [model], overrides: [options], isNullable: false };
  const list: ReadRoute = {
    subpath: "",
    operationId: `list${joinWords(plural)}`,
    summary: `List ${model.name} records`,
    primary: { ...own, many: true, listing: { paging, isOptional: false } },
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
    const canPage = paging.style !== "id" || listedModel(association)?.idColumns.length === 1;
    const listing = many && canPage ? { paging, isOptional: paging.style === "cursor" } : undefined;
    const common = {
      ...annotations(association.options),
      primary: { models: targets, many, overrides, isNullable: !many, listing },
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
    ...(offers(resource, "index") ? [list] : []),
    ...(aggregation ? [aggregateRead(api, resource, aggregation)] : []),
    ...(offers(resource, "show") ? [one] : []),
    ...(offers(resource, "related") ? routedAssociations(model).flatMap(related) : []),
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
    parameters: () => groupParameters(api, aggregation, missingParameters(resource)),
  };
}

function describeRead(api: ApiContext, resource: Resource, read: ReadRoute): OperationObject {
  const { subpath, primary, layouts, start, parameters, operationId, ...docs } = read;
  const { models, listing } = primary;
  const missing = missingParameters(resource);
  const hasId = subpath.startsWith("/{");
  const fieldsOf = (model: Model): Field[] => [...model.fields.values()];
  return {
    operationId,
    tags: [resource.model.name],
    ...docs,
    "x-default-adapter": layouts[0]!.name,
    parameters: parameters?.() ?? [
      ...(hasId ? [idParameter(api, resource)] : []),
      // A list of several types can only be paged.
      ...(listing && models.length === 1 ? listParameters(api, models[0]!, listing.paging, missing) : []),
      ...(listing ? pageParameters(api, listing, missing) : []),
      ...documentParameters(api, start ?? withSubtypes(models).flatMap(fieldsOf), missing),
    ],
    responses: {
      ...readResponses(api, primary, layouts),
      ...errorResponses(api, resource.rest, hasId ? [400, 404] : [400]),
    },
  };
}
