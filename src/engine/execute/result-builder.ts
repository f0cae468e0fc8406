import { subtypeFor } from "../../model/subtypes.js";
import type { TypedRecord } from "../../model/typed-record.js";
import { Memo } from "../../util/memo.js";
import type { Steps } from "../../util/steps.js";
import type { FieldPlan, ObjectPlan } from "../plan/plan.js";
import type { ResponsePath, Shape } from "../plan/selection.js";
import type { Budget } from "../request/budget.js";
import { Failure, HIDDEN, type Outcome } from "../request/outcome.js";
import type { RequestMemory } from "../request/request-memory.js";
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

const ROOT: Placement = { depth: 0, copies: 1, isInList: false, path: undefined };
const VALUES_PER_STEP = 1000;

// Roughly, what stays in memory until the response is written.
/** A node, and its places in its batch and its list. */
const NODE_BYTES = 128;
/** One field's outcome for one node, without its value. */
const OUTCOME_BYTES = 16;

/** Turns resolved values into result nodes, groups those in batches, and counts them against the limits. */
export class ResultBuilder {
  /** Every batch so far, level by level. */
  readonly batches: ResultBatch[] = [];
  /** The batches that the current field is adding to. */
  #open: ResultBatch[] = [];
  /** The current field, and how many records it has added. */
  #field: object | undefined;
  #fieldRecords = 0;
  readonly #recursiveNodes = new Memo<ObjectPlan, Map<unknown, ResultNode>>();

  /** Without `countsRepeats`, a record counts once, however often it is referred to. */
  constructor(
    private readonly budget: Budget,
    private readonly memory: RequestMemory,
    private readonly countsRepeats: boolean,
  ) {}

  /** Gives the same value with nodes in place of objects. */
  addRoot(shape: Shape<ObjectPlan>, value: unknown): unknown {
    const root = this.#add(shape, value, ROOT);
    this.#closeBatches();
    return root;
  }

  *addRootInSteps(shape: Shape<ObjectPlan>, value: unknown): Steps<unknown> {
    const root = yield* this.#addInSteps(shape, value, ROOT);
    this.#closeBatches();
    return root;
  }

  /** Stores a field's outcome for each node of a batch, with nodes in place of objects. */
  addField(batch: ResultBatch, field: FieldPlan, outcomes: Outcome[]): void {
    if (!this.#openField(batch, field, outcomes)) return;
    this.#addOutcomes(batch, field, outcomes, 0, batch.nodes.length);
    this.#closeBatches();
  }

  *addFieldInSteps(batch: ResultBatch, field: FieldPlan, outcomes: Outcome[]): Steps {
    if (!this.#openField(batch, field, outcomes)) return;
    const { length } = batch.nodes;
    if (field.shape.kind === "list") {
      for (let index = 0; index < length; index++) {
        const placement = this.#placeBelow(batch, field, index);
        outcomes[index] = yield* this.#addInSteps(field.shape, outcomes[index], placement);
        if (index % VALUES_PER_STEP === 0) yield;
      }
    } else {
      for (let from = 0; from < length; from += VALUES_PER_STEP) {
        this.#addOutcomes(batch, field, outcomes, from, Math.min(from + VALUES_PER_STEP, length));
        yield;
      }
    }
    this.#closeBatches();
  }

  #addOutcomes(batch: ResultBatch, field: FieldPlan, outcomes: Outcome[], from: number, to: number): void {
    const { nodes } = batch;
    const uniform = this.#uniformBatch(field.shape, batch.depth + 1, false);
    for (let index = from; index < to; index++) {
      const value = outcomes[index];
      if (!isPresent(value)) continue;
      outcomes[index] = uniform
        ? uniform.add(value, this.countsRepeats ? nodes[index]!.copies : 1)
        : this.#add(field.shape, value, this.#placeBelow(batch, field, index));
    }
  }

  /** Says whether the outcomes hold objects, which are still to be added. */
  #openField(batch: ResultBatch, { slot, shape, selected }: FieldPlan, outcomes: Outcome[]): boolean {
    batch.columns[slot] = outcomes;
    this.#field = selected.field;
    this.#fieldRecords = 0;
    if (shape.kind === "value") this.memory.count(sizeOfValues(outcomes));
    return shape.kind !== "value";
  }

