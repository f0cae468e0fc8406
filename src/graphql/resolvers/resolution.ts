import {
  type FieldNode,
  type GraphQLError,
  type GraphQLResolveInfo,
  isNonNullType,
  OperationTypeNode,
} from "graphql";
import { bindArguments, PlanArguments } from "../../engine/execute/bind-arguments.js";
import type { Plan } from "../../engine/plan/plan.js";
import { optionsIn } from "../../engine/plan/selection.js";
import { ASYNC_RESOLVER_WEIGHT } from "../../engine/request/budget.js";
import { ErrorMasker } from "../../engine/request/error-masker.js";
import { Execution } from "../../engine/request/execution.js";
import { Failure, type Outcome, valueOf } from "../../engine/request/outcome.js";
import type { Caller, Runtime } from "../../engine/request/runtime.js";
import { RequestError } from "../../errors/errors.js";
import type { Model } from "../../model/model.js";
import type { TypedRecord } from "../../model/typed-record.js";
import { PairMemo } from "../../util/memo.js";
import { type Members, nestsDeeperThan } from "../../util/objects.js";
import { andThen, type Awaitable } from "../../util/promises.js";
import { CommittedMutations } from "../committed-mutations.js";
import { toGraphQLError } from "../errors.js";
import { takesArguments, toEngineArguments } from "../field-arguments.js";
import { nodesOf, tooNested } from "../operation.js";
import type { Planner } from "../planner.js";
import type { Binding } from "../schema/definitions.js";
import { resolverContext } from "./user-resolver.js";

const MAX_STOP_ERRORS = 100;

export function isMutationField({ operation, path }: GraphQLResolveInfo): boolean {
  return operation.operation === OperationTypeNode.MUTATION && !path.prev;
}

/** One operation while another server runs `gateway.schema` with graphql-js, field by field. */
export class Resolution {
  readonly execution: Execution;
  readonly committed: CommittedMutations;
  /** The last field's memory. It is counted before the next starts, when a refusal leaves no promise unhandled. */
  uncountedBytes = 0;
  readonly #masker: ErrorMasker;
  readonly #bound = new PairMemo<Binding, FieldNode, unknown>();
  /** By the node of a field: the bytes that each of its records takes at least, and its weight. graphql-js calls a resolver for every field. */
  readonly #costs = new Map<FieldNode, { readonly bytes: number; readonly weight: number }>();
  /** graphql-js must be given bare records, so their models wait here for `resolveType`, by the field's path. */
  readonly #models = new PairMemo<object, object, Model[]>();
  #stopErrors = 0;
  #stopError: GraphQLError | undefined;
  #checked: Outcome<true> | undefined;
  #context: object | undefined;

  constructor(
    runtime: Runtime,
    caller: Caller,
    private readonly planner: Planner,
    private readonly hasAtomicMutations: boolean,
  ) {
    this.execution = new Execution(runtime, caller);
    this.execution.memory.needsHeadroom = true;
    this.execution.sessions.hasGaps = true;
    this.committed = new CommittedMutations(this.execution.mutations);
    this.#masker = new ErrorMasker(runtime.hooks, caller.scope);
  }

