import { identityOf } from "../../model/identity.js";
import type { ObjectPlan } from "../plan/plan.js";
import type { ResponsePath } from "../plan/selection.js";
import { ResultNode } from "./result-node.js";

/** The records that one field found for one object plan. Their own fields are resolved together. */
export class ResultBatch {
  readonly nodes: ResultNode[] = [];
  /** Where each node is, if the plan `tracksPaths`. */
  readonly paths: (ResponsePath | undefined)[] = [];
  /** For each of `plan.loaded`, the outcome of each node. One array for all spares each node its own. */
  readonly columns: unknown[][] = [];
  /** How often the response holds the nodes, not yet counted against the limits. */
  uncounted = 0;
  #records: object[] | undefined;

  /** With `known`, a record that repeats has one node. Under `**` it also holds those of earlier levels. */
  constructor(
    readonly plan: ObjectPlan,
    readonly depth: number,
    private readonly known: Map<unknown, ResultNode> | undefined,
  ) {}

  /** Read it only once the batch is complete. */
  get records(): readonly object[] {
    return (this.#records ??= this.nodes.map(({ record }) => record));
  }

  add(record: object, copies: number, path?: ResponsePath): ResultNode {
    const node = this.known ? this.#knownNode(this.known, record) : this.#newNode(record);
    if (this.plan.tracksPaths) this.paths.push(path);
    node.copies += copies;
    this.uncounted += copies;
    return node;
  }

  #knownNode(known: Map<unknown, ResultNode>, record: object): ResultNode {
    const identity = this.plan.isRecursive ? identityOf(this.plan.model, record) : record;
    let node = known.get(identity);
    if (!node) known.set(identity, (node = this.#newNode(record)));
    return node;
  }

  #newNode(record: object): ResultNode {
    const node = new ResultNode(this.plan, record, this.columns, this.nodes.length);
    this.nodes.push(node);
    return node;
  }
}
