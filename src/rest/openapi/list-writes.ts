import { offersBulk, offersUpsert } from "../../model/actions.js";
import type { Resource } from "../../model/resources.js";
import type { ApiContext } from "./api-context.js";
import { type ListAction, listBody } from "./bodies.js";
import { joinWords } from "./components.js";
import { layoutsOf, missingParameters, pathOf, writtenData } from "./entries.js";
import type { Content, OperationObject, PlannedEndpoint } from "./objects.js";
import { adapterParameter, documentParameters } from "./parameters.js";
import { contentOf, errorResponses, success } from "./responses.js";
import { adapterSchemas } from "./schema.js";

const METHODS = { update: "patch", delete: "delete", upsert: "put" } as const;

/** The writes of several records, apart from the create, which shares its route with that of one. */
export function listWrites(api: ApiContext, resource: Resource): PlannedEndpoint[] {
  return [
    ...(["update", "delete"] as const).filter((action) => offersBulk(resource, action)),
    ...(offersUpsert(resource) ? (["upsert"] as const) : []),
  ].map((action) => ({
    method: METHODS[action],
    path: pathOf(resource),
    entry: resource,
    describe: () => listWrite(api, resource, action),
  }));
}

function listWrite(api: ApiContext, resource: Resource, action: keyof typeof METHODS): OperationObject {
  const { model, plural, rest } = resource;
  const { update = 200, destroy = 204 } = resource.options.status ?? {};
  const missing = missingParameters(resource);
  const shows = action !== "delete";
  const written = (): OperationObject["responses"] => ({
    204: { description: "They were written, and the response could not be made." },
    ...success(update, () => ({
      description: "The records as they now are, in the order of the request.",
      content: listContent(api, resource),
    })),
  });
  return {
    operationId: action + joinWords(plural),
    tags: [model.name],
    summary: `${action === "upsert" ? "Create or update" : joinWords(action)} several ${model.name} records`,
    "x-default-adapter": layoutsOf(api, resource)[0]!.name,
    parameters: shows
      ? documentParameters(api, [...model.fields.values()], missing)
      : adapterParameter(api, missing),
    requestBody: { required: true, content: listContent(api, resource, action) },
    responses: {
      ...(shows ? written() : { [destroy]: { description: "They were deleted." } }),
      ...errorResponses(api, rest, action === "upsert" ? [400, 422] : [400, 404, 422]),
    },
  };
}

/** The request body of an action on a list, or without an action the response. */
export function listContent(api: ApiContext, resource: Resource, action?: ListAction): Content {
  const primary = writtenData(resource, true);
  return contentOf(api, primary, layoutsOf(api, resource), action && ((view) => listBody(view, action)));
}

/** The content of a route that takes one record or a list, and responds in kind. */
export function oneOrList(one: Content, list: Content): Content {
  return Object.fromEntries(
    Object.entries(one).map(([mediaType, { schema }]) => {
      const lists = adapterSchemas(list[mediaType]!.schema).map((each) => ({ ...each, "x-list": true }));
      return [mediaType, { schema: { anyOf: [...adapterSchemas(schema), ...lists] } }];
    }),
  );
}
