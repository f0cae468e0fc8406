import type { DocumentRenderer } from "../adapters/document-renderer.js";
import { JSON_API } from "../adapters/json-api/json-api.js";
import type { Layout } from "../adapters/layout.js";
import { attributes } from "../adapters/plain.js";
import type { Primary } from "../adapters/prepared-document.js";
import { listedModel } from "../engine/arguments/criteria.js";
import { Page } from "../engine/fetch/pages.js";
import { Execution } from "../engine/request/execution.js";
import { type Caller, type Runtime, scopeInTime } from "../engine/request/runtime.js";
import type { Problems } from "../errors/problems.js";
import type { Exchange, HttpResponse } from "../http/message.js";
import { checkMethod, pooledResponse } from "../http/responses.js";
import type { Catalog } from "../model/catalog.js";
import type { RouteSettings } from "../model/route-settings.js";
import type { Rows } from "../sources/contract/source.js";
import type { Call } from "./call.js";
import { resolveFallbackRoutes } from "./check-routes.js";
import { chooseLayout } from "./choose-layout.js";
import { ErrorResponder } from "./error-responder.js";
import { exportCollection, lines } from "./export.js";
import { type ListFacts, ListRequest } from "./paging/list-request.js";
import { findPrimary, type Found } from "./primary.js";
import { linkageLinks } from "./relationship.js";
import { renderRequestOf } from "./render-request.js";
import { addRouteHeaders, NO_DOCUMENT } from "./response-headers.js";
import {
  checkParameters,
  isListed,
  readRouteParameters,
  type RouteParameters,
  type Use,
} from "./route-parameters.js";
import { READ_METHODS, type Route } from "./route.js";
import { Router } from "./router.js";
import type { RestSettings } from "./settings.js";
import { AtomicRoute } from "./write/atomic.js";
import { checkUpdateOffered } from "./write/methods.js";
import { serveWrite, type Write } from "./write/serve-write.js";

/** Serves the REST routes of one catalog. */
export class RestHandler {
  readonly errors: ErrorResponder;
  readonly #router: Router;
  readonly #atomic: AtomicRoute;

  constructor(
    private readonly runtime: Runtime,
    private readonly documents: DocumentRenderer,
    private readonly catalog: Catalog,
    private readonly settings: RestSettings,
    problems: Problems,
  ) {
    this.errors = new ErrorResponder(runtime, documents, catalog);
    this.#router = new Router(catalog, resolveFallbackRoutes(settings, catalog, problems));
    this.#atomic = new AtomicRoute(runtime, documents, catalog, this.#router, settings);
  }

