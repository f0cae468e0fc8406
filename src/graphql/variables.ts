import {
  getVariableValues,
  GraphQLScalarType,
  type GraphQLSchema,
  Kind,
  type OperationDefinitionNode,
  type VariableDefinitionNode,
} from "graphql";
import type { Variables } from "../engine/plan/selection.js";
import { type Members, nestsDeeperThan, ownMember, setMember } from "../util/objects.js";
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
  const scalars = plainScalars(schema, definitions, given);
  if (scalars) return scalars;
  if (nestsDeeperThan(given, nesting + 1)) throw tooNested({ nesting });
  // Each message spells out the whole value.
  const { coerced, errors } = getVariableValues(schema, definitions, given, {
    maxErrors: 5,
    hideSuggestions,
  });
  if (errors) throw new GraphQLRequestError(withCode(errors, "BAD_USER_INPUT"));
  return coerced;
}

/** The variables, if each is a text, number or boolean that suits its scalar. Anything else is for graphql-js. */
export function plainScalars(
  schema: GraphQLSchema,
  definitions: readonly VariableDefinitionNode[],
  given: Variables,
): Variables | undefined {
  const coerced: Members = {};
  for (const { variable, type } of definitions) {
    const named = type.kind === Kind.NON_NULL_TYPE ? type.type : type;
    const scalar = named.kind === Kind.NAMED_TYPE && schema.getType(named.name.value);
    const value = ownMember(given, variable.name.value);
    if (!(scalar instanceof GraphQLScalarType) || value === undefined || typeof value === "object")
      return undefined;
    try {
      const parsed = scalar.parseValue(value);
      if (parsed === undefined) return undefined;
      setMember(coerced, variable.name.value, parsed);
    } catch {
      return undefined;
    }
  }
  return coerced;
}
