import type { CanonicalKey } from "../../sources/contract/key.js";
import type { FieldPlan, ObjectPlan } from "../plan/plan.js";
import { Failure } from "../request/outcome.js";

type Columns = readonly (readonly unknown[])[];

/** A record at one place of a plan, with everything that was loaded for it. */
export class ResultNode {
  // There is one for every record, and a field that is not merely declared would first be set to `undefined`.
  declare readonly plan: ObjectPlan;
  declare readonly record: object;
  declare private readonly columns: Columns;
  declare private readonly index: number;
  /** How many times the response holds it. */
  declare copies: number;
  /** Where the writer last put it, valid while the writer's `epoch` is the same. */
  declare start: number;
  declare end: number;
  declare epoch: number;
  /** Its id, once an adapter has asked for it. */
  declare id: CanonicalKey | undefined;

  constructor(plan: ObjectPlan, record: object, columns: Columns, index: number) {
    this.plan = plan;
    this.record = record;
    this.columns = columns;
    this.index = index;
    this.copies = this.start = this.end = 0;
    this.epoch = -1;
    this.id = undefined;
  }

  /** One whose every loaded field has failed. */
  static failed(plan: ObjectPlan, error: unknown): ResultNode {
    return new ResultNode(
      plan,
      {},
      plan.loaded.map(() => [new Failure(error)]),
      0,
    );
  }

  /** What was loaded for a field: a JSON value, a node, a list of these, null, `HIDDEN` or a `Failure`. */
  at({ slot }: FieldPlan): unknown {
    return slot < 0 ? undefined : this.columns[slot]![this.index];
  }

  writtenAt(start: number, end: number, epoch: number): void {
    this.start = start;
    this.end = end;
    this.epoch = epoch;
  }
}

/** The nodes in a field's value or in a document's primary data, be they one, many or none. */
export function nodesIn(value: unknown): readonly ResultNode[] {
  if (value instanceof ResultNode) return [value];
  return Array.isArray(value) ? (value as ResultNode[]) : [];
}
