import type { GraphQLSchema } from "graphql";
import { DocumentRenderer } from "../adapters/document-renderer.js";
import type { AdapterRegistry } from "../adapters/registry.js";
import type { Noting } from "../declare/fields.js";
import type { Input } from "../declare/input.js";
import type { Serialized } from "../declare/output.js";
import { nearestOptions, type RenderOptions } from "../declare/render-options.js";
import type { Serializer, SuppliedRow } from "../declare/serializer.js";
import type { Transaction } from "../declare/transaction.js";
import { keepPassing } from "../engine/fetch/apply-in-memory.js";
import { authorizeTyped, filterAuthorized } from "../engine/fetch/authorize.js";
import { asRecords, describeNonRecords } from "../engine/fetch/supplied.js";
import { runUserTransaction } from "../engine/mutate/user-mutation.js";
import { Execution } from "../engine/request/execution.js";
import { type Caller, type Runtime, scopeInTime } from "../engine/request/runtime.js";
import { SerigraphError } from "../errors/errors.js";
import type { Problems } from "../errors/problems.js";
import { GraphQLExecutor, type GraphQLRequest } from "../graphql/graphql-executor.js";
import type { GraphQLEndpoint } from "../graphql/graphql-http.js";
import { PersistedDocuments } from "../graphql/persisted.js";
import { readTypeDefs } from "../graphql/schema/build.js";
import { type Catalog, resolveCatalog } from "../model/catalog.js";
import { type Model, modelByClass } from "../model/model.js";
import { DEFAULT_SETTINGS, settingsOf } from "../model/route-settings.js";
import { withModelByClass } from "../model/typed-record.js";
import type { InputAction } from "../model/writable.js";
import { dash, underscore } from "../naming/case.js";
import { checkRoutes } from "../rest/check-routes.js";
import { RestHandler } from "../rest/rest-handler.js";
import type { CallerOptions, Scope } from "../sources/contract/context.js";
import type { Rows } from "../sources/contract/source.js";
import { isList, isObject, toList } from "../util/objects.js";
import { andThen, type Awaitable } from "../util/promises.js";
import { fromUtf8, toUtf8 } from "../util/utf8.js";
import type { GatewayOptions, VersionOptions } from "./options.js";
import { parseInput, type ParseOptions } from "./parse.js";

/** Who is asking, in a call from your own code. */
export interface CallOptions {
  /**
   * The scope for this call. The gateway's `scope` function is not called, because there is no request.
   * Defaults to `{}`.
   */
  readonly scope?: Scope;
  /** Cancels the call when it aborts. The call then rejects with the signal's reason. */
  readonly signal?: AbortSignal | undefined;
}

export interface RenderCall extends RenderOptions, CallOptions {}

export interface GraphQLCall extends GraphQLRequest, CallOptions {
  /** Any values of your own. Your functions receive them as `context.options`. */
  readonly options?: CallerOptions;
}

export interface TransactionCall extends CallOptions {
  /** Any values of your own. Your functions receive them as `context.options`. */
  readonly options?: CallerOptions;
}

type Renderable<S> = SuppliedRow<S> | readonly SuppliedRow<S>[] | null | undefined;

/**
 * The calls that your own code can make on one version of an API. `gateway.version()` returns one, and a
 * `Gateway` has the same calls for its default version.
 *
 * @example
 * const versioned = createGateway({ versions: { v1: { resources: [Post], only: ["id"] } } });
 * const v1: Api = versioned.version("v1");
 * console.log(await v1.serialize(Post, post));
 * // => { "id": 1 }
 */
export interface Api<Given = never> {
  /**
   * The schema for graphql-js, which you can serve from another GraphQL server. Batching and authorization
   * work there too. Pass `{ scope }` as the GraphQL context. Reading it throws if the gateway has
   * `graphql: false`.
   */
  readonly schema: GraphQLSchema;

  /**
   * Runs a GraphQL operation, and returns the response as JSON in UTF-8 bytes. GraphQL errors are in the
   * response.
   *
   * @example
   * const bytes = await gateway.graphql({ query: "{ user(id: 1) { name } }" });
   * console.log(new TextDecoder().decode(bytes));
   * // => { "data": { "user": { "name": "Ada Inkwell" } } }
   */
  graphql(call: GraphQLCall): Promise<Uint8Array>;

