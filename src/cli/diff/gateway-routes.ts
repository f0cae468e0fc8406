import { RequestError } from "../../errors/errors.js";
import type { ServedApi } from "../../gateway/api.js";
import type { Gateway } from "../../gateway/create-gateway.js";
import { Dispatcher } from "../../gateway/dispatch.js";
import { INTERNALS, type Internals } from "../../gateway/internals.js";
import { basePathOf, locate } from "../../gateway/locate.js";
import type { HttpRequest } from "../../http/message.js";
import { matchPath } from "../../model/route-pattern.js";
import type { Route } from "../../rest/route.js";
import { Router } from "../../rest/router.js";
import { memoize } from "../../util/memo.js";
import { ignore } from "../../util/promises.js";
import { pathOf, percentDecode, type ReplayRequest } from "./request.js";

/** It is never contacted, since the requests below bring their own transport. */
const NOWHERE = "http://fallback.invalid";

/** What the config says about a request, without running it. */
export class GatewayRoutes {
  readonly #internals: Internals;
  readonly #dryRun: Dispatcher | undefined;
  readonly #routerOf = memoize((api: ServedApi) => new Router(api.catalog));

  constructor(gateway: Gateway) {
    const { runtime, options, versions, defaultApi } = (this.#internals = gateway[INTERNALS]);
    if (options.fallback === undefined) return;
    // Versions, preflights and `_method` all affect where a request goes, so the real dispatcher decides.
    // Nothing is read or written before `scope` has run, and this one refuses every caller.
    const scope = (): never => {
      throw new RequestError("This request is only being routed.");
    };
    const quiet = { ...runtime, hooks: { onError: ignore }, tracer: undefined };
    this.#dryRun = new Dispatcher(
      quiet,
      { ...options, scope, fallback: NOWHERE },
      versions,
      defaultApi,
      true,
    );
  }

  async leavesToFallback(request: ReplayRequest): Promise<boolean> {
    const response = await this.#dryRun?.handle(toHttpRequest(request));
    return response?.rawHeaders !== undefined;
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
      const segments = path
        .replace(/\.json\/?$/, "")
        .split("/")
        .filter(Boolean)
        .map(percentDecode);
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
    origin: () => ({ url: NOWHERE, isTrusted: false }),
    header: (name) => (name === "content-length" ? String(body?.length ?? 0) : headers.get(name)),
    body: () => Promise.resolve(body ? [body] : []),
    toRequest: () => new Request(NOWHERE),
    toRaw: () => ({
      target,
      headers: [],
      address: undefined,
      signal: new AbortController().signal,
      body: () => undefined,
      transport: () => Promise.resolve({ status: 204, headers: [], body: undefined }),
    }),
  };
}
