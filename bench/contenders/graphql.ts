import { buildSchema, type DocumentNode, execute, type GraphQLSchema, parse, validate } from "graphql";
import { type CompiledQuery, compileQuery, isCompiledQuery } from "graphql-jit";
import { CAN_RUN_GRAPHILE } from "../harness/node-version.js";
import type { Store } from "../workloads/store.js";
import type { Scenario } from "../workloads/workloads.js";
import { type Contender, type Contenders, toBytes } from "./contender.js";
import { createLoaders, createSchema, typeDefsFor } from "./graphql-schema.js";

const grafast = CAN_RUN_GRAPHILE ? await import("./grafast.js") : undefined;

export function graphqlPeers({ query, hasRules, isUnseen }: Scenario, store: Store): Contenders {
  const schema = createSchema(store, hasRules);

  /** Parsing, validating and compiling are outside the timing, unless the request is a new one. */
  function prepared<Result>(
    against: GraphQLSchema,
    finish: (document: DocumentNode) => Result,
  ): () => Result {
    const prepare = (): Result => {
      const document = parse(query);
      const [error] = validate(against, document);
      if (error) throw error;
      return finish(document);
    };
    const once = prepare();
    return isUnseen ? prepare : () => once;
  }

  function withGraphqlJs(): Contender {
    const document = prepared(schema, (parsed) => parsed);
    return async () =>
      toBytes(await execute({ schema, document: document(), contextValue: createLoaders(store) }));
  }

  function withJit(stringify: (result: any) => string): Contender {
    const compiled = prepared(schema, (document) => compile(schema, document, false));
    return async () => Buffer.from(stringify(await compiled().query(undefined, createLoaders(store), {})));
  }

  /** graphql-jit's serializer refuses custom scalars, so it is made from a schema that calls them strings. */
  function jitSerializer(): CompiledQuery["stringify"] {
    const withStrings = buildSchema(typeDefsFor(hasRules).replaceAll(": DateTime", ": String"));
    return compile(withStrings, parse(query), true).stringify;
  }

  function withGrafast({ createGrafastSchema, respond }: NonNullable<typeof grafast>): Contenders {
    const contender = (outputDataAsString: boolean): Contender => {
      const planned = createGrafastSchema(store);
      const document = prepared(planned, (parsed) => parsed);
      return () => respond(planned, document(), outputDataAsString);
    };
    return { Grafast: contender(false), "Grafast, string output": contender(true) };
  }

  return {
    "graphql-js": withGraphqlJs(),
    "graphql-jit": withJit(JSON.stringify),
    // A serializer for one query cannot be ready before that query is seen.
    ...(!isUnseen && { "graphql-jit, own serializer": withJit(jitSerializer()) }),
    // Its plans here have no computed attributes or conditions.
    ...(grafast && !hasRules && withGrafast(grafast)),
  };
}

function compile(
  schema: GraphQLSchema,
  document: DocumentNode,
  customJSONSerializer: boolean,
): CompiledQuery {
  const result = compileQuery(schema, document, undefined, { customJSONSerializer });
  if (isCompiledQuery(result)) return result;
  throw new AggregateError(result.errors ?? [], "graphql-jit could not compile the query.");
}
