import {
  execute,
  type ExecutionResult,
  type GraphQLResolveInfo,
  type GraphQLSchema,
  printSchema,
} from "graphql";
import { PlanExecutor } from "../engine/execute/plan-executor.js";
import { ResultNode } from "../engine/execute/result-node.js";
import type { Plan } from "../engine/plan/plan.js";
import type { Variables } from "../engine/plan/selection.js";
import { ErrorMasker } from "../engine/request/error-masker.js";
import { Execution } from "../engine/request/execution.js";
import { Failure } from "../engine/request/outcome.js";
import type { Caller, Runtime } from "../engine/request/runtime.js";
import { DeclarationError, RequestError } from "../errors/errors.js";
import type { Problems } from "../errors/problems.js";
import { JsonWriter } from "../json/json-writer.js";
import type { Catalog } from "../model/catalog.js";
import type { Members } from "../util/objects.js";
import { andThen, type Awaitable } from "../util/promises.js";
import { checkIntrospection } from "./costs.js";
import { chooseOperation, DocumentReader, GraphQLRequestError, type ValidDocument } from "./documents.js";
import { formatError, toGraphQLError } from "./errors.js";
import type { GraphQLOptions } from "./persisted.js";
import { Planner } from "./planner.js";
import { buildSchema, type SchemaAdditions } from "./schema/build.js";
import type { Definitions } from "./schema/definitions.js";
import { type Subgraph, withFederation } from "./schema/federation.js";
import { generateDefinitions } from "./schema/generate.js";
import { Resolution } from "./schema/resolution.js";
import type { OperationSource } from "./select-operation.js";
import { serializeResult } from "./serialize-result.js";
import { coerceVariables, NO_VARIABLES } from "./variables.js";

export interface GraphQLRequest {
  readonly query: string;
  readonly variables?: Variables | null | undefined;
  readonly operationName?: string | null | undefined;
}

/** A request that is valid, and ready to run for any caller. */
export interface PreparedOperation {
  readonly valid: ValidDocument;
  readonly source: OperationSource;
  readonly request: GraphQLRequest;
  readonly variables: Variables;
  readonly plan: Plan;
  readonly isForeign: boolean;
}

/** Runs GraphQL operations: by a plan where it can, and otherwise with graphql-js. */
export class GraphQLExecutor {
  readonly #definitions: Definitions;
  readonly #additions: SchemaAdditions | Subgraph;
  readonly #planner: Planner;
  readonly #documents: DocumentReader;
  /** By the object of each execution's variables, which is new every time, even where a server reuses its context. */
  readonly #resolutions = new WeakMap<object, Awaitable<Resolution>>();
  #schema: GraphQLSchema | undefined;

  /** `callerOf` says who is asking, given the context of another server that runs the schema. */
  constructor(
    private readonly runtime: Runtime,
    catalog: Catalog,
    private readonly options: GraphQLOptions &
      SchemaAdditions & { readonly federation?: boolean | undefined },
    private readonly callerOf: (context: unknown) => Awaitable<Caller>,
    problems: Problems,
  ) {
    this.#definitions = generateDefinitions(catalog, problems);
    this.#additions = options.federation
      ? withFederation(this.#definitions, catalog, options, problems)
      : options;
    this.#planner = new Planner(this.#definitions, runtime.limits);
    this.#documents = new DocumentReader(runtime.limits, options.introspection !== false);
  }

  get hasSchema(): boolean {
    return this.#definitions.has("Query") || this.#additions.typeDefs !== undefined;
  }

  get schema(): GraphQLSchema {
    try {
      return (this.#schema ??= buildSchema(this.#definitions, this.#additions, (context, info) =>
        this.#resolutionOf(context, info),
      ));
    } catch (error) {
      const fix = this.hasSchema ? "Correct `typeDefs` or `resolvers`." : "List a resource or a query.";
      throw new DeclarationError([{ serializer: "GraphQL", message: (error as Error).message, fix }]);
    }
  }

  /** The schema as text. A subgraph's is the one for a composer, with its keys. */
  get sdl(): string {
    const { schema } = this;
    return "sdl" in this.#additions ? this.#additions.sdl() : printSchema(schema);
  }

  /** Parses, validates and plans. It throws what `refusalOf` turns into a response. */
  prepare(request: GraphQLRequest): PreparedOperation {
    const { schema } = this;
    const valid = this.#documents.read(schema, request.query);
    const source = chooseOperation(valid, request.operationName);
    const variables = coerceVariables(schema, source.operation, request.variables ?? NO_VARIABLES, {
      nesting: this.runtime.limits.nesting,
      hideSuggestions: this.options.introspection === false,
    });
    const { plan, isForeign } = this.#planner.plan(schema, source, variables);
    if (isForeign) checkIntrospection(schema, plan, variables, this.runtime.limits);
    return { valid, source, request, variables, plan, isForeign };
  }

