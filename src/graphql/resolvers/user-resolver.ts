import {
  getNullableType,
  type GraphQLAbstractType,
  type GraphQLOutputType,
  type GraphQLResolveInfo,
  isListType,
} from "graphql";
import { checkQueryAllowed } from "../../engine/authorize/operation-rules.js";
import { resolveField } from "../../engine/execute/resolve-field.js";
import { filterAuthorized } from "../../engine/fetch/authorize.js";
import { runUserMutation, UserMutationContext } from "../../engine/mutate/user-mutation.js";
import type { Execution } from "../../engine/request/execution.js";
import { Failure, HIDDEN, mapOutcomes, type Outcome, settle, valueOf } from "../../engine/request/outcome.js";
import { kindOf } from "../../errors/describe.js";
import { RequestError, SerigraphError } from "../../errors/errors.js";
import type { Model } from "../../model/model.js";
import { subtypeFor } from "../../model/subtypes.js";
import { isList, type Members } from "../../util/objects.js";
import { andThen, type Awaitable, isPromiseLike } from "../../util/promises.js";
import type { Binding, Definitions, UserResolver } from "../schema/definitions.js";
import { objectNameOf } from "../schema/names.js";

// Holds users' resolvers to the declared rules. Plans and the resolvers of `gateway.schema` both call them through here.

/** Gives the value of `call` without the records that the caller may not see. A list may hold `Failure`s. */
export function callUserResolver(
  execution: Execution,
  { type, model, isMutation, replaces }: UserResolver,
  parent: unknown,
  call: () => unknown,
): Awaitable<unknown> {
  execution.cancellation.checkpoint();
  // Most resolvers are synchronous and run for every record, so those make no promise.
  return andThen(replaces ? isHidden(execution, replaces, parent as object) : false, (hidden) => {
    if (hidden) return null;
    const settling = settleValue(type, isMutation ? runUserMutation(execution, call) : call());
    if (!model) return andThen(settling, valueOf);
    return andThen(settling, async (outcome) => {
      const visible = await withoutHidden(execution, model, type, outcome);
      return visible === HIDDEN ? null : visible;
    });
  });
}

/** The name of a value's type in a union or interface. A record that the caller may not see is not found. */
export async function resolveUserType(
  execution: Execution,
  { typeResolvers, models }: Definitions,
  type: GraphQLAbstractType,
  [value, context, info]: readonly [unknown, unknown, GraphQLResolveInfo],
): Promise<string | undefined> {
  // The records of a serializer's own interface have been authorized, and their type column says what they are.
  const base = models.get(type.name);
  if (base) return objectNameOf(subtypeFor(base, value as object));
  const name = await typeResolvers.get(type.name)!(value, context, info, type);
  const model = models.get(name ?? "");
  if (model && !(await isVisible(execution, model, value)))
    throw new RequestError("Not found.", { status: 404 });
  return name;
}

/** The context of users' resolvers: the server's own, with ours laid over it. */
export function resolverContext(execution: Execution, serverContext: unknown, isMutation: boolean): object {
  const ours = new UserMutationContext(execution);
  const members = ["scope", "options", "signal", "header", "find"] as const;
  const server = typeof serverContext === "object" ? serverContext : null;
  const context = Object.create(
    server,
    Object.fromEntries(members.map((name) => [name, { get: (): unknown => ours[name], enumerable: true }])),
  ) as Members;
  // Applications had contexts with a `transaction` of their own before there was ours, and theirs stays.
  if (isMutation && !("transaction" in context)) context.transaction = ours.transaction;
  return context;
}

/** The conditions of a declared field hold whoever resolves it. */
async function isHidden(execution: Execution, { field }: Binding, parent: object): Promise<boolean> {
  if (field.kind === "query") checkQueryAllowed(execution, field);
  if (field.kind !== "attribute" && field.kind !== "association") return false;
  const [outcome] = await resolveField(execution, { field, want: "presence" }, [parent]);
  return valueOf(outcome) !== true;
}

/** Waits for a value and for the elements of its lists. An error, whether thrown or returned, becomes a `Failure`. */
function settleValue(type: GraphQLOutputType, value: unknown): Awaitable<Outcome> {
  if (isPromiseLike(value)) {
    return Promise.resolve(value)
      .then((settled) => settleValue(type, settled))
      .catch((error: unknown) => new Failure(error));
  }
  if (value instanceof Error) return new Failure(value);
  const list = getNullableType(type);
  if (!isListType(list) || typeof value !== "object" || value === null || !(Symbol.iterator in value))
    return value ?? null;
  return settle(
    mapOutcomes([...(value as Iterable<unknown>)], (element) => settleValue(list.ofType, element)),
  );
}

/** A hidden record leaves its list, or else is `HIDDEN`. A list of records fails as a whole. */
async function withoutHidden(
  execution: Execution,
  model: Model,
  type: GraphQLOutputType,
  outcome: Outcome,
): Promise<unknown> {
  const value = valueOf(outcome);
  const list = getNullableType(type);
  if (value === null) return null;
  if (!isListType(list)) return (await isVisible(execution, model, value)) ? value : HIDDEN;
  if (!isList(value))
    throw new SerigraphError(`A resolver must give a list of ${model.name}, but gave ${kindOf(value)}.`);
  const elements = await Promise.all(
    value.map((element) => withoutHidden(execution, model, list.ofType, element)),
  );
  return elements.filter((element) => element !== HIDDEN);
}

async function isVisible(execution: Execution, model: Model, record: unknown): Promise<boolean> {
  return (await filterAuthorized(execution, model, [record as object])).length > 0;
}
