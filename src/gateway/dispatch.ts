import { notify, preciseNow } from "../engine/request/hooks.js";
import { type Caller, type Runtime, scopeInTime, type Trace } from "../engine/request/runtime.js";
import { FAILED, inSpan } from "../engine/request/tracing.js";
import { RequestError } from "../errors/errors.js";
import { serveGraphQL } from "../graphql/graphql-http.js";
import { hasErrors } from "../graphql/response-writer.js";
import { addVary, type Exchange, type HttpRequest, type HttpResponse } from "../http/message.js";
import { escapePath } from "../http/path.js";
import { declaredAssociationsOf } from "../model/model.js";
import { readableFrom } from "../model/reachable.js";
import { declaredHeaders } from "../rest/response-headers.js";
import { isHeaderName } from "../sources/http/options.js";
import { toList } from "../util/objects.js";
import { isPromiseLike } from "../util/promises.js";
import type { ServedApi } from "./api.js";
import { withEtag } from "./conditional.js";
import { corsHeaders } from "./cors.js";
import { checkOrigin } from "./csrf.js";
import { createFallback } from "./fallback.js";
import { Locator, servesGraphQL } from "./locator.js";
import type { GatewayOptions } from "./options.js";
import { publicUrlOf } from "./public-url.js";

/** Nothing tells how long an outage will last, and a refusal costs little. */
const RETRY_AFTER_SECONDS = "1";

/**
 * Hands an HTTP request from any server to its handler or to the fallback, and adds the headers that all
 * responses share.
 */
export class Dispatcher {
  readonly #locator: Locator;
  readonly #publicUrls: readonly URL[];
  readonly #cacheControl: string | undefined;
  readonly #forwardedHeaders: readonly string[];
  readonly #addCors: ReturnType<typeof corsHeaders> | undefined;
  readonly #fallback: ReturnType<typeof createFallback> | undefined;

  constructor(
    private readonly runtime: Runtime,
    private readonly options: GatewayOptions,
    private readonly versions: ReadonlyMap<string, ServedApi>,
    private readonly defaultApi: ServedApi,
    private readonly hasScope: boolean,
  ) {
    this.#locator = new Locator(runtime, options, versions, defaultApi);
    this.#publicUrls = toList(options.publicUrl ?? []).map((url) => new URL(url));
    this.#cacheControl = options.cacheControl ?? (hasScope ? "private" : undefined);
    const apis = [defaultApi, ...versions.values()];
    this.#forwardedHeaders = forwardedHeaders(apis);
    this.#addCors =
      options.cors &&
      corsHeaders(
        options.cors,
        apis.flatMap(({ catalog }) => declaredHeaders(catalog)),
      );
    this.#fallback = options.fallback === undefined ? undefined : createFallback(options.fallback, runtime);
  }

  /** It never rejects. */
  handle(request: HttpRequest, trace?: Trace): Promise<HttpResponse> {
    const { tracer } = this.runtime;
    if (!tracer) return this.#respond(request, trace);
    return inSpan(tracer, `serigraph ${request.method}`, async (span) => {
      const response = await this.#respond(request, trace);
      span!.setAttributes({
        "http.request.method": request.method,
        "url.path": request.url.split("?", 1)[0],
        "http.response.status_code": response.status,
      });
      if (response.status >= 500) span!.setStatus(FAILED);
      return response;
    });
  }

  async forwards(request: HttpRequest): Promise<boolean> {
    try {
      return (await this.#locator.find(request, splitUrl(request.url)[0])).api === undefined;
    } catch (error) {
      // The gateway itself would respond with this error.
      if (error instanceof RequestError) return false;
      throw error;
    }
  }

  async #respond(request: HttpRequest, given: Trace | undefined): Promise<HttpResponse> {
    const { onRequest } = this.runtime.hooks;
    const trace = given ?? (onRequest && { calls: [] });
    const startedAt = trace ? preciseNow() : 0;
    const response = await this.#dispatch(request, trace);
    if (trace) {
      const { method, url } = request;
      notify(onRequest, {
        method,
        url,
        status: response.status,
        startedAt,
        milliseconds: preciseNow() - startedAt,
        calls: trace.calls,
      });
    }
    return response;
  }

