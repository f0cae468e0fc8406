import {
  type GraphQLAbstractType,
  GraphQLError,
  type GraphQLLeafType,
  type GraphQLObjectType,
  type GraphQLOutputType,
  type GraphQLResolveInfo,
  isAbstractType,
  isLeafType,
  isListType,
  isNonNullType,
  isObjectType,
  locatedError,
} from "graphql";
import { inspect } from "graphql/jsutils/inspect.js";
import type { Execution } from "../../engine/request/execution.js";
import { Failure, mapOutcomes, type Outcome, settle } from "../../engine/request/outcome.js";
import { TypedRecord } from "../../model/typed-record.js";
import { isList } from "../../util/objects.js";
import type { Awaitable } from "../../util/promises.js";
import type { Definitions } from "../schema/definitions.js";
import { resolveUserType } from "./user-resolver.js";

/** One call of a resolver. */
export interface ResolverCall {
  readonly execution: Execution;
  readonly definitions: Definitions;
  readonly context: unknown;
  readonly info: GraphQLResolveInfo;
}

/**
 * Checks what a resolver gave against its type, with the errors that graphql-js raises. The fields of an object are
 * left to the next level of the plan. https://spec.graphql.org/October2021/#sec-Value-Completion
 */
export function completeValue(
  call: ResolverCall,
  type: GraphQLOutputType,
  value: Outcome,
): Awaitable<Outcome> {
  if (value instanceof Failure) return value;
  if (isNonNullType(type)) {
    if (value !== null && value !== undefined) return completeValue(call, type.ofType, value);
    throw new GraphQLError(`Cannot return null for non-nullable field ${fieldName(call)}.`);
  }
  if (value === null || value === undefined) return null;
  if (isLeafType(type)) return completeLeaf(type, value);
  if (isAbstractType(type)) return completeAbstract(call, type, value);
  if (!isListType(type)) return completeObject(call, type, value);
  if (isList(value))
    return settle(mapOutcomes(value, (element) => completeValue(call, type.ofType, element)));
  throw new GraphQLError(`Expected Iterable, but did not find one for field "${fieldName(call)}".`);
}

function completeLeaf(type: GraphQLLeafType, value: unknown): unknown {
  const serialized = unmasked(() => type.serialize(value));
  if (serialized !== null && serialized !== undefined) return serialized;
  throw new GraphQLError(
    `Expected \`${type.name}.serialize(${inspect(value)})\` to return non-nullable value, returned: ${String(serialized)}`,
  );
}

async function completeAbstract(
  call: ResolverCall,
  type: GraphQLAbstractType,
  value: unknown,
): Promise<TypedRecord<object>> {
  const { execution, definitions, context, info } = call;
  const name = await resolveUserType(execution, definitions, type, [value, context, info]);
  const object = typeof name === "string" ? info.schema.getType(name) : undefined;
  if (!isObjectType(object) || !info.schema.isSubType(type, object))
    throw new GraphQLError(unresolvedType(call, type, name, value));
  await completeObject(call, object, value);
  return new TypedRecord(modelOrType(definitions, object), value as object);
}

/** What tells the members of a union or interface apart in a plan. */
export function modelOrType({ models }: Definitions, type: GraphQLObjectType): object {
  return models.get(type.name) ?? type;
}

function unresolvedType(
  call: ResolverCall,
  { name: abstract }: GraphQLAbstractType,
  name: unknown,
  value: unknown,
): string {
  const must = `Abstract type "${abstract}" must resolve to an Object type at runtime for field "${fieldName(call)}"`;
  if (name === undefined || name === null)
    return `${must}. Either the "${abstract}" type should provide a "resolveType" function or each possible type should provide an "isTypeOf" function.`;
  if (typeof name !== "string") return `${must} with value ${inspect(value)}, received "${inspect(name)}".`;
  const type = call.info.schema.getType(name);
  if (!type)
    return `Abstract type "${abstract}" was resolved to a type "${name}" that does not exist inside the schema.`;
  return isObjectType(type)
    ? `Runtime Object type "${name}" is not a possible type for "${abstract}".`
    : `Abstract type "${abstract}" was resolved to a non-object type "${name}".`;
}

function completeObject({ context, info }: ResolverCall, type: GraphQLObjectType, value: unknown): unknown {
  const { isTypeOf } = type;
  if (!isTypeOf) return value;
  return Promise.resolve(unmasked(() => isTypeOf(value, context, info))).then((fits) => {
    if (fits) return value;
    throw new GraphQLError(`Expected value of type "${type.name}" but got: ${inspect(value)}.`);
  }, throwUnmasked);
}

/** graphql-js shows clients what a scalar or an `isTypeOf` throws. */
function unmasked<T>(run: () => T): T {
  try {
    return run();
  } catch (error) {
    return throwUnmasked(error);
  }
}

function throwUnmasked(error: unknown): never {
  throw locatedError(error, undefined);
}

function fieldName({ info }: ResolverCall): string {
  return `${info.parentType.name}.${info.fieldName}`;
}
