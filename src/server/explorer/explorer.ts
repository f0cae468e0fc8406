import { ErrorMasker } from "../../engine/request/error-masker.js";
import { scopeInTime } from "../../engine/request/runtime.js";
import { withEtag } from "../../gateway/conditional.js";
import type { HttpHandler } from "../../gateway/fetch-handler.js";
import type { Internals } from "../../gateway/internals.js";
import { basePathOf, isGraphQLPath, locate, type RouteLocation } from "../../gateway/locate.js";
import { publicUrlOf } from "../../gateway/public-url.js";
import { parseAccept } from "../../http/media-type.js";
import type { HttpRequest, HttpResponse } from "../../http/message.js";
import { escapePath } from "../../http/path.js";
import { jsonResponse } from "../../http/responses.js";
import { errorResponse } from "../../rest/error-response.js";
import { toList } from "../../util/objects.js";
import { pageFile } from "./files.js";
import { graphiqlPage, hasGraphiQL } from "./graphiql.js";
import { outlineOf } from "./outline.js";
import type { Outline } from "./protocol.js";
import { RecentWrites } from "./recent-writes.js";
import { handleTraced, TRACE_HEADER } from "./traced.js";

/**
 * Serves the explorer and GraphiQL in front of a gateway. They use only the root and `/graphql`, the two
 * paths that no resource can have, so assets have URLs such as `/?explorer=style.css`.
 */
export function withExplorer(internals: Internals): HttpHandler {
  const { handle, options, runtime, versions, defaultApi } = internals;
  const basePath = basePathOf(options);
  const recentWrites = new RecentWrites();
  let graphiql: Promise<HttpResponse> | undefined;

  async function explorerResponse(request: HttpRequest): Promise<HttpResponse | undefined> {
    const given = request.url.split("?", 1)[0]!;
    const location = locate(request, given, basePath, versions);
    if (!location) return undefined;
    const { path, version } = location;
    const accepted = parseAccept(request.header("accept") ?? "*/*").map(({ type }) => type);
    const api = versions.get(version ?? "") ?? defaultApi;
    if (isGraphQLPath(path)) {
      if (accepted[0] !== "text/html" || !api.endpoint?.executor.hasSchema || !hasGraphiQL())
        return undefined;
      const page = await (graphiql ??= graphiqlPage());
      return { ...page, headers: { ...page.headers } };
    }
    if (path !== "" && path !== "/") return undefined;
    const name = new URLSearchParams(request.url.slice(given.length)).get("explorer");
    if (name === "outline") return outlineResponse(internals, request, location);
    if (name !== null) return pageFile(name);
    // A `route` can have the root too. It then gets all but a browser's request for a page.
    const types = api.rest.settingsAt("GET", path) ? ["text/html"] : ["text/html", "text/*", "*/*"];
    return types.includes(accepted[0] ?? "") ? pageFile("index.html") : undefined;
  }

  return async (request) => {
    if (request.header(TRACE_HEADER) !== undefined)
      return recentWrites.refuseRepeat(request) ?? handleTraced(internals, request);
    if (request.method !== "GET" && request.method !== "HEAD") return handle(request);
    try {
      const own = await explorerResponse(request);
      if (own) return await withEtag(request, own, runtime.scheduler);
    } catch (error) {
      return errorResponse(new ErrorMasker(runtime.hooks).mask(error), false);
    }
    return handle(request);
  };
}

async function outlineResponse(
  { options, runtime, versions, defaultApi }: Internals,
  request: HttpRequest,
  { prefix, version }: RouteLocation,
): Promise<HttpResponse> {
  // Like introspection, the outline is denied to callers that `scope` rejects.
  await scopeInTime(runtime, options.scope?.(request.toRequest()));
  const served = versions.size > 0 ? [...versions] : [[undefined, defaultApi] as const];
  const publicUrls = toList(options.publicUrl ?? []).map((url) => new URL(url));
  const outline: Outline = {
    apis: served.map(([name, api]) => outlineOf(api, name, runtime.limits, options.fallbackRoutes)),
    first: served.findIndex(([name, api]) => (version === undefined ? api === defaultApi : name === version)),
    isVersionInPath: version !== undefined,
    linkBase: publicUrlOf(request, publicUrls) + escapePath(prefix),
    hasGraphiQL: hasGraphiQL(),
  };
  return jsonResponse(200, "application/json", outline, { "cache-control": "no-store" });
}
