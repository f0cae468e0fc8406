import type { Association, Model } from "../../model/model.js";
import type { Position, Rows } from "../../sources/source.js";
import { encodeCursor } from "../criteria/cursor.js";
import type { Paging } from "../criteria/paging.js";
import type { Execution } from "../execution.js";
import { mapOutcomes, type Outcome, valueOf } from "../outcome.js";
import { associatedRecords, countAssociated, countRecords, listRecords } from "./records.js";

/** One page of a list. */
export class Page {
  readonly records: Rows;
  readonly hasNext: boolean;
  readonly hasPrevious: boolean;
  readonly #positions: readonly Position[];
  readonly #fingerprint: string;

  /** `count` gives the length of the whole list. It costs a source call, so it is made only when asked for. */
  constructor(
    fetched: Rows,
    { size, cut, criteria, fingerprint, startsAfterFirst, endsBeforeLast }: Paging,
    readonly count: () => Promise<number>,
  ) {
    const take = <T>(all: readonly T[]): T[] => {
      if (cut === "tail") return all.slice(Math.max(0, all.length - size));
      return cut === "forward" ? all.slice(0, size) : all.slice(0, size).reverse();
    };
    const hasMore = fetched.length > size;
    this.records = take(fetched);
    this.hasNext = endsBeforeLast || (hasMore && cut === "forward");
    this.hasPrevious = startsAfterFirst || (hasMore && cut !== "forward");
    this.#positions = take(fetched.positions ?? fetched.map((_, index) => [(criteria.offset ?? 0) + index]));
    this.#fingerprint = fingerprint;
  }

  /** The cursor of a record on this page; `-1` is the last. */
  cursorAt(index: number): string | null {
    const position = this.#positions.at(index);
    return position ? encodeCursor(this.#fingerprint, position) : null;
  }
}

export async function pageOfModel(execution: Execution, model: Model, paging: Paging): Promise<Page> {
  const fetched = await listRecords(execution, model, paging.criteria);
  let count: Promise<number> | undefined;
  return new Page(fetched, paging, () => (count ??= countRecords(execution, model, paging.counting)));
}

export async function pagesOfAssociation(
  execution: Execution,
  association: Association,
  parents: Rows,
  paging: Paging,
): Promise<Outcome<Page>[]> {
  const lists = await associatedRecords(execution, association, parents, paging.criteria);
  let counts: Promise<Outcome<number>[]> | undefined;
  const countAt = async (index: number): Promise<number> => {
    counts ??= countAssociated(execution, association, parents, paging.counting);
    return valueOf((await counts)[index]!);
  };
  return mapOutcomes(lists, (fetched, index) => new Page(fetched, paging, () => countAt(index)));
}
