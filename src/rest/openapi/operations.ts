import { spellingsOf } from "../../engine/arguments/query-arguments.js";
import { hasOwnRoute, isListQuery, type Operation } from "../../model/operations.js";
import { parametersOf, type RoutePattern } from "../../model/route-pattern.js";
import { withSubtypes } from "../../model/subtypes.js";
import type { MemberTypes } from "../../types/object.js";
import { t } from "../../types/t.js";
import { isComparable } from "../../types/type.js";
import { takesAnyName } from "../route-parameters.js";
import { AdapterView, type PrimaryData } from "./adapter-view.js";
import type { ApiContext } from "./api-context.js";
import { rootKeyOf } from "./bodies.js";
import { joinWords } from "./components.js";
import { layoutsOf, missingParameters } from "./entries.js";
import { argumentForms } from "./forms.js";
import type { OperationObject, Parameter, PlannedEndpoint } from "./objects.js";
import { pageParameters } from "./paging.js";
import { argumentParameters, documentParameters, listParameters } from "./parameters.js";
import { contentOf, errorResponses, readResponses, success } from "./responses.js";
import { annotations, anyOf, objectOf, requiredMember } from "./schema.js";
import { templateOf } from "./templates.js";
import { nonNullSchema, typeSchema } from "./type-schema.js";

/** An endpoint for each route of a query or mutation. */
export function operationEndpoints(api: ApiContext, entry: Operation): PlannedEndpoint[] {
  return entry.routes.map((route) => ({
    method: route.method.toLowerCase(),
    path: templateOf(route),
    entry,
    describe: () => (entry.isMutation ? mutationWrite : queryRead)(api, entry, route),
  }));
}

function queryRead(api: ApiContext, query: Operation, route: RoutePattern): OperationObject {
  const { name, model, many, options, rest } = query;
  const inPath = pathParameters(query, route);
  const missing = missingParameters(query);
  const layouts = layoutsOf(api, query);
  const listing = isListQuery(query) ? { paging: rest.paging, isOptional: false } : undefined;
  // A path with parameters answers 404 in place of null.
  const isNullable = !many && !query.value && inPath.length === 0;
  const primary = { models: [model], many, overrides: [options], isNullable, listing };
  const fields = withSubtypes([model]).flatMap((each) => [...each.fields.values()]);
  return {
    operationId: `query${joinWords(name)}`,
    tags: [model.name],
    summary: `Run the query ${name}`,
    ...annotations(options),
    "x-default-adapter": layouts[0]!.name,
    parameters: [
      ...inPath,
      ...argumentParameters(outsidePath(query, route)),
      ...(listing ? listParameters(api, model, rest.paging, missing) : []),
      ...(listing ? pageParameters(api, listing, missing) : []),
      ...documentParameters(api, fields, missing),
    ],
    responses: {
      ...readResponses(api, primary, layouts, options.status),
      ...errorResponses(api, rest, inPath.length > 0 ? [400, 404] : [400]),
    },
  };
}

function mutationWrite(api: ApiContext, mutation: Operation, route: RoutePattern): OperationObject {
  const { name, model, many, options, rest } = mutation;
  const inPath = pathParameters(mutation, route);
  const args = outsidePath(mutation, route);
  const missing = missingParameters(mutation);
  const layouts = layoutsOf(api, mutation);
  const primary = { models: [model], many, overrides: [options], isNullable: !many };
  const inQuery = argumentParameters(takesAnyName(mutation) ? args : {}).map((parameter) => ({
    ...parameter,
    required: false,
    description: "It can be given here in place of the body.",
  }));
  const isPutAlias =
    route.method === "PUT" &&
    mutation.routes.some((each) => each.method === "PATCH" && each.path === route.path);
  const hasBody = !hasOwnRoute(mutation) || Object.keys(args).length > 0;
  return {
    operationId: `run${joinWords(name)}${isPutAlias ? "WithPut" : ""}`,
    tags: [model.name],
    summary: `Run the mutation ${name}`,
    ...annotations(options),
    "x-default-adapter": layouts[0]!.name,
    parameters: [...inPath, ...inQuery, ...documentParameters(api, [...model.fields.values()], missing)],
    ...(hasBody && { requestBody: argumentsBody(api, mutation, args, primary) }),
    responses: {
      ...success(options.status ?? 200, () => ({
        description: "What the mutation gave.",
        content: contentOf(api, primary, layouts),
      })),
      ...errorResponses(api, rest, inPath.length > 0 ? [400, 404, 422] : [400, 422]),
    },
  };
}

function argumentsBody(
  api: ApiContext,
  mutation: Operation,
  args: MemberTypes,
  primary: PrimaryData,
): NonNullable<OperationObject["requestBody"]> {
  const { lenientInput: isLenient } = mutation.rest;
  const bare = typeSchema(t.object(args), { isInput: true, isLenient });
  const required = !takesAnyName(mutation) || bare.required !== undefined;
  if (!isLenient) return { required, content: { "application/json": { schema: bare } } };
  const root = rootKeyOf(new AdapterView(api, layoutsOf(api, mutation)[0]!, primary));
  const isArgument = Object.entries(mutation.args).some(
    ([name, type]) => spellingsOf(name).includes(root) && !isComparable(type),
  );
  const wrapped = mutation.value || isArgument ? [] : [objectOf([requiredMember(root, bare)], true)];
  const schema = anyOf([bare, ...wrapped]);
  return { required, content: { "application/json": { schema }, ...argumentForms(args) } };
}

function pathParameters({ args }: Operation, route: RoutePattern): Parameter[] {
  return parametersOf(route).map((name) => ({
    name,
    in: "path",
    required: true,
    schema: nonNullSchema(args[name]!, { isInput: true }),
  }));
}

function outsidePath({ args }: Operation, route: RoutePattern): MemberTypes {
  const inPath = parametersOf(route);
  return Object.fromEntries(Object.entries(args).filter(([name]) => !inPath.includes(name)));
}
