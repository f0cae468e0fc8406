import { RequestError } from "../../errors/errors.js";
import { allOf, anyOf, type Condition } from "../../sources/contract/condition.js";
import type { Position, Rows } from "../../sources/contract/source.js";
import { filterRecords } from "../../sources/evaluate/evaluate.js";
import { type Criteria, reversedOrder } from "../arguments/criteria.js";
import { describePosition, isPosition } from "../arguments/cursor.js";
import type { Anchor } from "../arguments/cursor-style.js";
import type { AnchoredPaging, Paging } from "../arguments/paging.js";

/** Reads one list, within the row rules. */
type ReadList = (criteria: Criteria) => Promise<Rows>;

type Side = "after" | "before";

/** Turns the cursors that name records into places in the list. */
export async function locatePage(request: AnchoredPaging, read: ReadList): Promise<Paging> {
  const locator = new Locator(request.list, read);
  const locate = async (side: Side): Promise<Position | undefined> => {
    const given = request[side];
    if (!given || isPosition(given)) return given;
    const position = await locator.bound(given, side);
    return position && request.byOffset ? [await locator.indexOf(position, side)] : position;
  };
  return request.between(await locate("after"), await locate("before"));
}

class Locator {
  constructor(
    private readonly list: Criteria,
    private readonly read: ReadList,
  ) {}

  /** The position on whose `side` the page lies, or none if it starts at that end of the list. */
  async bound(anchor: Anchor, side: Side): Promise<Position | undefined> {
    const { rows, previous, own, next } = await this.#find(anchor);
    const positionAt = (index: number): Position => rows.positions![index]!;
    const [seen, unseen] = side === "after" ? [previous, next] : [next, previous];
    const isInPlace = own >= 0 && previous < own && (next < 0 || own < next);
    if (isInPlace) return positionAt(own);
    // The record has gone or moved, perhaps by the client's own doing, so the page starts with its neighbour.
    if (unseen >= 0) return this.#adjacent(positionAt(unseen), side === "after" ? "before" : "after");
    if (own >= 0 || seen >= 0) return positionAt(own >= 0 ? own : seen);
    const { parameter } = anchor;
    throw new RequestError(
      `${parameter} points at a record that is not in this list. Start from the first page.`,
      {
        parameter,
      },
    );
  }

  /** The index that bounds the same page as the position does. */
  async indexOf(position: Position, side: Side): Promise<number> {
    const first = side === "after" ? await this.#adjacent(position, "after") : undefined;
    const before = first ?? position;
    const { length } = await this.#read(`all before ${describePosition(before)}`, { before });
    return first ? length - 1 : length;
  }

  /** Those of the anchor's records that the list has, whatever the client's filter, and the index of each or -1. */
  async #find({
    columns,
    ...named
  }: Anchor): Promise<{ rows: Rows } & Record<"previous" | "own" | "next", number>> {
    const keys = [named.previous, named.own, named.next];
    const conditions = keys.map(
      (key) =>
        key &&
        allOf(
          columns.map((column, at): Condition => ({
            kind: "compare",
            column,
            operator: "eq",
            operand: key[at],
          })),
        ),
    );
    const where = anyOf(conditions.filter((condition) => condition !== undefined));
    const name = JSON.stringify([
      columns.map(({ name }) => name),
      keys.map((key) => key && describePosition(key)),
    ]);
    const rows = await this.#read(name, { where, limit: keys.length });
    const [previous, own, next] = conditions.map((condition) =>
      condition ? rows.indexOf(filterRecords(rows, condition)[0]!) : -1,
    ) as [number, number, number];
    // A key of version 1 is spelled as its database spells it, which only that database can match.
    return { rows, previous, next, own: !named.previous && !named.next && rows.length > 0 ? 0 : own };
  }

  /** The position of the nearest record on one side, if there is one. */
  async #adjacent(position: Position, side: Side): Promise<Position | undefined> {
    const order = side === "after" ? this.list.order : reversedOrder(this.list.order);
    const rows = await this.#read(`${side} ${describePosition(position)}`, {
      order,
      after: position,
      limit: 1,
    });
    return rows.positions?.[0];
  }

  #read(name: string, window: Partial<Criteria>): Promise<Rows> {
    const signature = JSON.stringify(["anchor", this.list.signature, name]);
    return this.read({ ...this.list, ...window, signature, positions: true, whole: true });
  }
}
