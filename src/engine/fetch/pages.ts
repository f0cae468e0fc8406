import { recordId } from "../../model/identity.js";
import type { Association, Model } from "../../model/model.js";
import { ALWAYS } from "../../sources/contract/condition.js";
import type { Position, Rows } from "../../sources/contract/source.js";
import type { Criteria } from "../arguments/criteria.js";
import type { CursorStyle } from "../arguments/cursor-style.js";
import { encodeCursor } from "../arguments/cursor.js";
import type { PageRequest, Paging } from "../arguments/paging.js";
import type { Execution } from "../request/execution.js";
import { mapOutcomes, type Outcome, settle, valueOf } from "../request/outcome.js";
import { locatePage } from "./anchors.js";
import { associatedRecords, countAssociated } from "./associations.js";
import { countRecords, listRecords } from "./records.js";

/** One page of a list. */
export class Page {
  readonly records: Rows;
  readonly hasNext: boolean;
  readonly hasPrevious: boolean;
  readonly #positions: readonly Position[];
  /** The records that were fetched just before and after the page, if any. */
  readonly #outside: readonly [object | undefined, object | undefined];
  readonly #style: CursorStyle;

  /** `count` gives the length of the whole list. It costs a source call, so it is made only when asked for. */
  constructor(
    fetched: Rows,
    { size, cut, criteria, style, startsAfterFirst, endsBeforeLast }: Paging,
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
    this.#outside = cut === "reversed" ? [fetched[size], undefined] : [undefined, fetched[size]];
    this.#style = style;
  }

  /** A record's values in the page's order; `-1` is the last. */
  positionAt(index: number): Position | undefined {
    return this.#positions.at(index);
  }

  /** The cursor of a record on this page; `-1` is the last. */
  cursorAt(index: number): string | null {
    const position = this.positionAt(index);
    if (!position) return null;
    const { holds, fingerprint, model } = this.#style;
    if (holds !== "ids") return encodeCursor(fingerprint, position);
    const at = index < 0 ? index + this.records.length : index;
    const [previous, id, next] = [at - 1, at, at + 1].map((each) => {
      const record = this.records[each] ?? this.#outside[Number(each > at)];
      return (record && recordId(model!, record)) ?? null;
    }) as [string | null, string | null, string | null];
    return encodeCursor(fingerprint, { id: id ?? "", previous, next });
  }
}

/** All that is read of a page where only the length of its list is wanted. */
type Counted = Pick<Page, "count">;

export function countOfModel(
  execution: Execution,
  model: Model,
  { counting }: PageRequest,
  within = ALWAYS,
): Counted {
  let count: Promise<number> | undefined;
  return { count: () => (count ??= countRecords(execution, model, counting, within)) };
}

export function countsOfAssociation(
  execution: Execution,
  association: Association,
  parents: Rows,
  { counting }: PageRequest,
): Counted[] {
  let counts: Promise<Outcome<number>[]> | undefined;
  return parents.map((_, index) => ({
    async count() {
      counts ??= countAssociated(execution, association, parents, counting);
      return valueOf((await counts)[index]!);
    },
  }));
}

export async function pageOfModel(
  execution: Execution,
  model: Model,
  request: PageRequest,
  within = ALWAYS,
): Promise<Page> {
  const read = (criteria: Criteria): Promise<Rows> => listRecords(execution, model, criteria, within);
  const paging = "criteria" in request ? request : await locatePage(request, read);
  return new Page(await read(paging.criteria), paging, countOfModel(execution, model, request, within).count);
}

export async function pagesOfAssociation(
  execution: Execution,
  association: Association,
  parents: Rows,
  request: PageRequest,
): Promise<Outcome<Page>[]> {
  const counted = countsOfAssociation(execution, association, parents, request);
  if ("criteria" in request) {
    const lists = await associatedRecords(execution, association, parents, request.criteria);
    return mapOutcomes(lists, (fetched, index) => new Page(fetched, request, counted[index]!.count));
  }
  // A record is looked for in each parent's own list, or its place would tell how it compares with another's.
  // The parents still share their batches.
  const pageOf = async (parent: object, index: number): Promise<Page> => {
    const read = async (criteria: Criteria): Promise<Rows> =>
      valueOf((await associatedRecords(execution, association, [parent], criteria))[0]!);
    const paging = await locatePage(request, read);
    return new Page(await read(paging.criteria), paging, counted[index]!.count);
  };
  return settle(parents.map(pageOf));
}
