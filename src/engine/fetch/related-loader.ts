import type { Measure } from "../../sources/contract/aggregate.js";
import type { Condition } from "../../sources/contract/condition.js";
import type { Relation, Rows } from "../../sources/contract/source.js";
import type { Execution } from "../request/execution.js";
import type { Outcome } from "../request/outcome.js";

/**
 * Loads, in batches, what conditions and orders need where they are applied in memory. Loading applies conditions
 * in turn, so the code on either side knows the other only by this interface.
 */
export interface RelatedLoader {
  readonly execution: Execution;
  /** Each parent's related records within the relation's `where`, whole and in the association's order. */
  records(relation: Relation, parents: Rows, where?: Condition): Promise<Outcome<Rows>[]>;
  /** A measure over each parent's related records. */
  measure(relation: Relation, measure: Measure, parents: Rows): Promise<Outcome[]>;
}
