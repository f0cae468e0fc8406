import {
  defaultFieldResolver,
  defaultTypeResolver,
  getNamedType,
  getNullableType,
  type GraphQLAbstractType,
  type GraphQLField,
  type GraphQLFieldResolver,
  type GraphQLOutputType,
  type GraphQLResolveInfo,
  type GraphQLSchema,
  isAbstractType,
  isIntrospectionType,
  isListType,
  isNonNullType,
  isObjectType,
} from "graphql";
import { admit } from "../../engine/authorize/field-rules.js";
import { resolveField } from "../../engine/execute/resolve-field.js";
import { checkQueryAllowed } from "../../engine/execute/run-query.js";
import { HIDDEN, valueOf } from "../../engine/request/outcome.js";
import { RequestError } from "../../errors/errors.js";
import type { Model } from "../../model/model.js";
import { targetIndex } from "../../model/typed-record.js";
import { isList, type Members } from "../../util/objects.js";
import { andThen, type Awaitable, isPromiseLike } from "../../util/promises.js";
import { isMutationField } from "../committed-mutations.js";
import type { Binding, Definitions } from "./definitions.js";
import { typeNameOf } from "./names.js";
import type { Resolution } from "./resolution.js";

/** Finds or starts the resolution of the operation that a field belongs to. */
export type Resolve = (context: unknown, info: GraphQLResolveInfo) => Awaitable<Resolution>;

type Resolver = GraphQLFieldResolver<unknown, unknown, Members>;

/** Gives each generated field its resolver, and holds the user's own fields to the same rules. */
export function attachResolvers(
  schema: GraphQLSchema,
  definitions: Definitions,
  resolutionOf: Resolve,
): void {
  const guarded =
    (work: (resolution: Resolution, ...args: Parameters<Resolver>) => unknown): Resolver =>
    (parent, args, context, info) =>
      andThen(resolutionOf(context, info), (resolution) => {
        const isMutation = isMutationField(info);
        const fail = (error: unknown): Promise<never> | null =>
          isNonNullType(info.returnType) || isMutation || resolution.isWorthTelling(error)
            ? failLater(resolution.publish(error, info))
            : null;
        const run = (): unknown => work(resolution, parent, args, context, info);
        try {
          resolution.check(info);
          const value = isMutation ? resolution.committed.run(info, run) : run();
          if (!isPromiseLike(value)) return value;
          // Where another list of the same batch has crossed a limit, this one's fields need not be tried.
          const { execution } = resolution;
          return value.then(
            (settled) => (execution.stopped ? fail(execution.stopped.reason) : settled),
            fail,
          );
        } catch (error) {
          return fail(error);
        }
      });

  const generated = (binding: Binding, type: GraphQLOutputType): Resolver => {
    const use = { ...binding, encoding: { graphql: "values" } } as const;
    const { name } = getNamedType(type);
    const holdsRecords = definitions.models.has(name) || definitions.unions.has(name);
    return guarded((resolution, parent, args, _, info) => {
      const bound = resolution.bind(binding, args, info.fieldNodes[0]!);
      return andThen(resolveField(resolution.execution, use, [parent as object], bound), ([outcome]) => {
        const value = outcome === HIDDEN ? null : valueOf(outcome);
        if (holdsRecords) resolution.show(info, countRecords(value));
        else if (typeof value === "string") resolution.execution.show(0, value.length);
        return value;
      });
    });
  };

  const own = (
    field: GraphQLField<unknown, unknown>,
    isMutation: boolean,
    replaced: Binding | undefined,
  ): Resolver => {
    const { resolve = defaultFieldResolver } = field;
    const model = definitions.models.get(getNamedType(field.type).name);
    // It is async because graphql-js itself fails a field whose value does not fit. See `failLater`.
    return guarded(async (resolution, parent, args, context, info) => {
      if (replaced && (await isHidden(resolution, replaced, parent as object))) return null;
      const run = (): unknown => resolve(parent, args, resolution.contextOver(context), info);
      const value: unknown = await (isMutation ? resolution.execution.mutate(run) : run());
      return model ? admitAll(resolution, model, field.type, value) : screen(resolution, field.type, value);
    });
  };

  const resolveType = (type: GraphQLAbstractType): GraphQLAbstractType["resolveType"] => {
    const association = definitions.unions.get(type.name);
    const given = type.resolveType ?? defaultTypeResolver;
    const admitted = guarded(async ({ execution }, record, _, context, info) => {
      const name = await given(record, context, info, type);
      const model = definitions.models.get(name ?? "");
      if (model && admit(execution, model, [record as object]).length === 0)
        throw new RequestError("Not found.", { status: 404 });
      if (model) execution.show(1);
      return name;
    });
    const noted = guarded(({ execution }, record) =>
      typeNameOf(association!.targets[targetIndex(execution, association!, record as object)]!),
    );
    return (record, context, info) => {
      const isGenerated = association && definitions.bindings.get(info.parentType.name)?.has(info.fieldName);
      return (isGenerated ? noted : admitted)(record, {}, context, info) as Promise<string | undefined>;
    };
  };

  for (const type of Object.values(schema.getTypeMap())) {
    if (isAbstractType(type)) type.resolveType = resolveType(type);
    if (!isObjectType(type) || isIntrospectionType(type)) continue;
    const bindings = definitions.bindings.get(type.name);
    for (const field of Object.values(type.getFields())) {
      const binding = bindings?.get(field.name);
      // A resolver of the user's replaces the generated one.
      if (field.resolve) bindings?.delete(field.name);
      field.resolve =
        binding && !field.resolve
          ? generated(binding, field.type)
          : own(field, type === schema.getMutationType(), binding);
    }
  }
}

