import { notify, preciseNow } from "../engine/request/hooks.js";
import { type Caller, type Runtime, scopeInTime, type Trace } from "../engine/request/runtime.js";
import { FAILED, inSpan } from "../engine/request/tracing.js";
import { quote } from "../errors/describe.js";
import { RequestError } from "../errors/errors.js";
import { serveGraphQL } from "../graphql/graphql-http.js";
import { hasErrors } from "../graphql/response-writer.js";
import { parseAccept } from "../http/media-type.js";
import { addVary, type Exchange, type HttpRequest, type HttpResponse } from "../http/message.js";
import { escapePath } from "../http/path.js";
import { declaredAssociationsOf } from "../model/model.js";
import { readableFrom } from "../model/reachable.js";
import { WRITE_METHODS } from "../model/route-pattern.js";
import { declaredHeaders } from "../rest/response-headers.js";
import { UnroutedError } from "../rest/router.js";
import { isHeaderName } from "../sources/http/options.js";
import { toList } from "../util/objects.js";
import type { ServedApi } from "./api.js";
import { withEtag } from "./conditional.js";
import { corsHeaders } from "./cors.js";
import { checkOrigin } from "./csrf.js";
import { createFallback } from "./fallback.js";
import { basePathOf, isGraphQLPath, locate, type RouteLocation } from "./locate.js";
import { mayOverrideMethod, overrideMethod } from "./method-override.js";
import type { GatewayOptions } from "./options.js";
import { publicUrlOf } from "./public-url.js";

/** Nothing tells how long an outage will last, and a refusal costs little. */
const RETRY_AFTER_SECONDS = "1";

/**
 * Routes an HTTP request from any server to its API version and handler, and adds the headers that all
 * responses share.
 */
export class Dispatcher {
  readonly #basePath: string;
  readonly #publicUrls: readonly URL[];
  readonly #versionHeader: string;
  readonly #versionParameter: string | undefined;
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
    this.#basePath = basePathOf(options);
    this.#publicUrls = toList(options.publicUrl ?? []).map((url) => new URL(url));
    this.#versionHeader = options.versioning?.header ?? "Api-Version";
    this.#versionParameter = options.versions && (options.versioning?.parameter ?? "version").toLowerCase();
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