  /** Checks the limits and arguments of the whole operation at its first field, as a plan does. */
  check(info: GraphQLResolveInfo): void {
    valueOf((this.#checked ??= this.#checkOperation(info)));
    this.execution.cancellation.checkpoint();
  }

  /** Counts a field's records before graphql-js resolves their fields, which may be thousands each. */
  countShown({ fieldNodes }: GraphQLResolveInfo, records: number): void {
    const { budget } = this.execution;
    const { bytes = 0, weight = 0 } = this.#costs.get(fieldNodes[0]!) ?? {};
    budget.countShown(records, records * bytes);
    budget.countResolverCalls(records * weight);
  }

  /** The arguments of a field, bound once however many records it is resolved for. */
  bind(binding: Binding, values: Members, info: GraphQLResolveInfo): unknown {
    const { fieldNodes: nodes, fragments, variableValues: variables } = info;
    const node = nodes[0]!;
    if (!takesArguments(binding, node)) return undefined;
    return this.#bound.get(binding, node, () =>
      bindArguments(
        this.execution,
        binding,
        toEngineArguments(binding, { nodes, fragments, variables }, values),
      ),
    );
  }

  contextOver(serverContext: unknown, { operation }: GraphQLResolveInfo): object {
    const isMutation = operation.operation === OperationTypeNode.MUTATION;
    return (this.#context ??= resolverContext(this.execution, serverContext, isMutation));
  }

  /** Gives the bare record, and keeps its model for `takeModel`. */
  unwrap({ path }: GraphQLResolveInfo, { model, record }: TypedRecord): object {
    this.#models.get(path, record, () => []).push(model);
    return record;
  }

  /** A list may hold one object under several models. graphql-js asks in the order of the list. */
  takeModel({ path }: GraphQLResolveInfo, record: object): Model | undefined {
    const models = this.#models.get(path, record, () => []);
    return models.length > 1 ? models.shift() : models[0];
  }

  /** A time-out or a limit fails every pending field, and the response need not say so 100,000 times. */
  shouldReport(error: unknown): boolean {
    return !this.#isStop(error) || ++this.#stopErrors <= MAX_STOP_ERRORS;
  }

  /** Once the request is stopped every pending field fails, so all but mutations share one error that needs no locating. */
  mask(error: unknown, info?: GraphQLResolveInfo): Error {
    const committed =
      info &&
      this.committed.hiddenBy({
        rootKey: info.path.prev ? undefined : String(info.path.key),
        isNullable: !isNonNullType(info.returnType),
      });
    if (committed?.length) return toGraphQLError(error, this.#masker, undefined, { committed });
    if (!this.#isStop(error) || (info && isMutationField(info))) return toGraphQLError(error, this.#masker);
    return (this.#stopError ??= toGraphQLError(error, this.#masker, []));
  }

  #checkOperation(info: GraphQLResolveInfo): Outcome<true> {
    const { execution } = this;
    const { schema, variableValues } = info;
    try {
      if (nestsDeeperThan(variableValues, execution.limits.nesting + 1)) throw tooNested(execution.limits);
      const plan = this.planner.plan(schema, info, variableValues);
      const mutations = plan.roots.filter(({ fields }) => fields[0]?.selected.field.kind !== "constant");
      // The other server sends each result before the next mutation runs, so none could be taken back.
      if (this.hasAtomicMutations && mutations.length > 1)
        throw new RequestError(
          "This endpoint cannot run several mutations in one transaction. Send them one by one.",
        );
      new PlanArguments(execution, variableValues).checkAll(plan);
      this.#measure(plan);
      return true;
    } catch (error) {
      return new Failure(error);
    }
  }

  #measure({ objects }: Plan): void {
    for (const field of objects.flatMap(({ loaded }) => loaded)) {
      const node = nodesOf(field)[0]!;
      for (const { minBytes, fields, loaded } of optionsIn(field.shape)) {
        const { bytes = Infinity, weight = 0 } = this.#costs.get(node) ?? {};
        this.#costs.set(node, {
          bytes: Math.min(bytes, minBytes),
          weight: Math.max(weight, fields.length + ASYNC_RESOLVER_WEIGHT * loaded.length),
        });
      }
    }
  }

  #isStop(error: unknown): boolean {
    const { stopped } = this.execution.cancellation;
    return stopped !== undefined && stopped.reason === error;
  }
}

/** Finds or starts the resolution of the operation that a field belongs to. */
export class Resolutions {
  /** By the object of each execution's variables, which is new every time, even where a server reuses its context. */
  readonly #byVariables = new WeakMap<object, Awaitable<Resolution>>();

  /** `callerOf` says who is asking, given the other server's context. */
  constructor(
    private readonly runtime: Runtime,
    private readonly planner: Planner,
    private readonly callerOf: (context: unknown) => Awaitable<Caller>,
    private readonly hasAtomicMutations: boolean,
  ) {}

  of(context: unknown, { variableValues }: GraphQLResolveInfo): Awaitable<Resolution> {
    const known = this.#byVariables.get(variableValues);
    if (known) return known;
    const starting = andThen(this.callerOf(context), (caller) => {
      const resolution = new Resolution(this.runtime, caller, this.planner, this.hasAtomicMutations);
      this.#byVariables.set(variableValues, resolution);
      return resolution;
    });
    if (starting instanceof Resolution) return starting;
    const masked = starting.then(undefined, (error: unknown) => {
      throw toGraphQLError(error, new ErrorMasker(this.runtime.hooks));
    });
    this.#byVariables.set(variableValues, masked);
    return masked;
  }
}
