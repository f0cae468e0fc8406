import { type AssociationLayout, LAYOUT_OPTIONS } from "../declare/field-options.js";
import { type AdapterChoice, RENDER_OPTIONS, type RenderOptions } from "../declare/render-options.js";
import { type MismatchHandler, TIE_BREAKS, type TieBreak } from "../declare/serializer.js";
import type { CacheStore } from "../engine/cache/cache-store.js";
import type { Hooks } from "../engine/request/hooks.js";
import { DEFAULT_LIMITS, type Limits } from "../engine/request/limits.js";
import type { Tracer } from "../engine/request/tracing.js";
import type { Problems } from "../errors/problems.js";
import type { GraphQLOptions } from "../graphql/persisted.js";
import type { SchemaAdditions } from "../graphql/schema/build.js";
import type { CatalogOptions } from "../model/catalog.js";
import { checkBatching, checkFunctions, checkLayoutChoices } from "../model/field-common.js";
import { omitUndefined } from "../model/inheritance.js";
import { checkRenderOptions } from "../model/models.js";
import type { Scope } from "../sources/contract/context.js";
import type { Batching } from "../sources/contract/source.js";
import { toList } from "../util/objects.js";
import type { Awaitable } from "../util/promises.js";
import { checkCors, type CorsOptions } from "./cors.js";

/** One version of an API. Its render options override the gateway's. */
export interface VersionOptions extends CatalogOptions, SchemaAdditions, RenderOptions {}

export interface Versioning {
  /**
   * The version for a request that names none. It defaults to the first, so that adding a version affects no
   * client.
   */
  readonly default?: string;
  /** The request header that names a version: `Api-Version` by default. */
  readonly header?: string;
  /** The parameter of `Accept` that names a version: `version` by default. */
  readonly parameter?: string;
}

export interface GatewayOptions extends VersionOptions, Hooks {
  /** Identifies the caller. To reject a request, throw a `RequestError` with the status 401 or 403. */
  readonly scope?: (request: Request) => Awaitable<Scope>;
  /** The adapters that are served: the four built-in ones by default. */
  readonly adapters?: readonly AdapterChoice[];
  readonly associations?: AssociationLayout;
  readonly onMismatch?: MismatchHandler;
  readonly tieBreak?: TieBreak;
  readonly batching?: Batching;
  readonly limits?: Partial<Limits>;
  /** Where serializers and fields with a `cache` keep their entries: `memoryCache()` by default. */
  readonly cacheStore?: CacheStore;
  /** `false` serves REST alone, and lifts GraphQL's rules on names. */
  readonly graphql?: GraphQLOptions | false;
  /** Makes the schema an Apollo Federation 2 subgraph, in which each resource is an entity. */
  readonly federation?: boolean;
  /** An OpenTelemetry tracer, which gets a span for each HTTP request and each source call. */
  readonly tracer?: Tracer;
  /** Several APIs side by side, in place of `resources` and `queries`. */
  readonly versions?: Readonly<Record<string, VersionOptions>>;
  readonly versioning?: Versioning;
  /** The path that all routes are under, such as `/api`. */
  readonly basePath?: string;
  /** Where clients reach this server, for links. Of several, a request gets the one whose host it names. */
  readonly publicUrl?: string | readonly string[];
  readonly cors?: CorsOptions;
  /** The `Cache-Control` of responses: `private` where there is a `scope`, and otherwise none. */
  readonly cacheControl?: string;
  /** Query parameters that your own code reads, and that REST should therefore not reject. */
  readonly parameters?: readonly string[];
}

const CATALOG_OPTIONS = ["resources", "queries", "mutations", "serializers", "typeDefs", "resolvers"];
const VERSION_OPTIONS = [...CATALOG_OPTIONS, ...RENDER_OPTIONS];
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
  ...["basePath", "publicUrl", "cors", "cacheControl", "cacheStore", "parameters", "tieBreak"],
];

export function checkGatewayOptions(options: GatewayOptions, problems: Problems): void {
  const place = { serializer: "createGateway" };
  const under = (field: string): typeof place & { field: string } => ({ ...place, field });
  problems.checkOptions(place, options, GATEWAY_OPTIONS);
  checkFunctions(place, options, FUNCTIONS, problems);
  problems.checkChoice(place, "tieBreak", options.tieBreak, TIE_BREAKS);
  checkRenderOptions(place, options, problems);
  checkBatching(under("batching"), options.batching, problems);
  problems.checkOptions(under("associations"), options.associations ?? {}, LAYOUT_OPTIONS);
  checkLayoutChoices(under("associations"), options.associations, problems);
  problems.checkOptions(under("graphql"), options.graphql === false ? {} : (options.graphql ?? {}), [
    "introspection",
    "persistedQueries",
    "allowList",
  ]);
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
    checkRenderOptions({ serializer: `versions.${name}` }, version, problems);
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
