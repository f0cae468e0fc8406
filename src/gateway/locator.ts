import type { Runtime } from "../engine/request/runtime.js";
import { quote } from "../errors/describe.js";
import { RequestError } from "../errors/errors.js";
import { parseAccept } from "../http/media-type.js";
import type { HttpRequest } from "../http/message.js";
import { WRITE_METHODS } from "../model/route-pattern.js";
import { UnroutedError } from "../rest/router.js";
import type { Awaitable } from "../util/promises.js";
import type { ServedApi } from "./api.js";
import { basePathOf, isGraphQLPath, locate, type RouteLocation } from "./locate.js";
import { mayOverrideMethod, type Overridden, overrideMethod } from "./method-override.js";
import type { GatewayOptions } from "./options.js";

/** A request that one version of the API answers. `request` has the method that it is to be routed by. */
interface Served extends Pick<RouteLocation, "prefix" | "path"> {
  readonly api: ServedApi;
  readonly request: HttpRequest;
  /** Why the method that a POST names cannot be read or granted. Its route responds with this. */
  readonly refusal?: Error | undefined;
}

/** A request for the fallback, with its body if that has been read. */
interface Forwarded {
  readonly api?: undefined;
  readonly body?: Uint8Array | undefined;
}

/** Decides where a request goes: to which version of the API, or to the fallback. */
export class Locator {
  readonly versionHeader: string;
  /** The media type parameter that chooses a version, if one does. */
  readonly versionParameter: string | undefined;
  readonly #basePath: string;
  readonly #hasFallback: boolean;

  constructor(
    private readonly runtime: Runtime,
    options: GatewayOptions,
    private readonly versions: ReadonlyMap<string, ServedApi>,
    private readonly defaultApi: ServedApi,
  ) {
    this.versionHeader = options.versioning?.header ?? "Api-Version";
    this.versionParameter = options.versions && (options.versioning?.parameter ?? "version").toLowerCase();
    this.#basePath = basePathOf(options);
    this.#hasFallback = options.fallback !== undefined;
  }

  /** `target` is the request's path, without its query. */
  find(sent: HttpRequest, target: string): Awaitable<Served | Forwarded> {
    // However a declared path is spelled, a server that reads it as that path must not get the request.
    const canForward = this.#hasFallback && !isAmbiguous(target);
    const squeezed = this.#hasFallback ? target.replace(/\/{2,}/g, "/") : target;
    const location = locate(sent, squeezed, this.#basePath, this.versions);
    if (!location && canForward) return {};
    if (!location) {
      const message = `There is no route ${quote((sent.mountPath ?? "") + target)}. All are under ${this.#basePath}.`;
      throw new UnroutedError(message, { status: 404 });
    }
    const { prefix, path } = location;
    // A version that does not exist is no mistake in a request that the fallback gets.
    const named = this.#versionOf(sent, location);
    const api = named instanceof RequestError ? this.defaultApi : named;
    const decide = ({ request, body, refusal }: Overridden): Served | Forwarded => {
      if (canForward && !declares(api, request, path)) return { body };
      if (named instanceof RequestError) throw named;
      return { api, request, prefix, path, refusal };
    };
    const isLenientAt = (method: string): boolean => api.rest.settingsAt(method, path)?.lenientInput === true;
    if (!mayOverrideMethod(sent) || servesGraphQL(api, path) || !WRITE_METHODS.some(isLenientAt))
      return decide({ request: sent });
    const mayBeForwarded = canForward && !api.rest.settingsAt("POST", path);
    return overrideMethod(sent, this.runtime, mayBeForwarded).then(decide, (refusal: Error) => ({
      api,
      request: sent,
      prefix,
      path,
      refusal,
    }));
  }

  #versionOf(request: HttpRequest, { version }: RouteLocation): ServedApi | RequestError {
    if (version !== undefined) return this.versions.get(version)!;
    if (this.versions.size === 0) return this.defaultApi;
    const inHeader = request.header(this.versionHeader.toLowerCase())?.trim() || undefined;
    // Browsers accept media types with a `v` parameter of their own, which must not be read as an API
    // version.
    const { layouts } = this.defaultApi.documents.adapters;
    const inAccept = parseAccept(request.header("accept"))
      .filter(({ type }) => /json$|\*$/.test(type) || layouts.some(({ mediaType }) => mediaType === type))
      .flatMap(({ parameters }) => parameters.get(this.versionParameter!) ?? []);
    const name = inHeader ?? inAccept[0];
    if (name === undefined) return this.defaultApi;
    const api = this.versions.get(name) ?? this.versions.get(`v${name}`);
    if (api) return api;
    const errorSource =
      inHeader === undefined ? { status: 406, header: "Accept" } : { header: this.versionHeader };
    return new RequestError(
      `There is no version ${quote(name)}. Known versions: ${[...this.versions.keys()].join(", ")}.`,
      errorSource,
    );
  }
}

export function servesGraphQL({ endpoint }: ServedApi, path: string): boolean {
  return isGraphQLPath(path) && endpoint?.executor.hasSchema === true;
}

/** Whether the gateway has a route for a request. A preflight goes where the request that it asks about will. */
function declares(api: ServedApi, request: HttpRequest, path: string): boolean {
  const method =
    request.method === "OPTIONS" ? request.header("access-control-request-method") : request.method;
  return servesGraphQL(api, path) || api.rest.settingsAt(method, path) !== undefined;
}

/** Whether a path has a fragment, or a dot segment as in `/a/../posts/1`. */
function isAmbiguous(path: string): boolean {
  return /#|(^|\/|\\|%2f|%5c)(\.|%2e){1,2}($|\/|\\|%2f|%5c)/i.test(path);
}
