import type { DocumentRenderer, RenderRequest } from "../adapters/document-renderer.js";
import { JSON_API, jsonApi } from "../adapters/json-api/json-api.js";
import type { Layout } from "../adapters/layout.js";
import type { Primary } from "../adapters/prepared-document.js";
import { nearestOptions, type RenderOptions } from "../declare/render-options.js";
import { Page } from "../engine/fetch/pages.js";
import { ErrorMasker } from "../engine/request/error-masker.js";
import { type Caller, type Runtime, scopeInTime } from "../engine/request/runtime.js";
import { RequestError } from "../errors/errors.js";
import type { Problems } from "../errors/problems.js";
import type { Exchange, HttpResponse } from "../http/message.js";
import { checkMethod, pooledResponse } from "../http/responses.js";
import { type Catalog, placeOf } from "../model/catalog.js";
import { isListQuery } from "../model/operations.js";
import { isList } from "../util/objects.js";
import { errorResponse } from "./error-response.js";
import { exportCollection, lines } from "./export.js";
import { aggregateOptions } from "./group-request.js";
import {
  checkArgumentNames,
  DOCUMENT_PARAMETERS,
  LIST_PARAMETERS,
  readParameters,
} from "./known-parameters.js";
import { linkHeader, urlOf } from "./links.js";
import { ListRequest } from "./list-request.js";
import { NDJSON, negotiate } from "./negotiate.js";
import {
  checkKnown,
  type Parameters,
  parseParameters,
  readFieldArguments,
  readFields,
  readInclude,
  readIncludeArguments,
  singleValue,
} from "./parameters.js";
import { findPrimary, type Found } from "./primary.js";
import { linkageLayout, linkageLinks, rebaseIncludes } from "./relationship.js";
import { type Route, Router, UnroutedError } from "./router.js";
import type { RestSettings } from "./settings.js";
import { AtomicRoute } from "./write/atomic.js";
import { checkUpdateOffered, methodsOf, READ_METHODS, sendsJsonApi } from "./write/methods.js";
import { serveWrite, type Write } from "./write/serve-write.js";

/** A request whose route, parameters and layout are known. */
interface Call {
  readonly exchange: Exchange;
  readonly route: Route;
  readonly parameters: Parameters;
  readonly layout: Layout;
}

/** Serves the REST routes of one catalog. */
export class RestHandler {
  readonly #router: Router;
  readonly #atomic: AtomicRoute;

  constructor(
    private readonly runtime: Runtime,
    private readonly documents: DocumentRenderer,
    private readonly catalog: Catalog,
    private readonly settings: RestSettings,
  ) {
    this.#router = new Router(catalog);
    this.#atomic = new AtomicRoute(runtime, documents, catalog, this.#router, settings);
  }

  /** Plans each route as it is with no parameters, which finds the mistakes in its default options. */
  check(problems: Problems): void {
    for (const entry of [...this.catalog.resources, ...this.catalog.queries, ...this.catalog.mutations]) {
      if (entry.kind === "query") checkArgumentNames(entry, problems);
      try {
        problems.collect(() =>
          this.documents.prepare({ models: [entry.model], many: false, overrides: [entry.options] }),
        );
      } catch (error) {
        if (!(error instanceof RequestError)) throw error;
        problems.add(placeOf(entry), error.message, `Correct \`${error.parameter ?? "include"}\`.`);
      }
    }
  }

