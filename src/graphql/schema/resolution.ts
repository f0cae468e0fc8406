import type { FieldNode, GraphQLResolveInfo } from "graphql";
import { PlanExecutor } from "../../engine/execute/plan-executor.js";
import { bindArguments } from "../../engine/execute/resolve-field.js";
import { UserContext } from "../../engine/execute/run-query.js";
import type { Plan } from "../../engine/plan/plan.js";
import { optionsIn } from "../../engine/plan/selection.js";
import { ErrorMasker } from "../../engine/request/error-masker.js";
import { Execution } from "../../engine/request/execution.js";
import { DEFAULT_LIMITS } from "../../engine/request/limits.js";
import type { Caller, Runtime } from "../../engine/request/runtime.js";
import { LimitError } from "../../errors/errors.js";
import { type Members, nestsDeeperThan } from "../../util/objects.js";
import { CommittedMutations, isMutationField } from "../committed-mutations.js";
import { toGraphQLError } from "../errors.js";
import type { Planner } from "../planner.js";
import { takesArguments, toEngineArguments, tooNested } from "../select-operation.js";
import type { Binding } from "./definitions.js";

/**
 * graphql-js holds every value as an object's member, and promises for each that it waits for, so it would
 * run out of memory well within the limit on bytes. A plain field has an effort of 1, and one that waits, this.
 */
const EFFORT_PER_RECORD = 10;
const MAX_STOPS_TOLD = 100;

/** One operation while graphql-js runs it. */
export class Resolution {
  readonly execution: Execution;
  readonly faults: ErrorMasker;
  readonly committed: CommittedMutations;
  readonly #bound = new Map<Binding, Map<FieldNode, unknown>>();
  /** By the node of a field: the bytes that each of its records takes at least, and its effort. */
  readonly #costs = new Map<FieldNode, { readonly bytes: number; readonly effort: number }>();
  #effort = 0;
  #stopsTold = 0;
  #verdict: { readonly refusal?: unknown } | undefined;
  #context: object | undefined;

  constructor(
    runtime: Runtime,
    caller: Caller,
    private readonly planner: Planner,
  ) {
    this.execution = new Execution(runtime, caller);
    this.committed = new CommittedMutations(this.execution);
    this.faults = new ErrorMasker(runtime.hooks, caller.scope);
  }

  /** Checks the limits and arguments of the whole operation at its first field, as the planned path does. */
  check(info: GraphQLResolveInfo): void {
    if (!this.#verdict) {
      try {
        const { limits } = this.execution;
        if (nestsDeeperThan(info.variableValues, limits.nesting + 1)) throw tooNested(limits);
        const { plan } = this.planner.plan(info.schema, info, info.variableValues);
        new PlanExecutor(this.execution, plan, { variables: info.variableValues });
        this.#measure(plan);
        this.#verdict = {};
      } catch (refusal) {
        this.#verdict = { refusal };
      }
    }
    if ("refusal" in this.#verdict) throw this.#verdict.refusal;
    this.execution.checkpoint();
  }

  /** Counts a field's records before graphql-js resolves their fields, which may be thousands each. */
  show({ fieldNodes }: GraphQLResolveInfo, records: number): void {
    const { execution } = this;
    const { bytes = 0, effort = 0 } = this.#costs.get(fieldNodes[0]!) ?? {};
    execution.show(records, records * bytes);
    this.#effort += records * effort;
    if (this.#effort > EFFORT_PER_RECORD * Math.max(execution.limits.records, DEFAULT_LIMITS.records))
      execution.refuse(new LimitError("records", "The request's records have too many fields between them"));
  }

  #measure({ objects }: Plan): void {
    for (const { selected, shape } of objects.flatMap(({ loaded }) => loaded)) {
      if (shape.kind === "value") continue;
      const node = (selected.note as readonly FieldNode[])[0]!;
      for (const { minBytes, fields, loaded } of optionsIn(shape)) {
        const { bytes = Infinity, effort = 0 } = this.#costs.get(node) ?? {};
        this.#costs.set(node, {
          bytes: Math.min(bytes, minBytes),
          effort: Math.max(effort, fields.length + EFFORT_PER_RECORD * loaded.length),
        });
      }
    }
  }

  /** The arguments of a field, bound once however many records it is resolved for. */
  bind(binding: Binding, values: Members, node: FieldNode): unknown {
    if (!takesArguments(binding, node)) return undefined;
    const byNode = this.#bound.get(binding) ?? new Map<FieldNode, unknown>();
    this.#bound.set(binding, byNode);
    if (!byNode.has(node))
      byNode.set(node, bindArguments(this.execution, binding, toEngineArguments(binding, node, values)));
    return byNode.get(node);
  }

  /** For the user's resolvers: the server's own context, with ours laid over it. */
  contextOver(serverContext: unknown): object {
    const ours = new UserContext(this.execution);
    const members = ["scope", "options", "signal", "header", "find"] as const;
    return (this.#context ??= Object.create(
      typeof serverContext === "object" ? serverContext : null,
      Object.fromEntries(members.map((name) => [name, { get: (): unknown => ours[name], enumerable: true }])),
    ) as object);
  }

  /** A stop fails every pending field, and the response need not say so 100,000 times. */
  isWorthTelling(error: unknown): boolean {
    return !this.#isStop(error) || ++this.#stopsTold <= MAX_STOPS_TOLD;
  }

  #isStop(error: unknown): boolean {
    return this.execution.stopped !== undefined && this.execution.stopped.reason === error;
  }

  /** Once the request is stopped every pending field fails, so all but mutations share one error that needs no locating. */
  publish(error: unknown, info?: GraphQLResolveInfo): Error {
    const committed = info && this.committed.hiddenBy(info);
    if (committed?.length) return toGraphQLError(error, this.faults, undefined, { committed });
    if (!this.#isStop(error) || (info && isMutationField(info))) return toGraphQLError(error, this.faults);
    return this.execution.once(Resolution, () => toGraphQLError(error, this.faults, []));
  }
}
