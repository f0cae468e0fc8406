import type { Resource } from "../../model/resources.js";
import { supportsBulk, supportsUpsert } from "../../model/writable.js";
import type { PrimaryData } from "./adapter-view.js";
import type { ApiContext } from "./api-context.js";
import { type ListAction, listBody } from "./bodies.js";
import { joinWords } from "./components.js";
import { layoutsOf, pathOf } from "./entries.js";
import type { Content, Endpoint } from "./objects.js";
import { adapterParameter, documentParameters } from "./parameters.js";
import { contentOf, errorResponses } from "./responses.js";
import { adapterSchemas } from "./schema.js";

const METHODS = { update: "patch", delete: "delete", upsert: "put" } as const;

/** The writes of several records, apart from the create, which shares its route with that of one. */
export function listWrites(api: ApiContext, resource: Resource): Endpoint[] {
  const { model } = resource;
  return [
    ...(["update", "delete"] as const).filter((action) => supportsBulk(model, action)),
    ...(supportsUpsert(model) ? (["upsert"] as const) : []),
  ].map((action) => listWrite(api, resource, action));
}

function listWrite(api: ApiContext, resource: Resource, action: keyof typeof METHODS): Endpoint {
  const { model, plural } = resource;
  const shows = action !== "delete";
  const written = (): Endpoint["operation"]["responses"] => ({
    200: {
      description: "The records as they now are, in the order of the request.",
      content: listContent(api, resource),
    },
    204: { description: "They were written, and the response could not be made." },
  });
  return {
    method: METHODS[action],
    path: pathOf(resource),
    operation: {
      operationId: action + joinWords(plural),
      tags: [model.name],
      summary: `${action === "upsert" ? "Create or update" : joinWords(action)} several ${model.name} records`,
      "x-default-adapter": layoutsOf(api, resource)[0]!.name,
      parameters: shows ? documentParameters(api, [...model.fields.values()]) : [adapterParameter(api)],
      requestBody: { required: true, content: listContent(api, resource, action) },
      responses: {
        ...(shows ? written() : { 204: { description: "They were deleted." } }),
        ...errorResponses(api, action === "upsert" ? [400, 422] : [400, 404, 422]),
      },
    },
  };
}

/** The request body of an action on a list, or without an action the response. */
export function listContent(api: ApiContext, resource: Resource, action?: ListAction): Content {
  const { model, options } = resource;
  const primary: PrimaryData = { models: [model], many: true, overrides: [options], isNullable: false };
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
