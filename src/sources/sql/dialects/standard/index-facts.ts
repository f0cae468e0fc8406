import type { IndexFacts, TableFacts } from "../../query/table-facts.js";

/** One column or expression of an index, as a catalog lists it. */
export interface IndexPart {
  readonly index: string;
  /** Absent unless the index has this part in the order of a column. */
  readonly column: string | undefined;
  readonly descending: boolean;
  readonly isPartial: boolean;
  /** The index is unique, and this is one of the parts that it is unique in. */
  readonly isUnique: boolean;
}

/** `parts` are in the order of their indexes. */
export function indexFacts(parts: readonly IndexPart[]): Pick<TableFacts, "indexes" | "uniqueKeys"> {
  const indexes: IndexFacts[] = [];
  const uniqueKeys: string[][] = [];
  for (const name of new Set(parts.map(({ index }) => index))) {
    const own = parts.filter(({ index }) => index === name);
    const { isPartial } = own[0]!;
    const end = own.findIndex(({ column }) => column === undefined);
    const ordered = end < 0 ? own : own.slice(0, end);
    indexes.push({
      columns: ordered.map(({ column, descending }) => ({ name: column!, descending })),
      isPartial,
    });
    const unique = own.filter(({ isUnique }) => isUnique).map(({ column }) => column);
    if (unique.length > 0 && !isPartial && unique.every((column) => column !== undefined))
      uniqueKeys.push(unique);
  }
  return { indexes, uniqueKeys };
}