  #placeBelow({ nodes, paths, plan, depth }: ResultBatch, { selected }: FieldPlan, index: number): Placement {
    const path = plan.tracksPaths
      ? { prev: paths[index], key: selected.key, typename: plan.selection.typename }
      : undefined;
    return { depth: depth + 1, copies: this.countsRepeats ? nodes[index]!.copies : 1, isInList: false, path };
  }

  *#addInSteps(shape: Shape<ObjectPlan>, value: unknown, placement: Placement): Steps<unknown> {
    if (shape.kind !== "list" || !isPresent(value)) return this.#add(shape, value, placement);
    const elements = value as unknown[];
    const list = new Array<unknown>(elements.length);
    for (let from = 0; from < list.length; from += VALUES_PER_STEP) {
      this.#fillList(
        list,
        shape.element,
        elements,
        placement,
        from,
        Math.min(from + VALUES_PER_STEP, list.length),
      );
      yield;
    }
    return list;
  }

  #add(shape: Shape<ObjectPlan>, value: unknown, placement: Placement): unknown {
    if (shape.kind === "value" || !isPresent(value)) return value;
    if (shape.kind === "list") {
      const { length } = value as unknown[];
      return this.#fillList(
        new Array<unknown>(length),
        shape.element,
        value as unknown[],
        placement,
        0,
        length,
      );
    }
    const typed = shape.models && (value as TypedRecord);
    const record = typed ? typed.record : value;
    const declared = shape.options[typed ? shape.models.indexOf(typed.model) : 0]!;
    const plan = declared.subtypes?.get(subtypeFor(declared.model!, record)) ?? declared;
    const { depth, isInList, copies, path } = placement;
    return plan.selection.failure ?? this.#batchFor(plan, depth, isInList).add(record, copies, path);
  }

  #fillList(
    list: unknown[],
    shape: Shape<ObjectPlan>,
    elements: readonly unknown[],
    { depth, copies, path }: Placement,
    from: number,
    to: number,
  ): unknown[] {
    const uniform = this.#uniformBatch(shape, depth, true);
    for (let index = from; index < to; index++) {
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
    return plan.tracksPaths || plan.selection.failure || plan.subtypes
      ? undefined
      : this.#batchFor(plan, depth, isInList);
  }

  #batchFor(plan: ObjectPlan, depth: number, isInList: boolean): ResultBatch {
    for (const batch of this.#open) if (batch.plan === plan) return batch;
    const batch = new ResultBatch(plan, depth, this.#knownNodes(plan, depth, isInList));
    this.#open.push(batch);
    return batch;
  }

  /** A map in which to look for repeated records, if that pays. */
  #knownNodes(plan: ObjectPlan, depth: number, isInList: boolean): Map<unknown, ResultNode> | undefined {
    if (plan.isRecursive) return this.#recursiveNodes.get(plan, () => new Map());
    // In nested lists records seldom repeat, and looking for repeats would cost more than it saves.
    // Where repeats are not counted, they must be found before they can multiply from level to level.
    const expectsRepeats = depth > 0 && (!isInList || (!this.countsRepeats && depth > 1));
    return expectsRepeats && !plan.tracksPaths ? new Map() : undefined;
  }

  #countOpenBatches(): void {
    for (const batch of this.#open) {
      const { plan, uncounted } = batch;
      batch.uncounted = 0;
      if (this.#field && plan.model) this.budget.noteRecords((this.#fieldRecords += uncounted), this.#field);
      if (plan.tracksPaths) this.budget.countResolverCalls(uncounted * (plan.selection.resolverWeight ?? 0));
      this.budget.countShown(plan.model ? uncounted : 0, this.countsRepeats ? uncounted * plan.minBytes : 0);
    }
  }

  #closeBatches(): void {
    this.#countOpenBatches();
    for (const batch of this.#open) {
      if (batch.nodes.length === 0) continue;
      if (batch.plan.isRecursive) this.budget.checkNesting(batch.depth);
      this.memory.count(batch.nodes.length * (NODE_BYTES + batch.plan.loaded.length * OUTCOME_BYTES));
      this.batches.push(batch);
    }
    this.#open = [];
  }
}

/** Only texts are measured: they are what can be large, and cost nothing to measure. */
function sizeOfValues(values: readonly Outcome[]): number {
  let bytes = 0;
  for (let index = 0; index < values.length; index++) {
    const value = values[index];
    if (typeof value === "string") bytes += value.length;
  }
  return bytes;
}

/** A resolver of the user's may give any value as a parent, even a number. */
function isPresent(value: unknown): value is object {
  return value !== null && value !== undefined && value !== HIDDEN && !(value instanceof Failure);
}
