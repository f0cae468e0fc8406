import { AdapterRegistry, type Adapters } from "../adapters/registry.js";
import type { Noting } from "../declare/fields.js";
import type { ResourceOptions } from "../declare/route.js";
import type { Serializer, Without } from "../declare/serializer.js";
import { Cache } from "../engine/cache/cache.js";
import { memoryCache } from "../engine/cache/memory-cache.js";
import { stampsOfId } from "../engine/cache/stamps.js";
import { Deadlines } from "../engine/request/deadlines.js";
import { MemoryPool } from "../engine/request/memory-pool.js";
import { ReadQueues } from "../engine/request/read-queues.js";
import type { Runtime } from "../engine/request/runtime.js";
import { quote } from "../errors/describe.js";
import { SerigraphError, UnknownAdapterError } from "../errors/errors.js";
import { Problems } from "../errors/problems.js";
import { WriterPool } from "../json/writer-pool.js";
import { serializersIn } from "../model/catalog.js";
import { ModelRegistry } from "../model/models.js";
import { processHeap } from "../util/heap.js";
import { KeyedMutex } from "../util/keyed-mutex.js";
import { Scheduler } from "../util/scheduler.js";
import { type Api, ServedApi } from "./api.js";
import { Dispatcher } from "./dispatch.js";
import { handleFetch } from "./fetch-handler.js";
import { INTERNALS, type Internals } from "./internals.js";
import { checkGatewayOptions, type GatewayOptions, resolveLimits, type VersionOptions } from "./options.js";

/**
 * Serves your serializers over GraphQL and REST, and renders records for your own code. `createGateway()`
 * returns one. If it has `versions`, its `schema` and calls such as `render` use the default version.
 *
 * @example
 * const api: Gateway = createGateway({ resources: [User] });
 * const response = await api.fetch(new Request("http://localhost/users/1"));
 * console.log(await response.json());
 * // => { "id": 1, "name": "Ada Inkwell" }
 */
export interface Gateway<Given = never> extends Api<Given> {
  /**
   * Handles a Fetch API request to `/graphql` or a REST route. It does not use `this`, so you can pass
   * `gateway.fetch` to a server as it is.
   */
  readonly fetch: (request: Request) => Promise<Response>;
  /** The gateway's adapters, which you can list, look up and add to. */
  readonly adapters: Adapters;
  /** Returns the API of one of the gateway's `versions`. Throws if there is no version with that name. */
  version(name: string): Api<Given>;
  /**
   * Removes a record from the cache, along with its cached fields and the cached lists of its serializer.
   * Without an `id`, it removes all of the serializer's records. With `redisCache()`, this applies to every
   * replica. A create, update or delete through the gateway does it for you.
   *
   * @example await gateway.invalidate(Post, 1);
   */
  invalidate(serializer: Serializer, id?: string | number | bigint): Promise<void>;
  readonly [INTERNALS]: Internals;
}

type Listed = Without<"enumMistake" | "pathMistake">;

/** Either kind of entry in `resources`. With a union, the compiler would explain the wrong one. */
interface CheckedEntry extends Partial<ResourceOptions>, Pick<Listed, "types"> {
  readonly serializer?: Listed;
}

/** An enum may lack a value of its column if `onMismatch` handles it. A `GatewayOptions` notes no `Given`. */
type CheckedEnums<Given> = [Given] extends [never]
  ? unknown
  : "onMismatch" extends Given
    ? unknown
    : { readonly resources?: readonly CheckedEntry[] };

/**
 * Creates a gateway, which serves your serializers over GraphQL and REST. It checks every declaration first,
 * and throws one `DeclarationError` that lists all the mistakes.
 *
 * @example
 * const gateway = createGateway({ resources: [Post, User], basePath: "/api" });
 * const response = await gateway.fetch(new Request("http://localhost/api/users/1"));
 * console.log(await response.json());
 * // => { "id": 1, "name": "Ada Inkwell" }
 */