  /**
   * Renders a record, a list or null, and returns the document as JSON in UTF-8 bytes. The serializer need
   * not be one of the gateway's resources. If you pass several serializers, each record's class chooses one.
   *
   * @example
   * const body = await gateway.render(Post, [post], { adapter: "json_api", scope: { admin: false } });
   */
  render<S extends Serializer>(
    serializer: S | readonly S[],
    data: NoInfer<Renderable<S>>,
    options?: RenderCall,
  ): Promise<Uint8Array>;

  /**
   * Works like `render`, but returns the document as a plain value, with a type that follows the serializer.
   *
   * @example
   * console.log(await gateway.serialize(Post, post, { include: "" }));
   * // => { "id": 1, "title": "One stencil, many prints" }
   */
  serialize<S extends Serializer, Data extends Renderable<S>, CallGiven extends keyof RenderCall = never>(
    serializer: S | readonly S[],
    data: Data,
    options?: Noting<RenderCall, CallGiven>,
  ): Promise<Serialized<S, Data, Given | CallGiven>>;

  /**
   * Checks a request body against the fields that have `write`, and returns the input for you to store.
   * Throws an `InputError` if the body is invalid. It does not apply the `writes` or `rows` rules, or check
   * that linked records exist.
   *
   * @param body JSON as text, as bytes or already parsed.
   *
   * @example
   * console.log(await gateway.parse(Post, '{ "post": { "title": "Ink" } }', { adapter: "json" }));
   * // => { "title": "Ink" }
   */
  parse<S extends Serializer, Action extends InputAction = "create">(
    serializer: S,
    body: unknown,
    options?: ParseOptions<Action> & CallOptions,
  ): Promise<Input<S, Action>>;

  /**
   * Runs your function in a transaction, as from a job or a script. Its `tx` writes as a request with this
   * `scope` would. The transaction commits when the function returns, and rolls back if it throws.
   *
   * @example
   * const post = await gateway.transaction({ scope: { admin: true } }, (tx) => tx.find(Post, 1));
   */
  transaction<Result>(call: TransactionCall, work: (tx: Transaction) => Awaitable<Result>): Promise<Result>;

  /**
   * Returns the serializer whose `class` is the record's class or its nearest ancestor, among those that the
   * gateway knows. Returns `undefined` if there is none.
   */
  serializerFor(record: object): Serializer | undefined;
}

const NO_OPTIONS: RenderCall = {};

/** One catalog, served over GraphQL, REST and plain function calls. */
export class ServedApi {
  readonly rest: RestHandler;
  readonly endpoint: GraphQLEndpoint | undefined;
  readonly catalog: Catalog;
  readonly documents: DocumentRenderer;
  readonly #defaults: RenderOptions;

