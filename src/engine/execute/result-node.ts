import type { CanonicalKey } from "../../sources/contract/key.js";
import type { ObjectPlan, FieldPlan } from "../plan/plan.js";

/** A record at one node of a plan, with everything that was loaded for it. */
export class ResultNode {
  /** How many times the response holds it. */
  copies = 0;
  /** Where the writer last put it, valid while the writer's `epoch` is the same. */
  start = 0;
  end = 0;
  epoch = -1;
  /** Its id, once an adapter has asked for it. */
  id: CanonicalKey | undefined;

  constructor(
    readonly plan: ObjectPlan,
    readonly record: object,
    private readonly columns: Batch["columns"],
    private readonly index: number,
  ) {}

  /** What was loaded for a step: a JSON value, an item, a list of these, null, `HIDDEN` or a `Failure`. */
  at({ slot }: FieldPlan): unknown {
    return slot < 0 ? undefined : this.columns[slot]![this.index];
  }

  writtenAt(start: number, end: number, epoch: number): void {
    this.start = start;
    this.end = end;
    this.epoch = epoch;
  }
}

/** The items that one step found for one node. Their fields are resolved together. */
export interface Batch {
  readonly plan: ObjectPlan;
  readonly nodes: ResultNode[];
  readonly records: object[];
  /** For each of `node.loaded`, the outcome of each item. One array for all spares each item its own. */
  readonly columns: unknown[][];
  readonly depth: number;
}

/** The items in a slot or in a document's primary data, be they one, many or none. */
export function nodesIn(value: unknown): readonly ResultNode[] {
  if (value instanceof ResultNode) return [value];
  return Array.isArray(value) ? (value as ResultNode[]) : [];
}
