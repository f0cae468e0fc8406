import type { CanonicalKey } from "../sources/key.js";
import type { Node } from "./plan.js";

const NO_SLOTS: unknown[] = [];

/** A record at one node of a plan, with everything that was loaded for it. */
export class Item {
  /** For each of `node.loaded`: a JSON value, an item, a list of these, null, `HIDDEN` or a `Failure`. */
  readonly slots: unknown[];
  /** How many times the response holds it. */
  copies = 0;
  /** Where the writer last put it, valid while the writer's `epoch` is the same. */
  start = 0;
  end = 0;
  epoch = -1;
  /** Its id, once an adapter has asked for it. */
  id: CanonicalKey | undefined;

  constructor(
    readonly node: Node,
    readonly record: object,
  ) {
    this.slots = node.loaded.length === 0 ? NO_SLOTS : new Array<unknown>(node.loaded.length);
  }

  writtenAt(start: number, end: number, epoch: number): void {
    this.start = start;
    this.end = end;
    this.epoch = epoch;
  }
}

/** The items that one step found for one node. Their fields are resolved together. */
export interface Batch {
  readonly node: Node;
  readonly items: Item[];
  readonly records: object[];
  readonly depth: number;
}

/** The items in a slot or in a document's primary data, be they one, many or none. */
export function itemsIn(value: unknown): readonly Item[] {
  if (value instanceof Item) return [value];
  return Array.isArray(value) ? (value as Item[]) : [];
}