/** The conditions of a declared field hold whoever resolves it. */
async function isHidden({ execution }: Resolution, { field }: Binding, parent: object): Promise<boolean> {
  if (field.kind === "query") checkQueryAllowed(execution, field);
  if (field.kind !== "attribute" && field.kind !== "association") return false;
  const [outcome] = await resolveField(execution, { field, want: "presence" }, [parent]);
  return valueOf(outcome) !== true;
}

/**
 * When one element of a list fails at once, graphql-js 16 abandons the promises of the others, and
 * if one of those rejects the process ends. So no field fails at once.
 */
function failLater(error: Error): Promise<never> {
  return Promise.reject(error);
}

function countRecords(value: unknown): number {
  if (value === null) return 0;
  return isList(value) ? value.reduce<number>((count, each) => count + countRecords(each), 0) : 1;
}

/** graphql-js would show clients an error that a resolver of the user's returns, or that is in its list. */
function screen(resolution: Resolution, type: GraphQLOutputType, value: unknown): unknown {
  if (value instanceof Error) throw value;
  const nullable = getNullableType(type);
  if (!isListType(nullable) || typeof value !== "object" || value === null || !(Symbol.iterator in value))
    return value;
  return Array.from(value as Iterable<unknown>, (element) =>
    Promise.resolve(element)
      .then((settled) => screen(resolution, nullable.ofType, settled))
      .catch((error: unknown) => failLater(resolution.publish(error))),
  );
}

/** Applies the row rule to what a resolver of the user's gave: a hidden record leaves its list, or is null. */
function admitAll(resolution: Resolution, model: Model, type: GraphQLOutputType, value: unknown): unknown {
  if (value === null || value === undefined) return null;
  if (value instanceof Error) throw value;
  const nullable = getNullableType(type);
  if (!isListType(nullable)) {
    const admitted = admit(resolution.execution, model, [value]);
    resolution.execution.show(admitted.length);
    return admitted[0] ?? null;
  }
  return Promise.all(value as Iterable<unknown>).then(async (elements) => {
    const admitted = await Promise.all(
      elements.map((element) => admitAll(resolution, model, nullable.ofType, element)),
    );
    return admitted.filter((element, index) => element !== null || (elements[index] ?? null) === null);
  });
}
