import { type ASTNode, GraphQLError } from "graphql";
import type { Faults } from "../engine/faults.js";

/** An error as a GraphQL client may see it. A `GraphQLError` of the user's is meant for clients, and passes. */
export function toGraphQLError(
  error: unknown,
  faults: Faults,
  nodes?: readonly ASTNode[],
  path?: readonly (string | number)[],
): GraphQLError {
  if (error instanceof GraphQLError) {
    return new GraphQLError(error.message, {
      nodes: error.nodes ?? nodes,
      path,
      extensions: error.extensions,
    });
  }
  const { message, code, id, parameter, limit } = faults.publish(error);
  const details = Object.entries({ code, id, argument: parameter, limit }).filter(
    ([, value]) => value !== undefined,
  );
  return new GraphQLError(message, { nodes, path, extensions: Object.fromEntries(details) });
}

/** Gives the errors of graphql-js the code that servers commonly give them. */
export function withCode(errors: readonly GraphQLError[], code: string): object[] {
  return errors.map((error) => ({ ...error.toJSON(), extensions: { code, ...error.extensions } }));
}
