import { ErrorMasker } from "../engine/request/error-masker.js";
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
import { errorResponse } from "../rest/error-response.js";
import { UnroutedError } from "../rest/router.js";
import { isHeaderName } from "../sources/http/options.js";
import { toList } from "../util/objects.js";
import type { ServedApi } from "./api.js";
import { withEtag } from "./conditional.js";
import { corsHeaders } from "./cors.js";
import { basePathOf, isGraphQLPath, locate } from "./locate.js";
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
    this.#forwardedHeaders = forwardedHeaders([defaultApi, ...versions.values()]);
    this.#addCors = options.cors && corsHeaders(options.cors);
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
    const headersRead: string[] = [];
    const finishing = this.#finish(request, await this.#route(request, trace, headersRead), headersRead);
    const response = finishing instanceof Promise ? await finishing : finishing;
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

  /** `headersRead` is filled with the names that sources and the user's functions ask `context.header` for. */
  #route(
    request: HttpRequest,
    trace: Trace | undefined,
    headersRead: string[],
  ): Promise<HttpResponse> | HttpResponse {
    const queryStart = request.url.indexOf("?");
    const query = queryStart < 0 ? "" : request.url.slice(queryStart + 1);
    try {
      const { prefix, path, api } = this.#locate(
        request,
        queryStart < 0 ? request.url : request.url.slice(0, queryStart),
      );
      let base: string | undefined;
      const exchange: Exchange = {
        request,
        path,
        query,
        base: () => (base ??= publicUrlOf(request, this.#publicUrls) + escapePath(prefix)),
        versionParameter: this.#versionParameter,
        caller: () => this.#callerOf(request, api, trace, headersRead),
      };
      const isGraphQL = isGraphQLPath(path) && api.endpoint?.executor.hasSchema;
      if (!isGraphQL) return api.rest.serve(exchange);
      const pending = serveGraphQL(api.endpoint, exchange);
      return this.options.cacheControl ? pending.then(noStoreOnErrors) : pending;
    } catch (error) {
      const response = errorResponse(
        new ErrorMasker(this.runtime.hooks).mask(error),
        this.defaultApi.rest.wantsJsonApi({ request, query }),
      );
      return { ...response, isUnrouted: error instanceof UnroutedError };
    }
  }

  /** Strips the base path and the version from a path. */
  #locate(request: HttpRequest, given: string): { prefix: string; path: string; api: ServedApi } {
    const location = locate(request, given, this.#basePath, this.versions);
    if (!location) {
      const fullPath = quote((request.mountPath ?? "") + given);
      throw new UnroutedError(`There is no route ${fullPath}. All are under ${this.#basePath}.`, {
        status: 404,
      });
    }
    const { prefix, path, version } = location;
    if (version !== undefined) return { prefix, path, api: this.versions.get(version)! };
    return {
      prefix,
      path,
      api: this.versions.size === 0 ? this.defaultApi : this.#requestedVersion(request),
    };
  }

  #requestedVersion(request: HttpRequest): ServedApi {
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
    throw new RequestError(
      `There is no version ${quote(name)}. Known versions: ${[...this.versions.keys()].join(", ")}.`,
      errorSource,
    );
  }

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
