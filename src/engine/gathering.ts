import { identityOf } from "./identity.js";
import { type Batch, Item } from "./item.js";
import type { Node } from "./plan.js";

/** Gathers the items that one step finds for one node. */
export class Gathering implements Batch {
  readonly items: Item[] = [];
  readonly records: object[] = [];
  readonly columns: unknown[][] = [];
  /** How often the response holds them, since they were last counted. */
  copies = 0;

  /** `known` is given where records are expected to repeat, and each then has one item. */
  constructor(
    readonly node: Node,
    readonly depth: number,
    private readonly known: Map<unknown, Item> | undefined,
  ) {}

  add(record: object, copies: number): Item {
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
    this.items.push(item);
    this.records.push(record);
    return item;
  }
}