  /** Leaves a request to the fallback, or serves it. */
  async #dispatch(sent: HttpRequest, trace: Trace | undefined): Promise<HttpResponse> {
    const headersRead: string[] = [];
    const [target, query] = splitUrl(sent.url);
    let api = this.defaultApi;
    let response: HttpResponse;
    try {
      const location = locate(sent, target, this.#basePath, this.versions);
      if (!location && this.#fallback && isPlainPath(target)) return await this.#fallback(sent);
      if (!location) throw this.#outsideBasePath(sent, target);
      const { prefix, path } = location;
      const named = this.#versionOf(sent, location);
      if (!(named instanceof RequestError)) api = named;
      const { request, body } = this.#takesOverride(sent, api, path)
        ? await overrideMethod(sent, this.runtime, this.#readsForm(sent, api, path))
        : { request: sent, body: undefined };
      if (this.#fallback && isPlainPath(target) && !declares(api, request, path))
        return await this.#fallback(sent, body);
      if (named instanceof RequestError) throw named;
      let base: string | undefined;
      const exchange: Exchange = {
        request,
        path,
        query,
        base: () => (base ??= publicUrlOf(sent, this.#publicUrls) + escapePath(prefix)),
        versionParameter: this.#versionParameter,
        checkOrigin: () => checkOrigin(sent, this.options.cors, this.#publicUrls),
        caller: () => this.#callerOf(request, api, trace, headersRead),
      };
      response = await this.#serve(api, exchange);
    } catch (error) {
      response = api.rest.respondToError(error, { request: sent, query });
    }
    return this.#finish(sent, response, headersRead);
  }

  #serve(api: ServedApi, exchange: Exchange): Promise<HttpResponse> {
    if (!servesGraphQL(api, exchange.path)) return api.rest.serve(exchange);
    const pending = serveGraphQL(api.endpoint!, exchange);
    return this.options.cacheControl ? pending.then(noStoreOnErrors) : pending;
  }

  #takesOverride(request: HttpRequest, { rest }: ServedApi, path: string): boolean {
    return (
      mayOverrideMethod(request) &&
      WRITE_METHODS.some((method) => rest.settingsAt(method, path)?.lenientInput)
    );
  }

  /** A form that may be too large for the gateway is streamed to the fallback, if POST is not declared. */
  #readsForm(request: HttpRequest, { rest }: ServedApi, path: string): boolean {
    if (!this.#fallback || rest.settingsAt("POST", path)) return true;
    const isPlain = request.header("content-encoding") === undefined;
    return isPlain && Number(request.header("content-length") ?? NaN) <= this.runtime.limits.bodyBytes;
  }

  #outsideBasePath({ mountPath = "" }: HttpRequest, target: string): UnroutedError {
    const message = `There is no route ${quote(mountPath + target)}. All are under ${this.#basePath}.`;
    return new UnroutedError(message, { status: 404 });
  }

  /** The version that a request names. One that does not exist is an error only if the fallback does not get it. */
  #versionOf(request: HttpRequest, { version }: RouteLocation): ServedApi | RequestError {
    if (version !== undefined) return this.versions.get(version)!;
    if (this.versions.size === 0) return this.defaultApi;
    const inHeader = request.header(this.#versionHeader.toLowerCase())?.trim() || undefined;
    // Browsers accept media types with a `v` parameter of their own, which must not be read as an API
    // version.
    const { layouts } = this.defaultApi.documents.adapters;
    const inAccept = parseAccept(request.header("accept"))
      .filter(({ type }) => /json$|\*$/.test(type) || layouts.some(({ mediaType }) => mediaType === type))
      .flatMap(({ parameters }) => parameters.get(this.#versionParameter!) ?? []);
    const name = inHeader ?? inAccept[0];
    if (name === undefined) return this.defaultApi;
    const api = this.versions.get(name) ?? this.versions.get(`v${name}`);
    if (api) return api;
    const errorSource =
      inHeader === undefined ? { status: 406, header: "Accept" } : { header: this.#versionHeader };
    return new RequestError(
      `There is no version ${quote(name)}. Known versions: ${[...this.versions.keys()].join(", ")}.`,
      errorSource,
    );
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
    if (this.#cacheControl !== undefined)
      headers["cache-control"] ??=
        status < 400 || !this.options.cacheControl ? this.#cacheControl : "no-store";
    if (this.hasScope && this.options.cacheControl) addVary(headers, "Authorization, Cookie");
    // Vary on forwarded headers for every route: whether a request called the upstream service may depend on
    // hidden data.
    for (const name of this.#forwardedHeaders.concat(headersRead)) {
      headers["cache-control"] ??= "private";
      addVary(headers, name);
    }
    if (this.versions.size > 0) addVary(headers, this.#versionHeader);
    if (this.#publicUrls.length > 1) addVary(headers, "X-Forwarded-Host");
    this.#addCors?.(request, response);
    return withEtag(request, response, this.runtime.scheduler);
  }
}

function splitUrl(url: string): [path: string, query: string] {
  const at = url.indexOf("?");
  return at < 0 ? [url, ""] : [url.slice(0, at), url.slice(at + 1)];
}

function servesGraphQL({ endpoint }: ServedApi, path: string): boolean {
  return isGraphQLPath(path) && endpoint?.executor.hasSchema === true;
}

/** Whether the gateway has a route for a request. A preflight goes where the request that it asks about will. */
function declares(api: ServedApi, request: HttpRequest, path: string): boolean {
  const method =
    request.method === "OPTIONS" ? request.header("access-control-request-method") : request.method;
  return servesGraphQL(api, path) || api.rest.settingsAt(method, path) !== undefined;
}

/** Another server would resolve `/a/../posts/1` to a path that is the gateway's to answer. */
function isPlainPath(path: string): boolean {
  return !/(^|\/|\\|%2f|%5c)(\.|%2e){1,2}($|\/|\\|%2f|%5c)/i.test(path);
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
