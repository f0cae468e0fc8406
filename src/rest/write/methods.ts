import { JSON_API } from "../../adapters/json-api/json-api.js";
import { RequestError } from "../../errors/errors.js";
import { parseMediaType } from "../../http/media-type.js";
import type { HttpRequest } from "../../http/message.js";
import { canList } from "../../model/routes.js";
import { isNested, supportsAction, supportsBulk, supportsUpsert, takesInput } from "../../model/writable.js";
import type { Route } from "../router.js";

export const READ_METHODS: readonly string[] = ["GET", "HEAD"];

export function methodsOf(route: Route): readonly string[] {
  const { model } = route.entry;
  if (route.kind === "query") return route.entry.isMutation ? ["POST"] : READ_METHODS;
  if (!model.options.writes || route.kind === "aggregate") return READ_METHODS;
  const when = (isOffered: boolean, ...methods: readonly string[]): readonly string[] =>
    isOffered ? methods : [];
  switch (route.kind) {
    case "list":
      return [
        ...when(canList(model), ...READ_METHODS),
        ...when(supportsAction(model, "create"), "POST"),
        ...when(supportsUpsert(model), "PUT"),
        ...when(supportsBulk(model, "update"), "PATCH"),
        ...when(supportsBulk(model, "delete"), "DELETE"),
      ];
    case "one":
      return [
        ...READ_METHODS,
        ...when(supportsAction(model, "update"), "PATCH"),
        ...when(supportsAction(model, "delete"), "DELETE"),
      ];
    case "related":
      return READ_METHODS;
    case "relationship": {
      const { association } = route;
      const isWritten =
        association.owner === model &&
        supportsAction(model, "update") &&
        takesInput(association, "update") &&
        !isNested(association);
      return [...READ_METHODS, ...when(isWritten, "PATCH", ...when(association.many, "POST", "DELETE"))];
    }
  }
}

export function sendsJsonApi(request: HttpRequest): boolean {
  return parseMediaType(request.header("content-type") ?? "").type === JSON_API;
}

/**
 * JSON:API answers an update that is not offered with 403, where HTTP would say 405.
 * https://jsonapi.org/format/1.1/#crud-updating-responses-403 and #crud-updating-relationship-responses-403
 */
export function checkUpdateOffered(request: HttpRequest, route: Route): void {
  const { method } = request;
  const updates = route.kind === "relationship" ? ["PATCH", "POST", "DELETE"] : ["PATCH"];
  if (!updates.includes(method) || !sendsJsonApi(request) || methodsOf(route).includes("PATCH")) return;
  const { name } = route.entry.model;
  if (route.kind === "one") throw new RequestError(`There is no way to update a ${name}.`, { status: 403 });
  if (route.kind === "relationship")
    throw new RequestError(`${name}.${route.association.name} cannot be changed.`, { status: 403 });
}
