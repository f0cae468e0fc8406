import {
  defaultFieldResolver,
  defaultTypeResolver,
  getNamedType,
  type GraphQLAbstractType,
  type GraphQLFieldResolver,
  type GraphQLOutputType,
  type GraphQLResolveInfo,
  type GraphQLSchema,
  isAbstractType,
  isIntrospectionType,
  isNonNullType,
  isObjectType,
  isUnionType,
} from "graphql";
import { resolveField } from "../../engine/execute/resolve-field.js";
import { Failure, HIDDEN, valueOf } from "../../engine/request/outcome.js";
import { subtypeFor } from "../../model/subtypes.js";
import { TypedRecord } from "../../model/typed-record.js";
import { isList, type Members } from "../../util/objects.js";
import { andThen, isPromiseLike } from "../../util/promises.js";
import type { Binding, Definitions, UserResolver } from "../schema/definitions.js";
import { objectNameOf } from "../schema/names.js";
import { wantOf } from "../selected-fields.js";
import { isMutationField, type Resolution, type Resolutions } from "./resolution.js";
import { callUserResolver, resolveUserType } from "./user-resolver.js";

// The resolvers of `gateway.schema`, for other servers. The gateway itself runs plans, and calls none of these.

type FieldResolver = GraphQLFieldResolver<unknown, unknown, Members>;
type Work = (resolution: Resolution, ...args: Parameters<FieldResolver>) => unknown;

/** Roughly, what the promises of one field take, here and in graphql-js. */
const PENDING_FIELD_BYTES = 3000;

/** Gives each generated field its resolver, and records and wraps the user's own. */
export function attachResolvers(
  schema: GraphQLSchema,
  definitions: Definitions,
  resolutions: Resolutions,
): void {
  const { bindings, models, userResolvers, typeResolvers } = definitions;
  for (const type of Object.values(schema.getTypeMap())) {
    if (isAbstractType(type)) {
      typeResolvers.set(type.name, type.resolveType ?? defaultTypeResolver);
      const resolve = guarded(resolutions, typeResolver(definitions, type));
      type.resolveType = (value, context, info) =>
        resolve(value, {}, context, info) as Promise<string | undefined>;
    }
    if (!isObjectType(type) || isIntrospectionType(type)) continue;
    for (const field of Object.values(type.getFields())) {
      const binding = bindings.get(type.name)?.get(field.name);
      if (binding && !field.resolve) {
        field.resolve = guarded(resolutions, generatedResolver(definitions, binding, field.type));
        continue;
      }
      const resolver = {
        resolve: field.resolve ?? defaultFieldResolver,
        type: field.type,
        model: models.get(getNamedType(field.type).name),
        isMutation: type === schema.getMutationType(),
        replaces: binding,
      };
      bindings.get(type.name)?.delete(field.name);
      userResolvers.set(`${type.name}.${field.name}`, resolver);
      field.resolve = guarded(resolutions, wrapUserResolver(resolver));
    }
  }
}

/** Holds a resolver to its request's limits, and masks its errors. */
function guarded(resolutions: Resolutions, work: Work): FieldResolver {
  return (parent, args, context, info) =>
    andThen(resolutions.of(context, info), (resolution) => {
      const { cancellation, memory, sessions } = resolution.execution;
      const isMutation = isMutationField(info);
      if (isMutation) sessions.writes = true;
      const isNullable = !isNonNullType(info.returnType);
      const fail = (error: unknown): Promise<never> | null =>
        !isNullable || isMutation || resolution.shouldReport(error)
          ? failLater(resolution.mask(error, info))
          : null;
      const run = (): unknown => work(resolution, parent, args, context, info);
      try {
        resolution.check(info);
        memory.count(resolution.uncountedBytes);
        resolution.uncountedBytes = 0;
        if (isMutation) resolution.committed.start(String(info.path.key), isNullable);
        const value = isMutation ? cancellation.guard(run) : run();
        if (!isPromiseLike(value)) return value;
        // The other server does not say when it is done, so the request counts while any field is pending.
        memory.retain();
        resolution.uncountedBytes = PENDING_FIELD_BYTES;
        // Where another list of the same batch has crossed a limit, this one's fields need not be tried.
        return value.then(
          (settled) => {
            memory.release();
            return cancellation.stopped ? fail(cancellation.stopped.reason) : settled;
          },
          (error: unknown) => {
            memory.release();
            return fail(error);
          },
        );
      } catch (error) {
        return fail(error);
      }
    });
}

function generatedResolver(definitions: Definitions, binding: Binding, type: GraphQLOutputType): Work {
  const { models } = definitions;
  const usual = { ...binding, encoding: { graphql: "values" } } as const;
  const named = getNamedType(type);
  const isUnion = isUnionType(named);
  return (resolution, parent, args, _, info) => {
    const bound = resolution.bind(binding, args, info);
    const want = wantOf(definitions, binding, type, info.fieldNodes, info.fragments);
    const use = want === usual.want ? usual : { ...usual, want };
    return andThen(resolveField(resolution.execution, use, [parent as object], bound), ([outcome]) => {
      const value = outcome === HIDDEN ? null : valueOf(outcome);
      if (isUnion || models.has(named.name)) resolution.countShown(info, countRecords(value));
      else if (typeof value === "string") resolution.execution.budget.countShown(0, value.length);
      return isUnion ? toResolverValue(resolution, info, type, value) : value;
    });
  };
}

function wrapUserResolver(resolver: UserResolver): Work {
  return async (resolution, parent, args, context, info) => {
    const { execution } = resolution;
    const call = (): unknown => resolver.resolve(parent, args, resolution.contextOver(context, info), info);
    const value = await callUserResolver(execution, resolver, parent, call);
    if (resolver.model) execution.budget.countShown(countRecords(value));
    return toResolverValue(resolution, info, resolver.type, value);
  };
}

function typeResolver(definitions: Definitions, type: GraphQLAbstractType): Work {
  const resolveUsers: Work = async ({ execution }, value, _, context, info) => {
    const name = await resolveUserType(execution, definitions, type, [value, context, info]);
    if (definitions.models.has(name ?? "")) execution.budget.countShown(1);
    return name;
  };
  return (resolution, value, args, context, info) => {
    const model = definitions.models.get(type.name) ?? resolution.takeModel(info, value as object);
    return model
      ? objectNameOf(subtypeFor(model, value as object))
      : resolveUsers(resolution, value, args, context, info);
  };
}

/** An engine's value as graphql-js takes it. Each element of a list is a promise, for the reason of `failLater`. */
function toResolverValue(
  resolution: Resolution,
  info: GraphQLResolveInfo,
  type: GraphQLOutputType,
  value: unknown,
): unknown {
  if (value instanceof TypedRecord) return resolution.unwrap(info, value as TypedRecord);
  const list = isNonNullType(type) ? type.ofType : type;
  if (!("ofType" in list) || !isList(value)) return value;
  return value.map((element) =>
    element instanceof Failure
      ? failLater(resolution.mask(element.error))
      : Promise.resolve(toResolverValue(resolution, info, list.ofType, element)),
  );
}

/**
 * When one element of a list fails at once, graphql-js 16 abandons the promises of the others, and
 * if one of those rejects the process ends. So nothing fails at once.
 */
function failLater(error: Error): Promise<never> {
  return Promise.reject(error);
}

function countRecords(value: unknown): number {
  if (value === null || value instanceof Failure) return 0;
  return isList(value) ? value.reduce<number>((count, each) => count + countRecords(each), 0) : 1;
}
