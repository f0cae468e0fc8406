import { getVariableValues, type GraphQLSchema, type OperationDefinitionNode } from "graphql";
import type { Variables } from "../engine/plan/selection.js";
import { nestsDeeperThan } from "../util/objects.js";
import { GraphQLRequestError } from "./documents.js";
import { withCode } from "./errors.js";
import { tooNested } from "./operation.js";

export const NO_VARIABLES: Variables = Object.freeze({});

/** https://spec.graphql.org/October2021/#sec-Coercing-Variable-Values */
export function coerceVariables(
  schema: GraphQLSchema,
  { variableDefinitions: definitions }: OperationDefinitionNode,
  given: Variables,
  { nesting, hideSuggestions }: { readonly nesting: number; readonly hideSuggestions: boolean },
): Variables {
  if (!definitions?.length) return NO_VARIABLES;
  if (nestsDeeperThan(given, nesting + 1)) throw tooNested({ nesting });
  // Each message spells out the whole value.
  const { coerced, errors } = getVariableValues(schema, definitions, given, {
    maxErrors: 5,
    hideSuggestions,
  });
  if (errors) throw new GraphQLRequestError(withCode(errors, "BAD_USER_INPUT"));
  return coerced;
}