  async #dispatch(sent: HttpRequest, trace: Trace | undefined): Promise<HttpResponse> {
    const headersRead: string[] = [];
    const [target, query] = splitUrl(sent.url);
    let response: HttpResponse;
    try {
      const finding = this.#locator.find(sent, target);
      const found = isPromiseLike(finding) ? await finding : finding;
      if (found.api === undefined) return await this.#fallback!(sent, found.body);
      const { api, request, prefix, path, refusal } = found;
      const checkSender = (): void => checkOrigin(sent, this.options.cors, this.#publicUrls);
      // Other methods are safe from other sites only because no form can send them.
      const checkOverride = (): void => {
        if (refusal) throw refusal;
        checkSender();
      };
      let base: string | undefined;
      const exchange: Exchange = {
        request,
        path,
        query,
        base: () => (base ??= publicUrlOf(sent, this.#publicUrls) + escapePath(prefix)),
        versionParameter: this.#locator.versionParameter,
        checkOrigin: checkSender,
        checkOverride: refusal || request.method !== sent.method ? checkOverride : undefined,
        caller: () => this.#callerOf(request, api, trace, headersRead),
      };

      response = await this.#serve(api, exchange);
    } catch (error) {
      response = this.defaultApi.rest.errors.respond(error, { request: sent, query });
    }
    return this.#finish(sent, response, headersRead);
  }

  #serve(api: ServedApi, exchange: Exchange): Promise<HttpResponse> {
    if (!servesGraphQL(api, exchange.path)) return api.rest.serve(exchange);
    const pending = serveGraphQL(api.endpoint!, exchange);
    return this.options.cacheControl ? pending.then(noStoreOnErrors) : pending;
  }

  /** `headersRead` is filled with the names that sources and the user's functions ask `context.header` for. */
  #callerOf(
    request: HttpRequest,
    api: ServedApi,
    trace: Trace | undefined,
    headersRead: string[],
  ): Caller | Promise<Caller> {
    const caller = {
      header(name: string): string | undefined {
        if (!headersRead.includes(name) && isHeaderName(name)) headersRead.push(name);
        return request.header(name.toLowerCase());
      },
      signal: request,
      options: api.documents.defaults.options as unknown,
      trace,
    };
    const { scope } = this.options;
    if (!scope) return caller;
    return scopeInTime(this.runtime, scope(request.toRequest())).then((resolved) => ({
      ...caller,
      scope: resolved,
    }));
  }

  #finish(
    request: HttpRequest,
    response: HttpResponse,
    headersRead: readonly string[],
  ): HttpResponse | Promise<HttpResponse> {
    const { headers, status } = response;
    if (status === 503) headers["retry-after"] ??= RETRY_AFTER_SECONDS;
    const mayBeShared = Boolean(this.options.cacheControl) || (status < 400 && "cache-control" in headers);
    if (this.#cacheControl !== undefined)
      headers["cache-control"] ??=
        status < 400 || !this.options.cacheControl ? this.#cacheControl : "no-store";
    if (this.hasScope && mayBeShared) addVary(headers, "Authorization, Cookie");
    // Vary on forwarded headers for every route: whether a request called the upstream service may depend on
    // hidden data.
    for (const name of this.#forwardedHeaders.concat(headersRead)) {
      headers["cache-control"] ??= "private";
      addVary(headers, name);
    }
    if (this.versions.size > 0) addVary(headers, this.#locator.versionHeader);
    if (this.#publicUrls.length > 1) addVary(headers, "X-Forwarded-Host");
    this.#addCors?.(request, response);
    return withEtag(request, response, this.runtime.scheduler);
  }
}

function splitUrl(url: string): [path: string, query: string] {
  const at = url.indexOf("?");
  return at < 0 ? [url, ""] : [url.slice(0, at), url.slice(at + 1)];
}

function forwardedHeaders(apis: readonly ServedApi[]): string[] {
  const sources = readableFrom(apis.flatMap(({ catalog }) => catalog.models)).flatMap((model) => [
    model.source,
    ...declaredAssociationsOf(model).map(({ options }) => options.through),
  ]);
  return [...new Set(sources.flatMap((source) => source?.forwardedHeaders ?? []))];
}

/** GraphQL reports errors with status 200, so an HTTP cache would otherwise store them. */
function noStoreOnErrors(response: HttpResponse): HttpResponse {
  if (response.body && hasErrors(response.body)) response.headers["cache-control"] = "no-store";
  return response;
}
