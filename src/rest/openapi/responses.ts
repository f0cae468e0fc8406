import { embed } from "../../adapters/embed.js";
import { JSON_API, jsonApi, jsonApiLinkage } from "../../adapters/json-api/json-api.js";
import type { Layout } from "../../adapters/layout.js";
import { attributes, json } from "../../adapters/plain.js";
import type { RouteSettings } from "../../model/route-settings.js";
import { lines } from "../export.js";
import type { ApiContext } from "./api-context.js";
import type { Headers } from "./headers.js";
import { jsonApiDocument, linkageDocument } from "./json-api.js";
import type { Content, OperationObject, Reference, ResponseObject } from "./objects.js";
import { pageHeaders } from "./paging.js";
import { attributesDocument, embedDocument, jsonDocument, primaryRecord } from "./plain.js";
import { requiredMember, ANY_OBJECT, anyOf, arrayOf, objectOf, type Schema, STRING } from "./schema.js";
import { type PrimaryData, AdapterView } from "./adapter-view.js";

/** A body under each of the layouts: by default, that of a successful response. Those of one media type are alternatives. */
export function contentOf(
  api: ApiContext,
  primary: PrimaryData,
  layouts: readonly Layout[],
  describe = responseSchema,
): Content {
  const mediaTypes = [...new Set(layouts.map(({ mediaType }) => mediaType))];
  return Object.fromEntries(
    mediaTypes.map((mediaType) => {
      const schemas = layouts
        .filter((layout) => layout.mediaType === mediaType)
        .map((layout) => ({ ...describe(new AdapterView(api, layout, primary)), "x-adapter": layout.name }));
      return [mediaType, { schema: schemas.length === 1 ? schemas[0]! : { anyOf: schemas } }];
    }),
  );
}

function responseSchema(view: AdapterView): Schema {
  const included = view.layout === jsonApiLinkage ? [] : view.includedByDefault();
  return { ...documentSchema(view), ...(included.length > 0 && { "x-default-include": included }) };
}

function documentSchema(view: AdapterView): Schema {
  switch (view.layout) {
    case attributes:
      return attributesDocument(view);
    case json:
      return named(view, "Json", jsonDocument);
    case embed:
      return named(view, "Embed", embedDocument);
    case jsonApi:
      return named(view, "JsonApi", jsonApiDocument);
    case jsonApiLinkage:
      return named(view, "Linkage", linkageDocument);
    case lines:
      return { ...primaryRecord(view), description: "Each line is one of these." };
    default:
      return { description: "The adapter's own code decides what this holds." };
  }
}

function named(view: AdapterView, layout: string, describe: (view: AdapterView) => Schema): Schema {
  const { api, options, primary, page } = view;
  const { models, many, isNullable } = primary;
  const count = page
    ? page.isOptional
      ? "RelatedPage"
      : "Page"
    : many
      ? "List"
      : isNullable
        ? "OrNull"
        : "";
  const others = models.slice(1).map(({ name }) => `Or ${name} `);
  const naming = {
    suffix: `${others.join("")}${count}${layout}Document`,
    isPrimary: true,
    key: [api.keyOf(...models), options.root, options.metaKey, page],
  };
  return view.ref(models[0]!, naming, () => describe(view));
}

/** The successful responses to a GET. Only one with the status 200 has an ETag. */
export function readResponses(
  api: ApiContext,
  primary: PrimaryData,
  layouts: readonly Layout[],
  status = 200,
): OperationObject["responses"] {
  const notModified = (): Reference =>
    api.components.ref("responses", { name: "NotModified" }, () => ({
      description: "The response has the ETag that `If-None-Match` names.",
    }));
  return {
    [status]: {
      description: `The default adapter is \`${layouts[0]!.name}\`.`,
      headers: primary.listing && pageHeaders(api, primary.listing),
      content: contentOf(api, primary, layouts),
    },
    ...(status === 200 && { 304: notModified() }),
  };
}

/** The response to a write that would show its result, were its status not 204. */
export function success(
  status: number,
  describe: () => ResponseObject,
  headers?: Headers,
): OperationObject["responses"] {
  return { [status]: status === 204 ? { description: "It was written.", headers } : describe() };
}

const ERROR_RESPONSES = {
  400: ["BadRequest", "A parameter is wrong, or the request crosses a limit."],
  404: ["NotFound", "There is no such record, or the caller may not see it."],
  412: ["PreconditionFailed", "The record has changed since the ETag in `If-Match`."],
  422: ["InvalidInput", "The body is refused. Each fault is listed, with a pointer to its place."],
  503: ["ServiceUnavailable", "The server is overloaded, or its data cannot be reached. Try again later."],
  default: ["Failure", "The request was refused, or the server failed."],
} as const;

const FORMATTED: Schema = { description: "The application's own code decides what this holds." };

/** The responses for some statuses, for 503, and one for every other. */
export function errorResponses(
  { components }: ApiContext,
  { formatError }: RouteSettings,
  statuses: readonly Exclude<keyof typeof ERROR_RESPONSES, 503 | "default">[],
): Record<string, Reference> {
  // `formatError` may leave an error as it is, and may give its own JSON under either media type.
  const orFormatted = (usual: Schema): Schema => (formatError ? anyOf([usual, FORMATTED]) : usual);
  const content = (): Content => ({
    ...(formatError && { "application/json": { schema: FORMATTED } }),
    "application/problem+json": {
      schema: orFormatted(components.ref("schemas", { name: "ProblemDetails" }, problem)),
    },
    [JSON_API]: { schema: orFormatted(components.ref("schemas", { name: "JsonApiErrors" }, jsonApiErrors)) },
  });
  const retryAfter = (): Reference =>
    components.ref("headers", { name: "RetryAfter" }, () => ({
      description: "How many seconds to wait before trying again.",
      schema: STRING,
    }));
  return Object.fromEntries(
    [...statuses, 503 as const, "default" as const].map((status) => {
      const [name, description] = ERROR_RESPONSES[status];
      const describe = (): ResponseObject => ({
        description,
        ...(status === 503 && { headers: { "Retry-After": retryAfter() } }),
        content: content(),
      });
      return [
        status,
        components.ref("responses", { name: formatError ? `Formatted${name}` : name }, describe),
      ];
    }),
  );
}

const stringMembers = (...keys: string[]): { key: string; schema: Schema }[] =>
  keys.map((key) => ({ key, schema: STRING }));

/** https://www.rfc-editor.org/rfc/rfc9457 */
function problem(): Schema {
  return objectOf(
    [
      requiredMember("type", STRING),
      requiredMember("status", { type: "integer" }),
      requiredMember("code", STRING),
      requiredMember("detail", STRING),
      ...stringMembers("title", "id", "parameter", "header", "limit"),
      {
        key: "errors",
        schema: arrayOf(objectOf(["pointer", "code", "detail"].map((key) => requiredMember(key, STRING)))),
      },
    ],
    true,
  );
}

/** https://jsonapi.org/format/1.1/#error-objects */
function jsonApiErrors(): Schema {
  const error = objectOf([
    requiredMember("status", STRING),
    requiredMember("code", STRING),
    requiredMember("detail", STRING),
    ...stringMembers("title", "id"),
    { key: "source", schema: objectOf(stringMembers("pointer", "parameter", "header")) },
    { key: "meta", schema: ANY_OBJECT },
  ]);
  return objectOf([requiredMember("errors", arrayOf(error))]);
}
