import type { AnyType } from "../../../types/type.js";
import type { ColumnFacts } from "./table-facts.js";

/** A column of an order. */
export interface SortedColumn {
  readonly type: AnyType | undefined;
  readonly facts: ColumnFacts | undefined;
  readonly isKey: boolean;
  /** Its table has a `timeFormat`, and any cursor is in that spelling too. */
  readonly hasTimeFormat: boolean;
}

/** What one database can do with an index. A statement's shape follows from this, and its answer never does. */
export interface PlannerTraits {
  /** Whether the order of a column's values as they are shown is that of an index on it. */
  readonly sortsAsStored: (column: SortedColumn) => boolean;
  /**
   * How it finds a position of several keys in an index: by `(a, b) > (1, 2)`, by `a > 1 or (a = 1 and b > 2)`,
   * or only by one range at a time.
   */
  readonly seeksBy: "rowComparison" | "alternatives" | "singleRange";
  /** Where an index gives the first keys of an order, it sorts only the rows that tie in them. */
  readonly sortsIncrementally: boolean;
  /** The most keys of a parent table for which it plans a list better than it does the join that finds them. */
  readonly maxParentKeys: number;
  /** It can read an index with the nulls last. */
  readonly readsNullsLast: boolean;
  /** Its times are texts or numbers, in any spelling. */
  readonly lacksTimeTypes?: true;
  /** It adds and compares decimals as floats, so the values of an exact aggregate are read and summed up in memory. */
  readonly lacksDecimals?: true;
}
