import { type AssociationLayout, LAYOUT_OPTIONS } from "../declare/field-options.js";
import { type AdapterChoice, RENDER_OPTIONS, type RenderOptions } from "../declare/render-options.js";
import { REST_OPTIONS, type RestOptions } from "../declare/rest-options.js";
import { type MismatchHandler, TIE_BREAKS, type TieBreak } from "../declare/serializer.js";
import type { CacheStore } from "../engine/cache/cache-store.js";
import type { Hooks } from "../engine/request/hooks.js";
import { DEFAULT_LIMITS, type Limits } from "../engine/request/limits.js";
import type { Tracer } from "../engine/request/tracing.js";
import type { Place, Problems } from "../errors/problems.js";
import type { GraphQLOptions } from "../graphql/persisted.js";
import type { SchemaAdditions } from "../graphql/schema/build.js";
import type { CatalogOptions } from "../model/catalog.js";
import { checkBatching, checkFunctions, checkLayoutChoices } from "../model/field-common.js";
import { omitUndefined } from "../model/inheritance.js";
import { checkRenderOptions } from "../model/models.js";
import { checkRestOptions } from "../model/route-settings.js";
import { checkIdempotency, type IdempotencyOptions } from "../rest/write/idempotency.js";
import type { Scope } from "../sources/contract/context.js";
import type { Batching } from "../sources/contract/source.js";
import { toList } from "../util/objects.js";
import type { Awaitable } from "../util/promises.js";
import { checkCors, type CorsOptions } from "./cors.js";
import { checkFallback } from "./fallback.js";

/**
 * What one version of your API serves, as an entry in a gateway's `versions`. Its render options override the
 * gateway's.
 *
 * @example
 * const v1: VersionOptions = { resources: [Post] };
 * const v2: VersionOptions = { resources: [Post, User], adapter: "json_api" };
 * createGateway({ versions: { v1, v2 } }); // GET /v2/users
 */
export interface VersionOptions extends CatalogOptions, SchemaAdditions, RenderOptions, RestOptions {
  /**
   * How default REST paths join words: `"dash"` for `/blog-posts`, or `"underscore"` for `/blog_posts`. Defaults to
   * `"dash"`.
   */
  readonly pathTransform?: "dash" | "underscore" | undefined;
}

export interface Versioning {
  /**
   * The version for a request that names none. Defaults to the first one, so that adding a version changes
   * nothing for existing clients.
   */
  readonly default?: string;
  /** The request header that names a version. Defaults to `Api-Version`. */
  readonly header?: string;
  /** The parameter of the `Accept` header that names a version. Defaults to `version`. */
  readonly parameter?: string;
}

/**
 * The options of `createGateway()`.
 *
 * @example
 * const options: GatewayOptions = { resources: [Post, User], cors: { origins: ["https://app.example.com"] } };
 * createGateway(options);
 */
