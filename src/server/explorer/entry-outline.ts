import type { GraphQLSchema } from "graphql";
import type { Limits } from "../../engine/request/limits.js";
import type { ServedApi } from "../../gateway/api.js";
import { offers } from "../../model/actions.js";
import type { Model } from "../../model/model.js";
import { hasOwnRoute, isListQuery, type Operation } from "../../model/operations.js";
import type { Resource } from "../../model/resources.js";
import { camel } from "../../naming/case.js";
import { layoutsOf, missingParameters, pathOf, recordSegment } from "../../rest/openapi/entries.js";
import { aggregateAction, bodyOutlines, operationAction, resourceActions } from "./action-outline.js";
import type { EntryOutline } from "./protocol.js";
import { selectionOf } from "./selection.js";
import { valueOutline } from "./value-outline.js";

export interface EntryContext {
  readonly api: ServedApi;
  readonly limits: Limits;
  readonly schema: GraphQLSchema | undefined;
  readonly models: readonly Model[];
  readonly isReplaced: (method: string, template: string) => boolean;
}

type Common = Pick<EntryOutline, "type" | "missing" | "adapters" | "paging">;

/** The items that a resource, query or mutation has in the page's menu. */
export function entryOutlines(entry: Resource | Operation, given: EntryContext): EntryOutline[] {
  const context = entry.options.graphql === false ? { ...given, schema: undefined } : given;
  const { style, parameters, link, maxSize = context.limits.maxPageSize } = entry.rest.paging;
  const common = {
    type: context.models.indexOf(entry.model),
    missing: missingParameters(entry),
    adapters: layoutsOf(context.api, entry).map(({ name }) => name),
    paging: { style, parameters, link, maxSize },
  };
  return entry.kind === "query"
    ? operationOutlines(entry, common, context)
    : [...resourceOutlines(entry, common, context), ...aggregateOutlines(entry, common, context)];
}

/** There is none if nothing can be done with it. */
function resourceOutlines(resource: Resource, common: Common, context: EntryContext): EntryOutline[] {
  const { api, schema, limits } = context;
  const replaced = replacedActions(resource, context);
  const isOffered = (name: (typeof replaced)[number]): boolean =>
    schema !== undefined || !replaced.includes(name);
  const canList = offers(resource, "index") && isOffered("list");
  const canLookUp = offers(resource, "show") && isOffered("read");
  const actions = resourceActions(resource, schema).filter(({ name }) =>
    name === "read" ? canList || canLookUp : isOffered(name),
  );
  const [first, ...others] = actions;
  if (!first) return [];
  return [
    {
      ...common,
      kind: "resource",
      name: resource.path,
      path: resource.path,
      canList,
      canLookUp,
      replaced,
      param: paramOutline(resource, schema),
      graphqlList: schema && resource.plural,
      actions: [first, ...others],
      bodies: bodyOutlines(resource, actions, api.documents, limits),
    },
  ];
}

function replacedActions(
  resource: Resource,
  { isReplaced }: EntryContext,
): NonNullable<EntryOutline["replaced"]> {
  const [list, record] = [pathOf(resource), pathOf(resource) + recordSegment(resource)];
  const routes = [
    ["list", "GET", list],
    ["create", "POST", list],
    ["read", "GET", record],
    ["update", "PATCH", record],
    ["delete", "DELETE", record],
  ] as const;
  return routes.filter(([, method, path]) => isReplaced(method, path)).map(([name]) => name);
}

function paramOutline(
  { param, singular }: Resource,
  schema: GraphQLSchema | undefined,
): EntryOutline["param"] {
  if (!param) return undefined;
  const lookup = schema?.getQueryType()?.getFields()[`${singular}By${camel(param.name)}`];
  return { name: param.name, type: valueOutline(param.type), isRequired: true, graphqlField: lookup?.name };
}

function aggregateOutlines(
  { path: own, aggregation }: Resource,
  common: Common,
  { schema, isReplaced }: EntryContext,
): EntryOutline[] {
  const path = `${own}/aggregate`;
  if (!aggregation) return [];
  const replaced = isReplaced("GET", `/${encodeURI(path)}`) ? (["read"] as const) : [];
  if (!schema && replaced.length > 0) return [];
  return [
    {
      ...common,
      kind: "aggregate",
      name: path,
      path,
      replaced,
      value: {},
      canList: false,
      canLookUp: false,
      actions: [aggregateAction(aggregation, schema)],
      bodies: [],
    },
  ];
}

/** One for each route, since each may have other arguments in its path. */
function operationOutlines(operation: Operation, common: Common, context: EntryContext): EntryOutline[] {
  const { api, schema, limits } = context;
  const { value, options } = operation;
  return operation.routes.map((route) => {
    const action = operationAction(operation, route, schema);
    return {
      ...common,
      kind: operation.isMutation ? "mutation" : "query",
      name: hasOwnRoute(operation) ? `${route.method} ${route.path || "/"}` : route.path,
      path: route.path,
      segments: hasOwnRoute(operation) ? route.segments : undefined,
      description: options.description,
      value: value && { selection: selectionOf(value, value.type, []) },
      canList: isListQuery(operation),
      canLookUp: false,
      graphqlList: schema && operation.name,
      actions: [action],
      bodies: bodyOutlines(operation, [action], api.documents, limits),
    };
  });
}
