import type { DocumentRenderer } from "../adapters/document-renderer.js";
import { DOCUMENT_PARAMETERS } from "../declare/rest-options.js";
import type { Limits } from "../engine/request/limits.js";
import { RequestError, UnknownAdapterError } from "../errors/errors.js";
import type { Problems } from "../errors/problems.js";
import { offers } from "../model/actions.js";
import { type Catalog, entriesOf, operationsOf, placeOf } from "../model/catalog.js";
import { isListQuery, type Operation } from "../model/operations.js";
import { updateTwinsOf } from "../model/put-routes.js";
import type { Resource } from "../model/resources.js";
import { parseRoute, type RoutePattern, shapeOf, WRITE_METHODS } from "../model/route-pattern.js";
import { trimSlashes } from "../model/routes.js";
import { toList } from "../util/objects.js";
import { listParametersOf } from "./paging/list-request.js";
import { checkArgumentNames } from "./route-parameters.js";
import type { RestSettings } from "./settings.js";

/** Plans each route as it is with no parameters, which finds the mistakes in its default options. */
export function checkRoutes(
  catalog: Catalog,
  documents: DocumentRenderer,
  limits: Limits,
  problems: Problems,
): void {
  for (const entry of entriesOf(catalog)) {
    if (entry.kind === "query") checkArgumentNames(entry, problems);
    if (entry.kind === "query" ? isListQuery(entry) : offers(entry, "index"))
      checkListPaging(entry, limits, problems);
    try {
      problems.collect(() =>
        documents.prepare({ models: [entry.model], many: false, overrides: [entry.options] }),
      );
    } catch (error) {
      if (!(error instanceof RequestError)) throw error;
      const orList = error instanceof UnknownAdapterError ? ", or list it in `adapters`" : "";
      problems.add(placeOf(entry), error.message, `Correct \`${error.parameter ?? "include"}\`${orList}.`);
    }
  }
}

function checkListPaging(entry: Resource | Operation, { maxPageSize }: Limits, problems: Problems): void {
  const { style, maxSize = 0 } = entry.rest.paging;
  const place = placeOf(entry);
  if (maxSize > maxPageSize)
    problems.add(place, "`paging.maxSize` is above `limits.maxPageSize`.", "Raise `maxPageSize`.");
  if (style === "id" && entry.model.idColumns.length !== 1)
    problems.add(place, "Paging by id needs an id that is one column.", "Choose another `paging`.");
  if (style === "id" && entry.kind === "query" && entry.options.order && !isOrderedById(entry))
    problems.add(
      place,
      "Paging by id puts the highest id first, whatever `order` says.",
      "Remove `order`, or choose another `paging`.",
    );
  const names = [...DOCUMENT_PARAMETERS, ...listParametersOf(entry.rest.paging)];
  for (const name of names.filter((each, index) => names.indexOf(each) < index))
    problems.add(
      place,
      `REST has a parameter "${name}" already.`,
      "Choose another name in `paging.parameters`.",
    );
}

function isOrderedById({ order, model }: Operation): boolean {
  return order.length === 1 && order[0]!.descending && order[0]!.column.name === model.idColumns[0]?.name;
}

/** Reads the gateway's `fallbackRoutes`. A query or mutation that has one of them as its route serves it. */
export function resolveFallbackRoutes(
  { fallbackRoutes = [], basePath = "", versions }: RestSettings,
  catalog: Catalog,
  problems: Problems,
): RoutePattern[] {
  const place = { serializer: "createGateway", field: "fallbackRoutes" };
  const declared = new Set(operationsOf(catalog).flatMap(({ routes }) => routes.map(shapeOf)));
  const routes = toList(fallbackRoutes).flatMap(
    (text) => parseRoute(text, ["GET", ...WRITE_METHODS], place, problems) ?? [],
  );
  const prefixes = [trimSlashes(basePath), ...Object.keys(versions ?? {})].filter(
    (prefix) => !entriesOf(catalog).some(({ path }) => `${path}/`.startsWith(`${prefix}/`)),
  );
  for (const route of routes) {
    const { method, path } = route;
    const prefix = prefixes.find((each) => path.startsWith(`${each}/`));
    if (prefix)
      problems.add(
        place,
        `${method} /${path} starts with the base path or a version.`,
        `Leave out /${prefix}.`,
      );
    // Another version may still leave it to the fallback.
    if (!versions && declared.has(shapeOf(route)))
      problems.add(place, `A query or mutation serves ${method} /${path}.`, "Remove one of the two.");
  }
  return [...routes, ...updateTwinsOf(routes, catalog.rest.put, catalog.resources, declared)];
}
