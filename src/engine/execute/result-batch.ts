import { identityOf } from "../../model/identity.js";
import { appended } from "../../util/objects.js";
import type { ObjectPlan } from "../plan/plan.js";
import { type Batch, ResultNode } from "./result-node.js";

/** `appended` never adds to an empty list, so all can share one. */
const NONE: never[] = [];

/** Gathers the items that one step finds for one node. */
export class ResultBatch implements Batch {
  nodes: ResultNode[] = NONE;
  records: object[] = NONE;
  readonly columns: unknown[][];
  /** How often the response holds them, since they were last counted. */
  copies = 0;

  /** Where records are expected to repeat, each has one item. Under `**`, `known` has those of earlier levels. */
  constructor(
    readonly plan: ObjectPlan,
    readonly depth: number,
    private readonly expectsRepeats: boolean,
    private known: Map<unknown, ResultNode> | undefined,
  ) {
    this.columns = new Array<unknown[]>(plan.loaded.length);
  }

  add(record: object, copies: number): ResultNode {
    // A lone record needs no map.
    if (this.expectsRepeats && !this.known && this.nodes.length > 0)
      this.known = new Map([[this.records[0], this.nodes[0]!]]);
    const item = this.known ? this.#knownItem(this.known, record) : this.#newItem(record);
    item.copies += copies;
    this.copies += copies;
    return item;
  }

  #knownItem(known: Map<unknown, ResultNode>, record: object): ResultNode {
    const identity = this.plan.selection.isRecursive ? identityOf(this.plan.model, record) : record;
    let item = known.get(identity);
    if (!item) known.set(identity, (item = this.#newItem(record)));
    return item;
  }

  #newItem(record: object): ResultNode {
    const item = new ResultNode(this.plan, record, this.columns, this.nodes.length);
    this.nodes = appended(this.nodes, item);
    this.records = appended(this.records, record);
    return item;
  }
}