  /** The body of the response to a request that could not start. */
  refusalOf(error: unknown): object {
    return {
      errors:
        error instanceof GraphQLRequestError
          ? error.errors
          : [toGraphQLError(error, new ErrorMasker(this.runtime.hooks))],
    };
  }

  /** Gives what `use` makes of a writer from the pool that holds the result. */
  run<T>(prepared: PreparedOperation, caller: Caller, use: (result: JsonWriter) => T): Promise<T> {
    const { plan, variables, isForeign } = prepared;
    if (isForeign) return this.#runWithGraphQLJs(prepared, caller).then(use);
    const execution = new Execution(this.runtime, caller, plan.columns);
    const { root, loading } = begin(execution, plan, variables);
    const write = (): T =>
      use(this.runtime.writers.fill((out) => serializeResult(out, execution, plan, root)));
    const recover = (error: unknown): T => use(stoppedResult(execution, error));
    return loading ? loading.finish(write, recover) : execution.guard(write, recover);
  }

  async #runWithGraphQLJs({ valid, request }: PreparedOperation, caller: Caller): Promise<JsonWriter> {
    const resolution = new Resolution(this.runtime, caller, this.#planner);
    const contextValue = {};
    this.#resolutions.set(contextValue, resolution);
    const { execution, committed } = resolution;
    const { operationName, variables: variableValues } = request;
    const write = (result: ExecutionResult): JsonWriter =>
      this.runtime.writers.fill((out) => {
        out.value({ data: result.data, errors: committed.nameIn(result)?.map(formatError) });
        out.checkSize();
      });
    let running: Awaitable<ExecutionResult> | undefined;
    try {
      return await execution.guard(async () => {
        running = execute({
          schema: this.schema,
          document: valid.document,
          operationName: operationName === "" ? null : operationName,
          variableValues,
          contextValue,
        });
        const result = await running;
        execution.checkpoint();
        return write(result);
      });
    } catch (error) {
      const { keys } = committed;
      if (keys.length === 0 || caller.signal?.aborted) return stoppedResult(execution, error);
      // What was written stands, so its results are given if they can be. After a stop the other fields fail at once.
      const result = await Promise.race([running, new Promise<void>((resolve) => setTimeout(resolve))]);
      try {
        if (result) return write(result);
      } catch {
        // They are too large.
      }
      return stoppedResult(execution, error, { committed: keys });
    }
  }

  #resolutionOf(context: unknown, { variableValues }: GraphQLResolveInfo): Awaitable<Resolution> {
    const known = this.#resolutions.get(context as object) ?? this.#resolutions.get(variableValues);
    if (known) return known;
    const start = (caller: Caller): Resolution => {
      const resolution = new Resolution(this.runtime, caller, this.#planner);
      this.#resolutions.set(variableValues, resolution);
      return resolution;
    };
    const starting = andThen(this.callerOf(context), start);
    if (starting instanceof Resolution) return starting;
    const published = starting.then(undefined, (error: unknown) => {
      throw toGraphQLError(error, new ErrorMasker(this.runtime.hooks));
    });
    this.#resolutions.set(variableValues, published);
    return published;
  }
}

/** A refused argument fails every root field, and nothing is loaded. So it is under graphql-js too. */
function begin(
  execution: Execution,
  plan: Plan,
  variables: Variables,
): { root: ResultNode; loading?: PlanExecutor } {
  try {
    const loading = new PlanExecutor(execution, plan, { variables, isPartial: true });
    const root = loading.addRoot({ kind: "object", nullable: true, options: plan.roots }, NO_VARIABLES);
    return { root: root as ResultNode, loading };
  } catch (refusal) {
    const node = plan.roots[0]!;
    return {
      root: new ResultNode(
        node,
        NO_VARIABLES,
        node.loaded.map(() => [new Failure(refusal)]),
        0,
      ),
    };
  }
}

/** A request that is stopped has one error and no data. That is written whatever the limit on a response's size. */
function stoppedResult({ stopped, runtime, caller }: Execution, error: unknown, more?: Members): JsonWriter {
  const isGivenUp = stopped && (!(error instanceof RequestError) || caller.signal?.aborted);
  if (isGivenUp) throw error;
  const out = new JsonWriter();
  out.value({
    data: null,
    errors: [toGraphQLError(error, new ErrorMasker(runtime.hooks, caller.scope), undefined, more)],
  });
  return out;
}