  constructor(
    private readonly runtime: Runtime,
    adapters: AdapterRegistry,
    gateway: GatewayOptions,
    private readonly version: VersionOptions,
    problems: Problems,
  ) {
    this.#defaults = nearestOptions([gateway, version], false);
    const routeDefaults = {
      inflections: this.#defaults.inflections,
      pathOf: (version.pathTransform ?? gateway.pathTransform) === "underscore" ? underscore : dash,
      rest: settingsOf(version, settingsOf(gateway, DEFAULT_SETTINGS)),
    };
    this.catalog = resolveCatalog(version, routeDefaults, runtime.models, problems);
    const params = this.catalog.resources.flatMap(({ param }) => param ?? []);
    this.documents = new DocumentRenderer(runtime, adapters, this.#defaults, params);
    this.rest = new RestHandler(runtime, this.documents, this.catalog, gateway, problems);
    this.documents.check(this.catalog.models, problems);
    if (gateway.graphql === false) return;
    const options = {
      ...gateway.graphql,
      federation: gateway.federation,
      typeDefs: version.typeDefs,
      resolvers: version.resolvers,
    };
    const executor = new GraphQLExecutor(
      runtime,
      this.catalog,
      options,
      (context) => this.#callerIn(context, gateway),
      problems,
    );
    this.endpoint = { runtime, executor, persisted: new PersistedDocuments(options, runtime.limits) };
  }

  /** Finds the mistakes that show only when the declarations are run. */
  check(problems: Problems): void {
    checkRoutes(this.catalog, this.documents, this.runtime.limits, problems);
    const { typeDefs, resolvers } = this.version;
    if (readTypeDefs(typeDefs).length > 0 || Object.keys(resolvers ?? {}).length > 0)
      problems.collect(() => this.endpoint?.executor.schema);
  }

  get schema(): GraphQLSchema {
    return this.#executor.schema;
  }

  async graphql(call: GraphQLCall): Promise<Uint8Array> {
    const executor = this.#executor;
    let prepared;
    try {
      prepared = executor.prepare(call);
    } catch (error) {
      return toUtf8(JSON.stringify(executor.requestErrorsOf(error)));
    }
    const caller = callerOf(call, call.options ?? this.#defaults.options);
    const out = await executor.run(prepared, executor.start(prepared, caller));
    return this.runtime.writers.copyAndRelease(out);
  }

  async render(
    serializer: Serializer | readonly Serializer[],
    data: unknown,
    call: RenderCall = NO_OPTIONS,
  ): Promise<Uint8Array> {
    const { runtime, documents } = this;
    const models = toList(serializer).map((each) => runtime.models.of(each));
    const many = isList(data) || data instanceof Set;
    const records = asRecords(data, many);
    if (!records || data instanceof Promise) {
      const { expected, found } = describeNonRecords(data, many);
      throw new SerigraphError(`${models[0]!.name} renders ${expected}, but was given ${found}.`);
    }
    const document = documents.prepare({ models, many, overrides: [call] });
    const execution = document.start(callerOf(call, undefined));
    const out = await document.render(execution, () =>
      andThen(visibleRecords(execution, models, records), (visible) => ({
        data: many ? visible : (visible[0] ?? null),
      })),
    );
    return runtime.writers.copyAndRelease(out);
  }

  async serialize(
    serializer: Serializer | readonly Serializer[],
    data: unknown,
    call?: RenderCall,
  ): Promise<never> {
    return JSON.parse(fromUtf8(await this.render(serializer, data, call))) as never;
  }

  async parse(serializer: Serializer, body: unknown, call: ParseOptions & CallOptions = {}): Promise<never> {
    const { runtime, documents } = this;
    return (await parseInput(
      runtime,
      documents,
      runtime.models.of(serializer),
      body,
      { ...call, lenientInput: call.lenientInput ?? this.catalog.rest.lenientInput },
      callerOf(call, undefined),
    )) as never;
  }

  async transaction<Result>(
    call: TransactionCall,
    work: (tx: Transaction) => Awaitable<Result>,
  ): Promise<Result> {
    if (typeof work !== "function")
      throw new SerigraphError("`transaction` takes options and a function, as in `({ scope }, (tx) => …)`.");
    const execution = new Execution(this.runtime, callerOf(call, call.options ?? this.#defaults.options));
    execution.memory.retain();
    return runUserTransaction(execution, work).finally(() => execution.memory.release());
  }

  serializerFor(record: object): Serializer | undefined {
    return modelByClass(this.catalog.models, record)?.serializer;
  }

  get #executor(): GraphQLExecutor {
    if (this.endpoint) return this.endpoint.executor;
    throw new SerigraphError("This gateway has `graphql: false`.");
  }

  /** Another server's context gives the scope itself, or a Fetch request to get it from. */
  #callerIn(context: unknown, gateway: GatewayOptions): Awaitable<Caller> {
    const given = isObject(context) ? context : {};
    const request =
      isObject(given.request) && isObject(given.request.headers) && "get" in given.request.headers
        ? (given.request as unknown as Request)
        : undefined;
    const caller = {
      options: given.options ?? (this.#defaults.options as unknown),
      header: request && ((name: string) => request.headers.get(name) ?? undefined),
      signal: given.signal instanceof AbortSignal ? given.signal : undefined,
    };
    if ("scope" in given || !request || !gateway.scope) return { ...caller, scope: given.scope };
    return (async () => ({ ...caller, scope: await scopeInTime(this.runtime, gateway.scope!(request)) }))();
  }
}

function callerOf({ scope, signal }: CallOptions, options: unknown): Caller {
  return { scope: scope as unknown, options, signal };
}

function visibleRecords(execution: Execution, models: readonly Model[], records: Rows): Awaitable<Rows> {
  if (models.length === 1) return filterAuthorized(execution, models[0]!, records);
  const typed = records.map((record) => withModelByClass(models, record, "This collection"));
  return authorizeTyped(execution, typed).then((allowed) => keepPassing(typed, allowed));
}
