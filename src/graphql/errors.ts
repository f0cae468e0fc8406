import { type ASTNode, GraphQLError, type GraphQLFormattedError, type SourceLocation } from "graphql";
import type { ErrorMasker } from "../engine/request/error-masker.js";

/** An error as a GraphQL client may see it. A `GraphQLError` of the user's is meant for clients, and passes. */
export function toGraphQLError(
  error: unknown,
  masker: ErrorMasker,
  path?: readonly (string | number)[],
  more?: Readonly<Record<string, unknown>>,
): GraphQLError {
  if (error instanceof GraphQLError) {
    return new GraphQLError(error.message, {
      nodes: error.nodes,
      path,
      extensions: { ...error.extensions, ...more },
    });
  }
  const { message, code, id, parameter, limit, faults: inInput } = masker.mask(error);
  const listed = inInput?.map(({ path, code, message }) => ({ path, code, message }));
  const details = Object.entries({ code, id, argument: parameter, limit, faults: listed }).filter(
    ([, value]) => value !== undefined,
  );
  return new GraphQLError(message, { path, extensions: { ...Object.fromEntries(details), ...more } });
}

/** An error as it stands in a response. */
export function formatError(error: GraphQLError): GraphQLFormattedError {
  return error.nodes ? { ...error.toJSON(), locations: locationsOf(error.nodes) } : error.toJSON();
}

export function locationsOf(nodes: readonly ASTNode[]): SourceLocation[] {
  return nodes.flatMap(({ loc }) =>
    loc ? { line: loc.startToken.line, column: loc.startToken.column } : [],
  );
}

/** Gives the errors of graphql-js the code that servers commonly give them. */
export function withCode(errors: readonly GraphQLError[], code: string): object[] {
  return errors.map((error) => ({ ...formatError(error), extensions: { code, ...error.extensions } }));
}
