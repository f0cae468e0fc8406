import { type GraphQLSchema, OperationTypeNode, printSchema } from "graphql";
import type { Plan } from "../engine/plan/plan.js";
import type { Variables } from "../engine/plan/selection.js";
import { ErrorMasker } from "../engine/request/error-masker.js";
import { Execution } from "../engine/request/execution.js";
import type { Caller, Runtime } from "../engine/request/runtime.js";
import { DeclarationError } from "../errors/errors.js";
import type { Problems } from "../errors/problems.js";
import type { JsonWriter } from "../json/json-writer.js";
import type { Catalog } from "../model/catalog.js";
import type { Awaitable } from "../util/promises.js";
import { checkIntrospection } from "./costs.js";
import { chooseOperation, DocumentReader, GraphQLRequestError } from "./documents.js";
import { toGraphQLError } from "./errors.js";
import { executeMutation, executeQuery } from "./execute-operation.js";
import type { GraphQLOptions } from "./persisted.js";
import { Planner } from "./planner.js";
import { Resolutions } from "./resolvers/resolution.js";
import { responseWithoutData } from "./response-writer.js";
import { buildSchema, readTypeDefs, type SchemaAdditions } from "./schema/build.js";
import type { Definitions } from "./schema/definitions.js";
import { type Subgraph, withFederation } from "./schema/federation.js";
import { generateDefinitions } from "./schema/generate.js";
import { coerceVariables, NO_VARIABLES } from "./variables.js";

export interface GraphQLRequest {
  /** The text of the GraphQL document. */
  readonly query: string;
  /** The values of its variables. */
  readonly variables?: Variables | null | undefined;
  /** The operation to run, if the document has several. */
  readonly operationName?: string | null | undefined;
}

/** A request that is valid, and ready to run for any caller. */
export interface PreparedOperation {
  readonly type: OperationTypeNode;
  readonly variables: Variables;
  readonly plan: Plan;
}

/** Builds the schema, and runs operations by their plans. */
export class GraphQLExecutor {
  readonly hasSchema: boolean;
  readonly #definitions: Definitions;
  readonly #additions: SchemaAdditions | Subgraph;
  readonly #planner: Planner;
  readonly #documents: DocumentReader;
  readonly #resolutions: Resolutions;
  #schema: GraphQLSchema | undefined;

  /** `callerOf` says who is asking, given the context of another server that runs the schema. */
  constructor(
    private readonly runtime: Runtime,
    catalog: Catalog,
    private readonly options: GraphQLOptions &
      SchemaAdditions & { readonly federation?: boolean | undefined },
    callerOf: (context: unknown) => Awaitable<Caller>,
    problems: Problems,
  ) {
    this.#definitions = generateDefinitions(catalog, problems);
    this.#additions = options.federation
      ? withFederation(this.#definitions, catalog, options, problems)
      : options;
    this.hasSchema = this.#definitions.has("Query") || readTypeDefs(this.#additions.typeDefs).length > 0;
    this.#planner = new Planner(this.#definitions, runtime.limits);
    this.#resolutions = new Resolutions(runtime, this.#planner, callerOf, options.atomicMutations === true);
    this.#documents = new DocumentReader(runtime.limits, options.introspection !== false);
  }

  get schema(): GraphQLSchema {
    try {
      return (this.#schema ??= buildSchema(this.#definitions, this.#additions, this.#resolutions));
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

  /** Parses, validates and plans. It throws what `requestErrorsOf` turns into a response. */
  prepare(request: GraphQLRequest): PreparedOperation {
    const { schema } = this;
    const valid = this.#documents.read(schema, request.query);
    const source = chooseOperation(valid, request.operationName);
    const variables = coerceVariables(schema, source.operation, request.variables ?? NO_VARIABLES, {
      nesting: this.runtime.limits.nesting,
      hideSuggestions: this.options.introspection === false,
    });
    const plan = this.#planner.plan(schema, source, variables);
    checkIntrospection(schema, plan, variables, this.runtime.limits);
    return { type: source.operation.operation, variables, plan };
  }

  /** The body of the response to a request that could not start. */
  requestErrorsOf(error: unknown): object {
    return {
      errors:
        error instanceof GraphQLRequestError
          ? error.errors
          : [toGraphQLError(error, new ErrorMasker(this.runtime.hooks))],
    };
  }

  start({ plan }: PreparedOperation, caller: Caller): Execution {
    return new Execution(this.runtime, caller, plan);
  }

  /** Gives a writer from the pool that holds the response. */
  run({ type, plan, variables }: PreparedOperation, execution: Execution): Promise<JsonWriter> {
    const failure = plan.roots[0]?.selection.failure;
    if (failure) return Promise.resolve(responseWithoutData(execution, failure.error));
    if (type !== OperationTypeNode.MUTATION) return executeQuery(execution, plan, variables);
    return executeMutation(execution, plan, variables, this.options.atomicMutations === true);
  }
}
