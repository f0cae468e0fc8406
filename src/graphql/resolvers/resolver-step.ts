import {
  type FieldNode,
  getArgumentValues,
  type GraphQLField,
  type GraphQLObjectType,
  type GraphQLResolveInfo,
  type GraphQLSchema,
} from "graphql";
import type { Resolver, ResponsePath, Shape } from "../../engine/plan/selection.js";
import { mapOutcomes, settle } from "../../engine/request/outcome.js";
import { isList, isObject, type Members } from "../../util/objects.js";
import { andThen, ignore } from "../../util/promises.js";
import type { OperationSource } from "../operation.js";
import type { Definitions, UserResolver } from "../schema/definitions.js";
import { completeValue } from "./complete-value.js";
import { callUserResolver } from "./user-resolver.js";

/** A field of an operation that a resolver gives. */
export interface ResolverSite extends OperationSource {
  readonly schema: GraphQLSchema;
  readonly definitions: Definitions;
  readonly parentType: GraphQLObjectType;
  readonly definition: GraphQLField<unknown, unknown>;
  readonly key: string;
  readonly nodes: readonly FieldNode[];
  readonly shape: Shape;
}

/** Makes a resolver a step of a plan. Without one of the user's, it is the field's own, as in introspection. */
export function resolverStep(site: ResolverSite, user: UserResolver | undefined): Resolver {
  const { definitions, definition, nodes, shape } = site;
  return {
    kind: "resolver",
    name: definition.name,
    isIntrospection: !user,
    resolve(execution, parents, { variables: variableValues, context, paths }) {
      const resolveOne = (record: object, index: number): unknown => {
        const parent = paths[index] && record;
        const args = getArgumentValues(definition, nodes[0]!, variableValues);
        const info = infoOf(site, paths[index], variableValues);
        const complete = (value: unknown): unknown =>
          completeValue({ execution, definitions, context, info }, definition.type, value);
        if (!user) return complete(definition.resolve!(parent, args, context, info));
        const call = (): unknown => handleRejections(user.resolve(parent, args, context, info), shape);
        return andThen(callUserResolver(execution, user, parent, call), complete);
      };
      return settle(mapOutcomes(parents, resolveOne));
    },
  };
}

function infoOf(
  { schema, operation, fragments, parentType, definition, key, nodes }: ResolverSite,
  parentPath: ResponsePath | undefined,
  variableValues: Members,
): GraphQLResolveInfo {
  return {
    fieldName: definition.name,
    fieldNodes: nodes,
    returnType: definition.type,
    parentType,
    path: { prev: parentPath, key, typename: parentType.name },
    schema,
    fragments,
    rootValue: undefined,
    operation,
    variableValues,
  };
}

/**
 * A value may hold promises for its fields, and those are awaited only once the whole level has loaded. One that
 * rejects before then would count as unhandled, and end the process. Gives the value as it is.
 */
function handleRejections(value: unknown, shape: Shape): unknown {
  if (value instanceof Promise) value.then((settled) => handleRejections(settled, shape)).catch(ignore);
  else if (shape.kind === "list") {
    if (isList(value) || value instanceof Set)
      for (const element of value) handleRejections(element, shape.element);
  } else if (shape.kind === "object" && isObject(value)) {
    for (const { fields } of shape.options) {
      for (const { field, shape: below } of fields) {
        // Reading the descriptor calls no getter.
        if (field.kind === "resolver")
          handleRejections(Object.getOwnPropertyDescriptor(value, field.name)?.value, below);
      }
    }
  }
  return value;
}
