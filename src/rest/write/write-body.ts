import { wrapperIn } from "../../adapters/input/root-keys.js";
import { JSON_API } from "../../adapters/json-api/json-api.js";
import type { Layout } from "../../adapters/layout.js";
import type { Runtime } from "../../engine/request/runtime.js";
import { RequestError } from "../../errors/errors.js";
import { charsetOf, parseBody, readJsonBody, readRawBody } from "../../http/body.js";
import { formPairs, nestPairs, sendsForm } from "../../http/form.js";
import { parseMediaType } from "../../http/media-type.js";
import type { Exchange } from "../../http/message.js";
import { hasOwnRoute } from "../../model/operations.js";
import { isObject, type Members } from "../../util/objects.js";
import type { Route } from "../route.js";

/** The parsed body, if the request is one that has any. `own` is what its query string adds under `lenientInput`. */
export async function readWriteBody(
  { request, checkOrigin }: Exchange,
  route: Route,
  own: Members,
  layout: Layout,
  runtime: Runtime,
): Promise<unknown> {
  const { type } = parseMediaType(request.header("content-type") ?? "");
  const isJson =
    type === "application/json" || (type === layout.mediaType.toLowerCase() && type.endsWith("+json"));
  const { lenientInput: isLenient } = route.entry.rest;
  const mayBeEmpty = isLenient || hasOwnRoute(route.entry);
  // A page can send JSON to another site only after a preflight, but a form or an empty body at once.
  if (mayBeEmpty && !isJson) checkOrigin();
  if (route.kind === "one" && request.method === "DELETE") return undefined;
  if (!mayBeEmpty) return isJson ? readJsonBody(request, runtime) : refuseType(layout);

  const content = await readRawBody(request, runtime);
  const hasNothing = content.length === 0 && !wrapperIn(own, route.entry.model, route.entry.options);
  if (hasNothing && route.kind !== "query")
    throw new RequestError("The body is empty, where a record is expected.");
  let body: unknown = {};
  if (isLenient && sendsForm(request) && content.length > 0)
    body = nestPairs(formPairs(request, content), runtime.limits);
  else if (content.length > 0)
    body =
      isJson || (isLenient && type.endsWith("+json"))
        ? parseBody(content, charsetOf(request))
        : refuseType(layout);
  return isLenient && isObject(body) ? withWrappedParameters(body, own, route) : body;
}

/** Rails reads `?post[title]=Ink` as it would that body. */
function withWrappedParameters(body: Members, own: Members, { entry }: Route): Members {
  const root = wrapperIn(own, entry.model, entry.options);
  if (root === undefined) return body;
  const inBody = isObject(body[root]) ? body[root] : body;
  return { ...body, [root]: { ...inBody, ...(own[root] as Members) } };
}

function refuseType({ mediaType }: Layout): never {
  const expected = mediaType === JSON_API ? JSON_API : "application/json";
  throw new RequestError(`Send the body as ${expected}.`, { status: 415, header: "Content-Type" });
}
