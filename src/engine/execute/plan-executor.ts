import { LimitError } from "../../errors/errors.js";
import { appended } from "../../util/objects.js";
import { isPromiseLike } from "../../util/promises.js";
import type { ObjectPlan, Plan, FieldPlan } from "../plan/plan.js";
import type { Shape, Variables } from "../plan/selection.js";
import type { Execution, Recover } from "../request/execution.js";
import { failAll, Failure, HIDDEN, type Outcome } from "../request/outcome.js";
import { bindArguments, startField } from "./resolve-field.js";
import { ResultBatch } from "./result-batch.js";
import type { Batch, ResultNode } from "./result-node.js";

export interface ExecuteOptions {
  readonly variables?: Variables | undefined;
  /** The layout shows each record once, however often it is referred to. */
  readonly isNormalized?: boolean | undefined;
  /** A failure spoils only its own field, as in GraphQL. Otherwise the first one ends the request. */
  readonly isPartial?: boolean | undefined;
}

interface Waiting {
  readonly batch: Batch;
  readonly step: FieldPlan;
  readonly outcomes: PromiseLike<Outcome[]>;
}

const NO_VARIABLES: Variables = {};
const NO_COLUMNS: readonly Outcome[][] = [];
/** More values than this would fill the memory before any was counted, so such a level is loaded in parts. */
const MAX_AWAITED = 500_000;

/** Loads everything that a plan needs, level by level, into a graph of items. */
export class PlanExecutor {
  /** Every batch so far, level by level. */
  readonly batches: ResultBatch[] = [];
  /** The checked arguments of each step that has any. */
  readonly #bound: readonly unknown[];
  readonly #countsRepeats: boolean;
  #next = 0;
  #nextStep = 0;
  /** The batches from here on are still being gathered. */
  #firstOpen = 0;
  /** The steps of this level that have yet to answer, if any. */
  #waiting: Waiting[] | undefined;
  #recursed: Map<ObjectPlan, Map<unknown, ResultNode>> | undefined;

