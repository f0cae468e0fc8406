import type { DocumentRenderer } from "../adapters/document-renderer.js";
import { jsonApi } from "../adapters/json-api/json-api.js";
import type { Layout } from "../adapters/layout.js";
import { nearestOptions } from "../declare/render-options.js";
import { RequestError } from "../errors/errors.js";
import type { Exchange } from "../http/message.js";
import { lines } from "./export.js";
import { NDJSON, negotiate } from "./negotiate.js";
import { type Parameters, singleValue } from "./parameters.js";
import { linkageLayout } from "./relationship.js";
import { READ_METHODS, type Route } from "./route.js";
import { sendsJsonApi } from "./write/methods.js";

/** The layout that a request names or accepts, or else that of its route. */
export function chooseLayout(
  documents: DocumentRenderer,
  exchange: Exchange,
  route: Route,
  parameters: Parameters,
): Layout {
  const { adapters } = documents;
  const named = singleValue(parameters.adapter, "adapter");
  const isRead = READ_METHODS.includes(exchange.request.method);
  const canExport = isRead && route.kind === "list" && route.entry.options.export === true;
  const accepted =
    negotiate(exchange, adapters, canExport, route.entry.rest.lenientInput) ??
    (!isRead && sendsJsonApi(exchange.request)
      ? adapters.layouts.find((each) => each === jsonApi)
      : undefined);
  if (accepted === NDJSON) {
    if (named === undefined || adapters.get(named).name === "attributes") return lines;
    throw new RequestError("An export has the layout of the attributes adapter.", { parameter: "adapter" });
  }
  const layout = named === undefined ? (accepted ?? defaultLayout(documents, route)) : adapters.get(named);
  if (route.kind !== "relationship") return layout;
  if (adapters.layouts.includes(jsonApi)) return linkageLayout(parameters);
  throw new RequestError("Relationship routes belong to JSON:API, which is not served here.", {
    status: 404,
  });
}

export function defaultLayout(documents: DocumentRenderer, route: Route | undefined): Layout {
  if (!route) return documents.layoutFor(documents.defaults);
  return documents.layoutFor(
    nearestOptions(documents.levels(route.entry.model, [route.entry.options]), false),
  );
}