export function createGateway<Given extends keyof GatewayOptions = never>(
  given?: Noting<GatewayOptions, Given> & NoInfer<CheckedEnums<Given>>,
): Gateway<Given> {
  const options: GatewayOptions = given ?? {};
  const problems = new Problems();
  checkGatewayOptions(options, problems);
  const runtime = createRuntime(options, problems);
  const adapters = createAdapters(options, problems);
  const declared = Object.entries<VersionOptions>(options.versions ?? {});
  // What one version says of a table, such as its `softDelete`, holds in all.
  runtime.models.resolveAll(
    declared.flatMap(([, version]) => serializersIn(version)),
    problems,
  );
  const serve = (version: VersionOptions): ServedApi =>
    new ServedApi(runtime, adapters, options, version, problems);
  const versions = new Map(declared.map(([name, version]) => [name, serve(version)]));
  const defaultApi = versions.get(options.versioning?.default ?? declared[0]?.[0] ?? "") ?? serve(options);
  problems.throwIfAny();

  // These checks run the declarations, so they need sound ones.
  for (const api of new Set([...versions.values(), defaultApi])) api.check(problems);
  problems.throwIfAny();

  const hasScope =
    options.scope !== undefined || [options, ...declared.map(([, version]) => version)].some(hasRouteScope);
  const dispatcher = new Dispatcher(runtime, options, versions, defaultApi, hasScope);
  const handle: Internals["handle"] = (request, trace) => dispatcher.handle(request, trace);
  const forwards: Internals["forwards"] = (request) => dispatcher.forwards(request);
  return Object.assign(facadeOf<Given>(defaultApi), {
    adapters,
    fetch: (request: Request) => handleFetch(handle, request),
    version(name: string) {
      const api = versions.get(name);
      if (api) return facadeOf<Given>(api);
      throw new SerigraphError(
        `There is no version ${quote(name)}. Known versions: ${[...versions.keys()].join(", ") || "none"}.`,
      );
    },
    invalidate: async (serializer: Serializer, id?: string | number | bigint) =>
      runtime.cache.invalidate(new Set(stampsOfId(runtime.models.of(serializer), id?.toString()))),
    [INTERNALS]: { handle, forwards, runtime, options, versions, defaultApi },
  });
}

function createRuntime(options: GatewayOptions, problems: Problems): Runtime {
  const { associations, onMismatch, tieBreak, batching = {}, onRequest, onBatch, onError } = options;
  const limits = resolveLimits(options.limits, problems);
  const hooks = { onRequest, onBatch, onError };
  const memory = new MemoryPool(limits, processHeap());
  return {
    models: new ModelRegistry({ associations, onMismatch, tieBreak }),
    limits,
    batching,
    hooks,
    tracer: options.tracer,
    cache: new Cache(options.cacheStore ?? memoryCache(), hooks),
    storeLocks: new KeyedMutex(),
    deadlines: new Deadlines(limits.timeout),
    writers: new WriterPool(limits.responseBytes),
    memory,
    readQueues: new ReadQueues(memory.roomForLarge, limits.timeout),
    scheduler: new Scheduler(),
  };
}

function createAdapters(options: GatewayOptions, problems: Problems): AdapterRegistry {
  try {
    const adapters = new AdapterRegistry(options.adapters);
    if (options.adapter !== undefined) adapters.get(options.adapter);
    return adapters;
  } catch (error) {
    if (!(error instanceof UnknownAdapterError)) throw error;
    problems.add(
      { serializer: "createGateway" },
      error.message,
      "Correct the name, or list your own adapter in `adapters`.",
    );
    return new AdapterRegistry([]);
  }
}

function hasRouteScope({ resources = [], queries = {}, mutations = {} }: VersionOptions): boolean {
  const operations = [...Object.values(queries), ...Object.values(mutations)];
  return [...resources, ...operations.map(({ declared }) => declared)].some((route) => "scope" in route);
}

function facadeOf<Given>(api: ServedApi): Api<Given> {
  return {
    get schema() {
      return api.schema;
    },
    graphql: (call) => api.graphql(call),
    render: (serializer, data, options) => api.render(serializer, data, options),
    serialize: (serializer, data, options) => api.serialize(serializer, data, options),
    parse: (serializer, body, options) => api.parse(serializer, body, options),
    transaction: (call, work) => api.transaction(call, work),
    serializerFor: (record) => api.serializerFor(record),
  };
}