  /** Checks every argument of the plan, so that a refusal comes before any source is called. */
  constructor(
    private readonly execution: Execution,
    plan: Plan,
    private readonly options: ExecuteOptions,
  ) {
    if (execution.caller.trace) execution.caller.trace.plan = plan;
    this.#countsRepeats = !options.isNormalized && !plan.isRecursive;
    this.#bound = plan.fieldsWithArguments.map(({ selected }) =>
      bindArguments(execution, selected, selected.arguments!(options.variables ?? NO_VARIABLES)),
    );
  }

  /** Adds the primary data: a value of that shape. It gives the same value with items in place of objects. */
  addRoot(shape: Shape<ObjectPlan>, value: unknown): unknown {
    const adopted = this.#adopt(shape, value, 1, false, 0);
    this.#closeGatherings();
    return adopted;
  }

  /** Loads all that is left, under the request's guard, and gives what `done` then makes. */
  finish<T>(done: () => T, recover?: Recover<T>): Promise<T> {
    return this.execution.guardCallbacks((succeed, fail) => {
      const goOn = (columns: readonly Outcome[][]): void => {
        try {
          this.#endLevel(columns);
          this.#startLevel();
          if (this.#waiting) whenLoaded(this.#waiting, goOn);
          else succeed(done());
        } catch (error) {
          // A step that was started may fail later, and a rejection that nobody handles ends the process.
          if (this.#waiting) whenLoaded(this.#waiting, () => undefined);
          fail(error);
        }
      };
      goOn(NO_COLUMNS);
    }, recover);
  }

  #startLevel(): void {
    // What resolves at once adds batches as we go, and they join this level.
    for (let awaited = 0; this.#next < this.batches.length && awaited < MAX_AWAITED;) {
      const batch = this.batches[this.#next]!;
      const { loaded } = batch.plan;
      if (this.#nextStep === loaded.length) {
        this.#next++;
        this.#nextStep = 0;
        continue;
      }
      const step = loaded[this.#nextStep++]!;
      const bound = step.boundAt < 0 ? undefined : this.#bound[step.boundAt];
      const outcomes = startField(this.execution, step.selected, batch.records, bound);
      if (isPromiseLike(outcomes)) {
        this.#waiting = appended(this.#waiting, { batch, step, outcomes });
        awaited += batch.records.length;
      } else this.#fill(batch, step, outcomes);
    }
  }

  #endLevel(columns: readonly Outcome[][]): void {
    const waiting = this.#waiting;
    if (!waiting) return;
    this.#waiting = undefined;
    this.execution.checkpoint();
    for (let at = 0; at < waiting.length; at++)
      this.#fill(waiting[at]!.batch, waiting[at]!.step, columns[at]!);
  }

  /** The outcomes become the step's column, with items in place of records. */
  #fill({ nodes, columns, depth }: Batch, { slot, shape }: FieldPlan, outcomes: Outcome[]): void {
    columns[slot] = outcomes;
    // Most steps find records of one kind, and for those the gathering is looked up only once.
    const only = this.#onlyGathering(shape, false, depth + 1);
    for (let index = 0; index < nodes.length; index++) {
      const outcome = outcomes[index];
      if (typeof outcome !== "object" || outcome === null) continue;
      if (outcome instanceof Failure) {
        if (this.options.isPartial) continue;
        throw outcome.error;
      }
      const copies = this.#countsRepeats ? nodes[index]!.copies : 1;
      outcomes[index] = only
        ? only.add(outcome, copies)
        : this.#adopt(shape, outcome, copies, false, depth + 1);
    }
    if (shape.kind !== "value") this.#closeGatherings();
  }

  #adopt(
    shape: Shape<ObjectPlan>,
    value: unknown,
    copies: number,
    isInList: boolean,
    depth: number,
  ): unknown {
    if (shape.kind === "value" || value === null || value === HIDDEN || value instanceof Failure)
      return value;
    if (shape.kind === "list") return this.#adoptList(shape.element, value as unknown[], copies, depth);
    const node = shape.options[shape.choose?.(value as object, this.execution) ?? 0]!;
    return this.#gatheringFor(node, isInList, depth).add(value as object, copies);
  }

  #adoptList(
    shape: Shape<ObjectPlan>,
    elements: readonly unknown[],
    copies: number,
    depth: number,
  ): unknown[] {
    const only = this.#onlyGathering(shape, true, depth);
    const items = new Array<unknown>(elements.length);
    for (let index = 0; index < elements.length; index++) {
      const element = elements[index];
      items[index] =
        only && element !== null
          ? only.add(element as object, copies)
          : this.#adopt(shape, element, copies, true, depth);
    }
    // Many parents can share one long list, so the count is checked before it grows out of hand.
    this.#countGathered();
    return items;
  }

  #onlyGathering(shape: Shape<ObjectPlan>, isInList: boolean, depth: number): ResultBatch | undefined {
    return shape.kind === "object" && !shape.choose
      ? this.#gatheringFor(shape.options[0]!, isInList, depth)
      : undefined;
  }

  #gatheringFor(node: ObjectPlan, isInList: boolean, depth: number): ResultBatch {
    const { batches } = this;
    for (let at = this.#firstOpen; at < batches.length; at++)
      if (batches[at]!.plan === node) return batches[at]!;
    // In nested lists records seldom repeat, and looking for repeats would cost more than it saves.
    // Where repeats are not counted, they must be found before they can multiply from level to level.
    const expectsRepeats = depth > 0 && (!isInList || (!this.#countsRepeats && depth > 1));
    const recursed = node.selection.isRecursive ? this.#recursedAt(node) : undefined;
    const gathering = new ResultBatch(node, depth, expectsRepeats, recursed);
    batches.push(gathering);
    return gathering;
  }

  #recursedAt(node: ObjectPlan): Map<unknown, ResultNode> {
    const known =
      (this.#recursed ??= new Map<ObjectPlan, Map<unknown, ResultNode>>()).get(node) ??
      new Map<unknown, ResultNode>();
    this.#recursed.set(node, known);
    return known;
  }

  #countGathered(): void {
    for (let at = this.#firstOpen; at < this.batches.length; at++) {
      const gathering = this.batches[at]!;
      const { model, minBytes } = gathering.plan;
      this.execution.show(
        model ? gathering.copies : 0,
        this.#countsRepeats ? gathering.copies * minBytes : 0,
      );
      gathering.copies = 0;
    }
  }

  #closeGatherings(): void {
    this.#countGathered();
    const { batches } = this;
    // Only the one that was opened in advance can have stayed empty.
    if (batches.length > this.#firstOpen && batches[this.#firstOpen]!.nodes.length === 0)
      batches.splice(this.#firstOpen, 1);
    for (; this.#firstOpen < batches.length; this.#firstOpen++) {
      const { plan, depth } = batches[this.#firstOpen]!;
      if (plan.selection.isRecursive) checkRecursion(this.execution, depth);
    }
  }
}

/** Hands over each step's outcomes once all are there. A step that rejects has failed for each of its records. */
function whenLoaded(waiting: readonly Waiting[], next: (columns: Outcome[][]) => void): void {
  if (waiting.length === 1) void settled(waiting[0]!, (column) => next([column]));
  else void Promise.all(waiting.map((each) => settled(each, (column) => column))).then(next);
}

function settled<T>({ batch, outcomes }: Waiting, next: (column: Outcome[]) => T): PromiseLike<T> {
  return outcomes.then(next, (error) => next(failAll(batch.records.length, error)));
}

/** Under `**` the data decides the depth, and only the limit on nesting bounds it. */
export function checkRecursion(execution: Execution, depth: number): void {
  const { nesting } = execution.limits;
  if (depth > nesting) execution.refuse(new LimitError("nesting", `The records nest deeper than ${nesting}`));
}
