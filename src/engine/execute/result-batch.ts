import { identityOf } from "../../model/identity.js";
import { appended } from "../../util/objects.js";
import type { Node } from "../plan/plan.js";
import { type Batch, Item } from "./result-node.js";

/** `appended` never adds to an empty list, so all can share one. */
const NONE: never[] = [];

/** Gathers the items that one step finds for one node. */
export class Gathering implements Batch {
  items: Item[] = NONE;
  records: object[] = NONE;
  readonly columns: unknown[][];
  /** How often the response holds them, since they were last counted. */
  copies = 0;

  /** Where records are expected to repeat, each has one item. Under `**`, `known` has those of earlier levels. */
  constructor(
    readonly node: Node,
    readonly depth: number,
    private readonly expectsRepeats: boolean,
    private known: Map<unknown, Item> | undefined,
  ) {
    this.columns = new Array<unknown[]>(node.loaded.length);
  }

  add(record: object, copies: number): Item {
    // A lone record needs no map.
    if (this.expectsRepeats && !this.known && this.items.length > 0)
      this.known = new Map([[this.records[0], this.items[0]!]]);
    const item = this.known ? this.#knownItem(this.known, record) : this.#newItem(record);
    item.copies += copies;
    this.copies += copies;
    return item;
  }

  #knownItem(known: Map<unknown, Item>, record: object): Item {
    const identity = this.node.selection.isRecursive ? identityOf(this.node.model, record) : record;
    let item = known.get(identity);
    if (!item) known.set(identity, (item = this.#newItem(record)));
    return item;
  }

  #newItem(record: object): Item {
    const item = new Item(this.node, record, this.columns, this.items.length);
    this.items = appended(this.items, item);
    this.records = appended(this.records, record);
    return item;
  }
}