export interface GatewayOptions extends VersionOptions, Hooks {
  /**
   * Identifies the caller of an HTTP request. Your rules receive the result as `context.scope`. To reject the
   * request, throw a `RequestError` with the status 401 or 403. By default, the scope is `{}`.
   */
  readonly scope?: (request: Request) => Awaitable<Scope>;
  /**
   * The adapters that clients can choose from. Defaults to the four built-in ones. To keep those beside your
   * own, list them by name.
   */
  readonly adapters?: readonly AdapterChoice[];
  /** Defaults for the layout options of every association. */
  readonly associations?: AssociationLayout;
  /**
   * Called when a value does not fit its declared type. Throw, or return a replacement, which is checked too.
   * By default, a `TypeMismatchError` is thrown.
   */
  readonly onMismatch?: MismatchHandler;
  /**
   * How records that tie in a sort are ordered by their primary key. `"followSort"` uses the direction of the
   * last sort key, so that an index can serve a descending sort. Defaults to `"ascending"`.
   */
  readonly tieBreak?: TieBreak;
  /** DataLoader's settings for every source and `load` function. */
  readonly batching?: Batching;
  /** Limits on the size, depth and time of requests. Those that you leave out keep their defaults. */
  readonly limits?: Partial<Limits>;
  /** Where serializers and fields that have `cache` keep their entries. Defaults to `memoryCache()`. */
  readonly cacheStore?: CacheStore;
  /**
   * Settings for the GraphQL endpoint, which is on by default. Pass `false` to serve only REST. Your names
   * then need not be valid in GraphQL.
   */
  readonly graphql?: GraphQLOptions | false;
  /**
   * Makes the schema an Apollo Federation 2 subgraph, in which each resource is an entity. Defaults to
   * `false`.
   */
  readonly federation?: boolean;
  /** An OpenTelemetry tracer, which gets a span for each HTTP request and each source call. */
  readonly tracer?: Tracer;
  /**
   * Several versions of the API by name, such as `v1` and `v2`. Each lists its own `resources`, `queries` and
   * so on, which you then cannot give to the gateway itself.
   */
  readonly versions?: Readonly<Record<string, VersionOptions>>;
  /** How a request chooses among `versions` when its path does not start with a version's name. */
  readonly versioning?: Versioning;
  /** The path that all routes are under, such as `/api`. By default, they are at the root. */
  readonly basePath?: string;
  /**
   * The URL at which clients reach this server, which links in responses start with. If you list several, a
   * request gets the one with its host, or else the first. Without it, links may be relative, because the
   * `Host` header is not trusted.
   */
  readonly publicUrl?: string | readonly string[];
  /** Lets web pages on other origins call the gateway. By default, no CORS headers are sent. */
  readonly cors?: CorsOptions;
  /**
   * The `Cache-Control` header of successful responses. Defaults to `private` if there is a `scope` function
   * or the response depends on a request header that you read or forward. Otherwise, none is sent.
   */
  readonly cacheControl?: string;
  /**
   * The names of query parameters that your own code reads. REST rejects any other parameter that it does not
   * know.
   */
  readonly parameters?: readonly string[];
  /**
   * Lets clients retry a REST write safely, by sending an `Idempotency-Key` header. By default, that header is
   * ignored.
   */
  readonly idempotency?: IdempotencyOptions;
  /**
   * Where every request goes whose method and path are not declared: the origin of another server, such as
   * `"http://127.0.0.1:3000"`, or a function that takes the `Request` and returns a `Response`.
   */
  readonly fallback?: string | ((request: Request) => Awaitable<Response>) | undefined;
  /**
   * Routes that go to the `fallback` although a declared one matches them, such as `"GET posts/trending"`, which
   * would otherwise be read as a post's id.
   */
  readonly fallbackRoutes?: readonly string[] | undefined;
}

const CATALOG_OPTIONS = ["resources", "queries", "mutations", "serializers", "typeDefs", "resolvers"];
const VERSION_OPTIONS = [...CATALOG_OPTIONS, ...RENDER_OPTIONS, ...REST_OPTIONS, "pathTransform"];
const FUNCTIONS = ["scope", "onMismatch", "onRequest", "onBatch", "onError"];
const GATEWAY_OPTIONS = [
  ...VERSION_OPTIONS,
  ...FUNCTIONS,
  ...[
    "adapters",
    "associations",
    "batching",
    "limits",
    "graphql",
    "federation",
    "tracer",
    "versions",
    "versioning",
  ],
  ...["basePath", "publicUrl", "cors", "cacheControl", "cacheStore", "parameters", "tieBreak", "idempotency"],
  ...["fallback", "fallbackRoutes"],
];

