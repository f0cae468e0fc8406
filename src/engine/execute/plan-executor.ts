import { type Awaitable, isPromiseLike } from "../../util/promises.js";
import type { FieldPlan, ObjectPlan, Plan } from "../plan/plan.js";
import type { Shape, Variables } from "../plan/selection.js";
import type { Execution } from "../request/execution.js";
import { failAll, Failure, orFailAll, type Outcome, valueOf } from "../request/outcome.js";
import { PlanArguments } from "./bind-arguments.js";
import { resolveField } from "./resolve-field.js";
import type { ResultBatch } from "./result-batch.js";
import { ResultBuilder } from "./result-builder.js";

export interface ExecuteOptions {
  readonly variables?: Variables | undefined;
  /** What resolvers are given as their context. */
  readonly context?: unknown;
  /** The layout shows each record once, however often it is referred to. */
  readonly isNormalized?: boolean | undefined;
  /** A failure affects only its own field, as in GraphQL. Otherwise the first one ends the request. */
  readonly isPartial?: boolean | undefined;
}

export interface ExecutionResult {
  /** The root value, with result nodes in place of its objects. */
  readonly data: unknown;
  /** Every node, level by level. */
  readonly batches: readonly ResultBatch[];
}

interface PendingField {
  readonly batch: ResultBatch;
  readonly field: FieldPlan;
  readonly outcomes: PromiseLike<Outcome[]>;
}

/** More values than this would fill the memory before any was counted, so such a level is loaded in parts. */
const MAX_PENDING_VALUES = 500_000;

/** Runs a plan breadth first: each field is resolved once for all the records of its level. */
export class PlanExecutor {
  readonly #arguments: PlanArguments;
  /** In a partial result, a refused argument fails every root field, and nothing is loaded. */
  #refusal: Failure | undefined;

  /** Checks every argument of the plan, so create it before the primary records are fetched. */
  constructor(
    private readonly execution: Execution,
    private readonly plan: Plan,
    private readonly options: ExecuteOptions,
  ) {
    if (execution.caller.trace) execution.caller.trace.plan = plan;
    this.#arguments = new PlanArguments(execution, options.variables ?? {});
    try {
      this.#arguments.checkAll(plan);
    } catch (error) {
      if (!options.isPartial) throw error;
      this.#refusal = new Failure(error);
    }
  }

  /** Loads all that the plan needs below a root value of that shape. Call it inside `execution.run`. */
  async execute(shape: Shape<ObjectPlan>, value: unknown): Promise<ExecutionResult> {
    const { execution } = this;
    const { budget, memory } = execution;
    const results = new ResultBuilder(budget, memory, !this.options.isNormalized && !this.plan.isRecursive);
    const data = memory.isLarge
      ? await execution.runInSlices(results.addRootInSteps(shape, value))
      : results.addRoot(shape, value);
    const pending: PendingField[] = [];
    let pendingValues = 0;
    // The list grows as it is read. What resolves synchronously adds batches that join the current level.
    const { batches } = results;
    for (let next = 0; next < batches.length; next++) {
      const batch = batches[next]!;
      const { loaded } = batch.plan;
      // Within a batch, a pause would split what its fields load together.
      if (memory.isLarge && pending.length === 0 && loaded.length > 0) await execution.pause();
      for (let slot = 0; slot < loaded.length; slot++) {
        const field = loaded[slot]!;
        const outcomes = this.#resolve(batch, field);
        if (!isPromiseLike(outcomes)) results.addField(batch, field, this.#checked(outcomes));
        else {
          pendingValues = batch.nodes.length + (pending.length > 0 ? pendingValues : 0);
          pending.push({ batch, field, outcomes });
          if (pendingValues >= MAX_PENDING_VALUES) await this.#addPending(results, pending);
        }
      }
      if (pending.length > 0 && next === batches.length - 1) await this.#addPending(results, pending);
    }
    this.#arguments.clear();
    return { data, batches };
  }

  /** Waits for all the pending fields, adds their outcomes, and empties the list. */
  async #addPending(results: ResultBuilder, pending: PendingField[]): Promise<void> {
    const { execution } = this;
    // None of them rejects, and waiting for each in turn costs less than `Promise.all`.
    const settled: Outcome[][] = [];
    for (let index = 0; index < pending.length; index++) settled.push(await pending[index]!.outcomes);
    execution.cancellation.checkpoint();
    for (let index = 0; index < pending.length; index++) {
      const { batch, field } = pending[index]!;
      const outcomes = this.#checked(settled[index]!);
      if (!execution.memory.isLarge) results.addField(batch, field, outcomes);
      else await execution.runInSlices(results.addFieldInSteps(batch, field, outcomes));
    }
    pending.length = 0;
  }

  #resolve({ records, paths }: ResultBatch, plan: FieldPlan): Awaitable<Outcome[]> {
    const { selected } = plan;
    const resolver = selected.field.kind === "resolver" ? selected.field : undefined;
    if (this.#refusal && !resolver?.isIntrospection) return failAll(records.length, this.#refusal.error);
    return orFailAll(records.length, () => {
      const input = resolver
        ? { variables: this.#arguments.variables, context: this.options.context, paths }
        : this.#arguments.of(plan);
      return resolveField(this.execution, selected, records, input);
    });
  }

  #checked(outcomes: Outcome[]): Outcome[] {
    if (this.options.isPartial) return outcomes;
    for (let index = 0; index < outcomes.length; index++) valueOf(outcomes[index]);
    return outcomes;
  }
}
