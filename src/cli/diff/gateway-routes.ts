import type { ServedApi } from "../../gateway/api.js";
import type { Gateway } from "../../gateway/create-gateway.js";
import { INTERNALS, type Internals } from "../../gateway/internals.js";
import { basePathOf, locate } from "../../gateway/locate.js";
import type { HttpRequest } from "../../http/message.js";
import { matchPath } from "../../model/route-pattern.js";
import type { Route } from "../../rest/route.js";
import { Router, segmentsOf } from "../../rest/router.js";
import { memoize } from "../../util/memo.js";
import { pathOf, percentDecode, type ReplayRequest } from "./request.js";

/** What the config says about a request, without running it. */
export class GatewayRoutes {
  readonly #internals: Internals;

  readonly #routerOf = memoize((api: ServedApi) => new Router(api.catalog));

  constructor(gateway: Gateway) {
    this.#internals = gateway[INTERNALS];
  }

  leavesToFallback(request: ReplayRequest): Promise<boolean> {
    return this.#internals.forwards(toHttpRequest(request));
  }

  /** The declared route of a request, such as `/api/posts/:id`. */
  routeOf(request: ReplayRequest): string | undefined {
    const { options, versions, defaultApi } = this.#internals;
    const location = locate(toHttpRequest(request), pathOf(request.target), basePathOf(options), versions);
    if (!location) return undefined;
    const { prefix, path, version = "" } = location;
    const router = this.#routerOf(versions.get(version) ?? defaultApi);
    const route = router.find(request.method, path) ?? router.find(undefined, path);
    return route && `${prefix}/${patternOf(route, path)}`;
  }
}

function patternOf(route: Route, path: string): string {
  switch (route.kind) {
    case "query": {
      const segments = segmentsOf(path).map(percentDecode);
      return (route.entry.routes.find((pattern) => matchPath(pattern, segments)) ?? route.entry).path;
    }
    case "list":
      return route.entry.path;
    case "aggregate":
      return `${route.entry.path}/aggregate`;
    case "one":
      return `${route.entry.path}/:id`;
    case "related":
      return `${route.entry.path}/:id/${route.association.name}`;
    case "relationship":
      return `${route.entry.path}/:id/relationships/${route.association.name}`;
  }
}

function toHttpRequest({ method, target, headers, body }: ReplayRequest): HttpRequest {
  return {
    method,
    url: target,
    aborted: false,
    reason: undefined,
    origin: () => ({ url: "http://localhost", isTrusted: false }),
    header: (name) => (name === "content-length" ? String(body?.length ?? 0) : headers.get(name)),
    body: () => Promise.resolve(body ? [body] : []),
    toRequest: () => new Request("http://localhost"),
  };
}