export function checkGatewayOptions(options: GatewayOptions, problems: Problems): void {
  const place = { serializer: "createGateway" };
  const under = (field: string): typeof place & { field: string } => ({ ...place, field });
  problems.checkOptions(place, options, GATEWAY_OPTIONS);
  checkFunctions(place, options, FUNCTIONS, problems);
  problems.checkChoice(place, "tieBreak", options.tieBreak, TIE_BREAKS);
  checkVersionOptions(place, options, problems);
  checkBatching(under("batching"), options.batching, problems);
  problems.checkOptions(under("associations"), options.associations ?? {}, LAYOUT_OPTIONS);
  checkLayoutChoices(under("associations"), options.associations, problems);
  problems.checkOptions(under("graphql"), options.graphql === false ? {} : (options.graphql ?? {}), [
    "introspection",
    "persistedQueries",
    "allowList",
    "atomicMutations",
  ]);
  const atomicMutations: unknown = options.graphql ? options.graphql.atomicMutations : undefined;
  if (!["boolean", "undefined"].includes(typeof atomicMutations))
    problems.add(
      under("graphql"),
      "`atomicMutations` must be true or false.",
      "Write `atomicMutations: true`.",
    );
  checkIdempotency(under("idempotency"), options.idempotency, problems);
  if (options.fallback !== undefined) checkFallback(under("fallback"), options.fallback, problems);
  else if (options.fallbackRoutes?.length)
    problems.add(
      under("fallbackRoutes"),
      "There is no `fallback` to serve them.",
      "Add one, or leave them out.",
    );
  checkCors(under("cors"), options.cors, problems);
  for (const url of toList(options.publicUrl ?? []).filter(
    (each) => !/^https?:\/\//.test(each) || !URL.canParse(each),
  )) {
    problems.add(
      under("publicUrl"),
      `${JSON.stringify(url)} is not a URL.`,
      "Write it as https://api.example.com.",
    );
  }
  if (options.cacheStore !== undefined && typeof options.cacheStore.drop !== "function") {
    problems.add(
      under("cacheStore"),
      "It is not a cache store.",
      "Use `memoryCache()` or `redisCache(client)`.",
    );
  }
  if (options.tracer !== undefined && typeof options.tracer.startActiveSpan !== "function")
    problems.add(under("tracer"), "It is not a tracer.", 'Use `trace.getTracer("serigraph")`.');
  if (options.federation && options.graphql === false)
    problems.add(under("federation"), "A subgraph is served by GraphQL.", "Leave out `graphql: false`.");
  checkVersions(options, problems);
}

function checkVersionOptions(place: Place, options: VersionOptions, problems: Problems): void {
  checkRenderOptions(place, options, problems);
  checkRestOptions(place, options, problems);
  problems.checkChoice(place, "pathTransform", options.pathTransform, ["dash", "underscore"]);
}

function checkVersions({ versions, versioning = {}, ...options }: GatewayOptions, problems: Problems): void {
  const place = { serializer: "createGateway", field: "versions" };
  problems.checkOptions({ ...place, field: "versioning" }, versioning, ["default", "header", "parameter"]);
  problems.checkChoice(
    { ...place, field: "versioning" },
    "default",
    versioning.default,
    Object.keys(versions ?? {}),
  );
  if (!versions) return;
  if (Object.keys(versions).length === 0)
    problems.add(place, "It is empty.", "Add a version, or leave it out.");
  for (const name of CATALOG_OPTIONS.filter((option) => option in options)) {
    problems.add(
      place,
      `\`${name}\` beside it belongs to no version.`,
      "Move it into each version that has it.",
    );
  }
  for (const [name, version] of Object.entries(versions)) {
    if (!/^[\w.-]+$/.test(name))
      problems.add(place, `${JSON.stringify(name)} cannot stand in a URL.`, "Use a name such as v2.");
    problems.checkOptions({ serializer: `versions.${name}` }, version, VERSION_OPTIONS);
    checkVersionOptions({ serializer: `versions.${name}` }, version, problems);
  }
}

export function resolveLimits(given: Partial<Limits> | undefined, problems: Problems): Limits {
  const place = { serializer: "createGateway", field: "limits" };
  const valid = Object.entries(omitUndefined(given)).filter(([name, value]) => {
    const isValid = (Number.isSafeInteger(value) && value > 0) || (name === "timeout" && value === Infinity);
    if (!isValid)
      problems.add(place, `\`${name}\` must be a whole number above 0.`, "Correct it, or leave it out.");
    return isValid;
  });
  problems.checkOptions(place, given ?? {}, [...Object.keys(DEFAULT_LIMITS), "memoryBytes"]);
  const limits = { ...DEFAULT_LIMITS, ...Object.fromEntries(valid) };
  if (given?.defaultPageSize !== undefined && limits.defaultPageSize > limits.maxPageSize) {
    problems.add(place, "`defaultPageSize` is above `maxPageSize`.", "Raise `maxPageSize`.");
  }
  return { ...limits, defaultPageSize: Math.min(limits.defaultPageSize, limits.maxPageSize) };
}
