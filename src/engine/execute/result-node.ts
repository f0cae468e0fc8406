import type { CanonicalKey } from "../../sources/contract/key.js";
import type { FieldPlan, ObjectPlan } from "../plan/plan.js";
import { Failure } from "../request/outcome.js";

/** A record at one place of a plan, with everything that was loaded for it. */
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
    private readonly columns: readonly (readonly unknown[])[],
    private readonly index: number,
  ) {}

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
