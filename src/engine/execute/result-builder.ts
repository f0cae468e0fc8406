import type { TypedRecord } from "../../model/typed-record.js";
import { Memo } from "../../util/memo.js";
import type { FieldPlan, ObjectPlan } from "../plan/plan.js";
import type { ResponsePath, Shape } from "../plan/selection.js";
import type { Budget } from "../request/budget.js";
import { Failure, HIDDEN, type Outcome } from "../request/outcome.js";
import { ResultBatch } from "./result-batch.js";
import type { ResultNode } from "./result-node.js";

/** Where in the response a value goes. */
interface Placement {
  readonly depth: number;
  /** How many times the response holds it. */
  readonly copies: number;
  readonly isInList: boolean;
  /** Absent at the root, and where no resolver needs it. */
  readonly path: ResponsePath | undefined;
}

/** Turns resolved values into result nodes, groups those in batches, and counts them against the limits. */
export class ResultBuilder {
  /** Every batch so far, level by level. */
  readonly batches: ResultBatch[] = [];
  /** The batches that the current field is adding to. */
  #open: ResultBatch[] = [];
  readonly #recursiveNodes = new Memo<ObjectPlan, Map<unknown, ResultNode>>();

  /** Without `countsRepeats`, a record counts once, however often it is referred to. */
  constructor(
    private readonly budget: Budget,
    private readonly countsRepeats: boolean,
  ) {}

  /** Gives the same value with nodes in place of objects. */
  addRoot(shape: Shape<ObjectPlan>, value: unknown): unknown {
    const root = this.#add(shape, value, { depth: 0, copies: 1, isInList: false, path: undefined });
    this.#closeBatches();
    return root;
  }

  /** Stores a field's outcome for each node of a batch, with nodes in place of objects. */
  addField(batch: ResultBatch, { slot, shape, selected }: FieldPlan, outcomes: Outcome[]): void {
    batch.columns[slot] = outcomes;
    if (shape.kind === "value") return;
    const { nodes, paths, plan } = batch;
    const depth = batch.depth + 1;
    const uniform = this.#uniformBatch(shape, depth, false);
    for (let index = 0; index < nodes.length; index++) {
      const value = outcomes[index];
      if (!isPresent(value)) continue;
      const copies = this.countsRepeats ? nodes[index]!.copies : 1;
      if (uniform) outcomes[index] = uniform.add(value, copies);
      else {
        const path = plan.tracksPaths
          ? { prev: paths[index], key: selected.key, typename: plan.selection.typename }
          : undefined;
        outcomes[index] = this.#add(shape, value, { depth, copies, isInList: false, path });
      }
    }
    this.#closeBatches();
  }

  #add(shape: Shape<ObjectPlan>, value: unknown, placement: Placement): unknown {
    if (shape.kind === "value" || !isPresent(value)) return value;
    if (shape.kind === "list") return this.#addList(shape.element, value as unknown[], placement);
    const typed = shape.models && (value as TypedRecord);
    const plan = shape.options[typed ? shape.models.indexOf(typed.model) : 0]!;
    const { depth, isInList, copies, path } = placement;
    return (
      plan.selection.failure ??
      this.#batchFor(plan, depth, isInList).add(typed ? typed.record : value, copies, path)
    );
  }

  #addList(
    shape: Shape<ObjectPlan>,
    elements: readonly unknown[],
    { depth, copies, path }: Placement,
  ): unknown[] {
    const uniform = this.#uniformBatch(shape, depth, true);
    const list = new Array<unknown>(elements.length);
    for (let index = 0; index < elements.length; index++) {
      const element = elements[index];
      if (uniform && isPresent(element)) list[index] = uniform.add(element, copies);
      else {
        const elementPath = path && { prev: path, key: index, typename: undefined };
        list[index] = this.#add(shape, element, { depth, copies, isInList: true, path: elementPath });
      }
    }
    // Many parents can share one long list, so the count is checked before it grows out of hand.
    this.#countOpenBatches();
    return list;
  }

  /** A fast path for the usual case: every value is a record of one model, and goes to this batch as it is. */
  #uniformBatch(shape: Shape<ObjectPlan>, depth: number, isInList: boolean): ResultBatch | undefined {
    if (shape.kind !== "object" || shape.models) return undefined;
    const plan = shape.options[0]!;
    return plan.tracksPaths || plan.selection.failure ? undefined : this.#batchFor(plan, depth, isInList);
  }

  #batchFor(plan: ObjectPlan, depth: number, isInList: boolean): ResultBatch {
    for (const batch of this.#open) if (batch.plan === plan) return batch;
    const batch = new ResultBatch(plan, depth, this.#knownNodes(plan, depth, isInList));
    this.#open.push(batch);
    return batch;
  }

  /** A map in which to look for repeated records, if that pays. */
  #knownNodes(plan: ObjectPlan, depth: number, isInList: boolean): Map<unknown, ResultNode> | undefined {
    if (plan.selection.isRecursive) return this.#recursiveNodes.get(plan, () => new Map());
    // In nested lists records seldom repeat, and looking for repeats would cost more than it saves.
    // Where repeats are not counted, they must be found before they can multiply from level to level.
    const expectsRepeats = depth > 0 && (!isInList || (!this.countsRepeats && depth > 1));
    return expectsRepeats && !plan.tracksPaths ? new Map() : undefined;
  }

  #countOpenBatches(): void {
    for (const batch of this.#open) {
      const { plan, uncounted } = batch;
      batch.uncounted = 0;
      if (plan.tracksPaths) this.budget.countResolverCalls(uncounted * (plan.selection.resolverWeight ?? 0));
      this.budget.countShown(plan.model ? uncounted : 0, this.countsRepeats ? uncounted * plan.minBytes : 0);
    }
  }

  #closeBatches(): void {
    this.#countOpenBatches();
    for (const batch of this.#open) {
      if (batch.nodes.length === 0) continue;
      if (batch.plan.selection.isRecursive) this.budget.checkNesting(batch.depth);
      this.batches.push(batch);
    }
    this.#open = [];
  }
}

/** A resolver of the user's may give any value as a parent, even a number. */
function isPresent(value: unknown): value is object {
  return value !== null && value !== undefined && value !== HIDDEN && !(value instanceof Failure);
}
