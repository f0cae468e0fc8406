import { JSON_API } from "../../adapters/json-api/json-api.js";
import { RequestError } from "../../errors/errors.js";
import { parseMediaType } from "../../http/media-type.js";
import type { HttpRequest } from "../../http/message.js";
import type { Match } from "../router.js";

export function sendsJsonApi(request: HttpRequest): boolean {
  return parseMediaType(request.header("content-type") ?? "").type === JSON_API;
}

/**
 * JSON:API answers an update that is not offered with 403, where HTTP would say 405.
 * https://jsonapi.org/format/1.1/#crud-updating-responses-403 and #crud-updating-relationship-responses-403
 */
export function checkUpdateOffered(request: HttpRequest, { route, methods }: Match): void {
  const { method } = request;
  const updates = route.kind === "relationship" ? ["PATCH", "POST", "DELETE"] : ["PATCH"];
  if (
    !updates.includes(method) ||
    !sendsJsonApi(request) ||
    methods.includes(method) ||
    methods.includes("PATCH")
  )
    return;
  const { name } = route.entry.model;
  if (route.kind === "one") throw new RequestError(`There is no way to update a ${name}.`, { status: 403 });
  if (route.kind === "relationship")
    throw new RequestError(`${name}.${route.association.name} cannot be changed.`, { status: 403 });
}