  async serve(exchange: Exchange): Promise<HttpResponse> {
    const { request } = exchange;
    let route: Route | undefined;
    let caller: Caller | undefined;
    try {
      if (this.#atomic.matches(exchange)) return await this.#atomic.serve(exchange);
      route = this.#router.match(exchange.path);
      checkUpdateOffered(request, route);
      const answered = checkMethod(request.method, methodsOf(route));
      if (answered) return answered;
      const parameters = parseParameters(exchange.query, this.runtime.limits);
      const call = { exchange, route, parameters, layout: this.#layoutFor(exchange, route, parameters) };
      caller = await exchange.caller();
      const { scope } = route.entry.options;
      const options: unknown = route.entry.options.options;
      const outer = caller.scope as never;
      if (scope)
        caller = { ...caller, scope: await scopeInTime(this.runtime, scope(request.toRequest(), outer)) };
      if (options !== undefined) caller = { ...caller, options };
      return await (READ_METHODS.includes(request.method)
        ? this.#read(call, caller)
        : this.#write(call, caller));
    } catch (error) {
      const response = errorResponse(
        new ErrorMasker(this.runtime.hooks, caller?.scope).mask(error),
        this.#atomic.matches(exchange) || this.wantsJsonApi(exchange, route),
      );
      return { ...response, isUnrouted: error instanceof UnroutedError };
    }
  }

  /** Whether an error should be a JSON:API document. It must answer even where choosing the adapter fails. */
  wantsJsonApi({ request, query }: Pick<Exchange, "request" | "query">, route?: Route): boolean {
    const named = new URLSearchParams(query).get("adapter");
    const hinted = [request.header("accept"), request.header("content-type")].some((header) =>
      header?.toLowerCase().includes(JSON_API),
    );
    try {
      if (named !== null) return this.documents.adapters.get(named).mediaType === JSON_API;
    } catch {
      // An adapter that is not known leaves the choice to the headers and the route.
    }
    try {
      return hinted || route?.kind === "relationship" || this.#defaultLayout(route).mediaType === JSON_API;
    } catch {
      return false;
    }
  }

  #defaultLayout(route: Route | undefined): Layout {
    const { documents } = this;
    return documents.layoutFor(
      route
        ? nearestOptions(documents.levels(route.entry.model, [route.entry.options]), false)
        : documents.defaults,
    );
  }

  #layoutFor(exchange: Exchange, route: Route, parameters: Parameters): Layout {
    const { adapters } = this.documents;
    const named = singleValue(parameters.adapter, "adapter");
    const isRead = READ_METHODS.includes(exchange.request.method);
    const accepted =
      negotiate(exchange, adapters, isRead && route.kind === "list" && route.entry.options.export === true) ??
      (!isRead && sendsJsonApi(exchange.request)
        ? adapters.layouts.find((each) => each === jsonApi)
        : undefined);
    if (accepted === NDJSON) {
      if (named === undefined || adapters.get(named).name === "attributes") return lines;
      throw new RequestError("An export has the layout of the attributes adapter.", { parameter: "adapter" });
    }
    const layout = named === undefined ? (accepted ?? this.#defaultLayout(route)) : adapters.get(named);
    if (route.kind !== "relationship") return layout;
    if (adapters.layouts.includes(jsonApi)) return linkageLayout(parameters);
    throw new RequestError("Relationship routes belong to JSON:API, which is not served here.", {
      status: 404,
    });
  }

  async #read(call: Call, caller: Caller): Promise<HttpResponse> {
    const { runtime, documents } = this;
    const { route, parameters, layout } = call;
    const renderRequest = this.#renderRequestOf(call);
    const isListed = renderRequest.many && (route.kind !== "query" || isListQuery(route.entry));
    const listing = isListed ? LIST_PARAMETERS.filter((name) => layout !== lines || name !== "page") : [];
    checkKnown(parameters, [...readParameters(route, listing), ...(this.settings.parameters ?? [])]);
    const list = isListed
      ? new ListRequest(parameters, runtime.limits, !("association" in route))
      : undefined;
    const headers: Record<string, string> = { "content-type": contentTypeOf(layout), vary: "Accept" };
    if (layout === lines)
      return {
        status: 200,
        headers,
        ...(await exportCollection(runtime, documents, renderRequest, list!.args, caller)),
      };

    const document = documents.prepare(renderRequest);
    const execution = document.start(caller);
    let version: string | undefined;
    const out = await document.render(execution, async () => {
      const found = await findPrimary(execution, route, parameters, list);
      version = found.version;
      return this.#describePrimary(call, found, list, headers);
    });
    return pooledResponse(execution, out, headers, 200, version);
  }

  /** Adds a list's total and links, both to the document and to `headers`. */
  async #describePrimary(
    { exchange, route }: Call,
    { value }: Found,
    list: ListRequest | undefined,
    headers: Record<string, string>,
  ): Promise<Primary> {
    const page = value instanceof Page ? value : undefined;
    const total = list?.wantsTotal
      ? ((await page?.count()) ?? (isList(value) ? value.length : 0))
      : undefined;
    const pageLinks = page ? list!.links(urlOf(exchange), exchange.query, page, total) : {};
    if (pageLinks.first) headers.link = linkHeader(pageLinks);
    if (total !== undefined) headers["x-total-count"] = String(total);
    const routes = {
      links: route.kind === "relationship" ? { ...linkageLinks(exchange), ...pageLinks } : pageLinks,
      urlOf: this.#router.urlsFor(exchange),
    };
    return { data: page ? page.records : value, page: list?.summary(total), routes };
  }

  #write(call: Call, caller: Caller): Promise<HttpResponse> {
    const { exchange, route, parameters, layout } = call;
    checkKnown(parameters, [...DOCUMENT_PARAMETERS, ...(this.settings.parameters ?? [])]);
    const showsNothing = route.kind === "relationship" || exchange.request.method === "DELETE";
    return serveWrite(this.runtime, this.documents, {
      exchange,
      route: route as Write["route"],
      caller,
      layout,
      renderRequest: showsNothing
        ? undefined
        : { ...this.#renderRequestOf(call), many: route.kind === "query" && route.entry.many },
      headers: { "content-type": contentTypeOf(layout), vary: "Accept" },
      urlOf: this.#router.urlsFor(exchange),
      idempotency: this.settings.idempotency,
    });
  }

  #renderRequestOf({ route, parameters, layout }: Call): RenderRequest {
    const asked: RenderOptions = {
      adapter: layout,
      include: readInclude(parameters.include),
      fields: readFields(parameters.fields),
      fieldArgs: readFieldArguments(parameters.fieldArgs),
    };
    if (route.kind === "aggregate") {
      const { aggregation, options } = route.entry;
      return {
        models: [aggregation!.result.owner],
        many: false,
        overrides: [aggregateOptions(options), asked],
      };
    }
    const listArguments = readIncludeArguments(parameters);
    if (!("association" in route)) {
      const many = route.kind === "list" || (route.kind === "query" && route.entry.many);
      return { models: [route.entry.model], many, overrides: [route.entry.options, asked], listArguments };
    }
    // The related records look as they do on their own route.
    const { association: via } = route;
    const own = via.isUnion ? undefined : this.#router.resourceOf(via.targets[0]!)?.options;
    const { include, ...lists } =
      route.kind === "related" ? { include: asked.include, listArguments } : rebaseIncludes(via, parameters);
    return {
      models: via.targets,
      many: via.many,
      overrides: [
        { ...own, options: route.entry.options.options as unknown },
        { ...asked, include },
      ],
      ...lists,
      via,
    };
  }
}

/** JSON:API forbids a charset on its media type. */
function contentTypeOf({ mediaType }: Layout): string {
  return mediaType === "application/json" ? "application/json; charset=utf-8" : mediaType;
}