  /** The settings of the route that serves a method at a path, if one does. Without a method, any will do. */
  settingsAt(method: string | undefined, path: string): RouteSettings | undefined {
    if ((method ?? "POST") === "POST" && this.#atomic.matches({ path })) return this.catalog.rest;
    return this.#router.find(method, path)?.entry.rest;
  }

  async serve(exchange: Exchange): Promise<HttpResponse> {
    const { request, query } = exchange;
    const isAtomic =
      this.#atomic.matches(exchange) &&
      (request.method === "POST" || !this.#router.find(request.method, exchange.path));
    let route: Route | undefined;
    let caller: Caller | undefined;
    const respondTo = (error: unknown): HttpResponse =>
      this.errors.respond(error, { request, query, route, caller, isAtomic });
    try {
      if (isAtomic) return await this.#atomic.serve(exchange, respondTo);
      const match = this.#router.match(request.method, exchange.path);
      route = match.route;
      exchange.checkOverride?.();
      checkUpdateOffered(request, match);
      const answered = checkMethod(request.method, match.methods);
      if (answered) return answered;
      const isRead = READ_METHODS.includes(request.method);
      const call = this.#callOf(exchange, route, isRead);
      caller = await exchange.caller();
      const { scope } = route.entry.options;
      const options: unknown = route.entry.options.options;
      const outer = caller.scope as never;
      if (scope)
        caller = { ...caller, scope: await scopeInTime(this.runtime, scope(request.toRequest(), outer)) };
      if (options !== undefined) caller = { ...caller, options };
      checkParameters(route, call.given, call.use, this.settings.parameters ?? []);
      return await (isRead ? this.#read(call, caller) : this.#write(call, caller, respondTo));
    } catch (error) {
      return respondTo(error);
    }
  }

  #callOf(exchange: Exchange, route: Route, isRead: boolean): Call {
    const read = (use: Use): RouteParameters =>
      readRouteParameters(route, exchange.query, use, this.runtime.limits);
    const usual = read(isRead ? "read" : "write");
    const layout = chooseLayout(this.documents, exchange, route, usual.parameters);
    const { parameters, own, given, use } = layout === lines ? read("export") : usual;
    return { exchange, route, layout, parameters, own, given, use };
  }

  async #read(call: Call, caller: Caller): Promise<HttpResponse> {
    const { runtime, documents } = this;
    const { route, layout } = call;
    const { rest } = route.entry;
    const renderRequest = renderRequestOf(call, this.#router);
    const list = isListed(route) ? this.#listRequestOf(call) : undefined;
    const headers: Record<string, string> = { "content-type": contentTypeOf(layout), vary: "Accept" };
    if (layout === lines) {
      addRouteHeaders(headers, rest, NO_DOCUMENT, new Execution(runtime, caller).context);
      const body = await exportCollection(runtime, documents, renderRequest, list!.args, caller);
      return { status: 200, headers, ...body };
    }

    const document = documents.prepare(renderRequest);
    const execution = document.start(caller);
    let version: string | undefined;
    const out = await document.render(execution, async () => {
      const found = await findPrimary(execution, call, list, document);
      version = found.version;
      const facts = await list?.describe(found.value as Page | Rows, call.exchange, layout !== attributes);
      const primary = this.#primaryOf(call, found, facts);
      Object.assign(headers, facts?.headers);
      if (rest.headers.length > 0)
        addRouteHeaders(
          headers,
          rest,
          route.kind === "aggregate" ? NO_DOCUMENT : document.summaryOf(primary),
          execution.context,
        );
      return primary;
    });
    const status = route.kind === "query" ? route.entry.options.status : undefined;
    const response = pooledResponse(execution, out, headers, status, version);
    const told = list ? Object.keys(rest.paging.headers) : [];
    return told.length === 0
      ? response
      : { ...response, etagInput: told.map((name) => headers[name.toLowerCase()]).join() };
  }

  #listRequestOf({ route, parameters, layout }: Call): ListRequest {
    const { paging, lenientInput: isLenient } = route.entry.rest;
    // An export has no pages.
    const settings = layout === lines ? { ...paging, style: "none" as const } : paging;
    const isJsonApi = layout.mediaType === JSON_API;
    const hasSimpleIds =
      listedModel("association" in route ? route.association : route.entry.model)?.idColumns.length === 1;
    const request = { parameters, settings, limits: this.runtime.limits, isLenient, isJsonApi, hasSimpleIds };
    return new ListRequest(request, "association" in route);
  }

  #primaryOf({ exchange, route }: Call, { value }: Found, facts: ListFacts | undefined): Primary {
    const links = facts?.links ?? {};
    const routes = {
      links: route.kind === "relationship" ? { ...linkageLinks(exchange), ...links } : links,
      meta: facts?.meta,
      urlOf: this.#router.urlsFor(exchange),
    };
    return { data: value instanceof Page ? value.records : value, page: facts?.page, routes };
  }

  #write(call: Call, caller: Caller, respondToError: Write["respondToError"]): Promise<HttpResponse> {
    const { exchange, route, layout, own } = call;
    const isMutation = route.kind === "query";
    const showsNothing =
      route.kind === "relationship" || (!isMutation && exchange.request.method === "DELETE");
    return serveWrite(this.runtime, this.documents, {
      exchange,
      route: route as Write["route"],
      own,
      caller,
      layout,
      renderRequest: showsNothing
        ? undefined
        : { ...renderRequestOf(call, this.#router), many: isMutation && route.entry.many },
      headers: { "content-type": contentTypeOf(layout), vary: "Accept" },
      urlOf: this.#router.urlsFor(exchange),
      idempotency: this.settings.idempotency,
      respondToError,
    });
  }
}

/** JSON:API forbids a charset on its media type. */
function contentTypeOf({ mediaType }: Layout): string {
  return mediaType === "application/json" ? "application/json; charset=utf-8" : mediaType;
}
