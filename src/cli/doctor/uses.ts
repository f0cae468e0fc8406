import type { Column, Order } from "../../sources/contract/source.js";
import type { TableSource } from "../../sources/sql/source/table-source.js";
import { optional } from "../../types/combinators.js";
import { t } from "../../types/t.js";
import type { AnyType } from "../../types/type.js";

/** The type of a column that must take text of any length. It is told from other strings by identity. */
export const LONG_TEXT = optional(t.string);

/** The rows of a subtype. */
export interface SubtypeRows {
  readonly column: Column;
  readonly values: readonly string[];
}

/** A column that a declaration reads. */
export interface ColumnUse {
  /** Such as `Post.title`. */
  readonly subject: string;
  readonly source: TableSource;
  readonly column: Column;
  /** The type that its stored values must have, if the declaration says. */
  readonly shownAs?: AnyType | undefined;
  /** How to change the declaration, where giving it another type is not the way. It has no full stop. */
  readonly advice?: string | undefined;
  /** It is read in these rows only. */
  readonly within?: SubtypeRows | undefined;
  readonly isKey?: boolean;
  /** A row is deleted unless it has null there. */
  readonly marksDeleted?: boolean;
  readonly hasOnMismatch?: boolean;
  /** Serigraph has chosen its name, so there is no declaration to correct. */
  readonly hasFixedName?: boolean;
}

/** Columns whose unique index decides between two requests that run at once. */
export interface UniqueUse {
  readonly subject: string;
  readonly source: TableSource;
  readonly columns: readonly Column[];
  /** Such as "an upsert". */
  readonly neededBy: string;
  /** How to change the declaration. It has no full stop. */
  readonly advice: string;
}

/** A way of finding rows that needs an index. */
export interface IndexUse {
  /** Such as `sort on Post.title`. */
  readonly subject: string;
  readonly source: TableSource;
  /** The rows are found by the values of these, */
  readonly match: readonly Column[];
  /** are wanted in this order, */
  readonly order?: readonly Pick<Order, "column" | "descending">[];
  /** and then in that of these. An index without them still serves, if less well. */
  readonly ties?: readonly Column[];
  /** A row rule may give further columns one value, and which ones cannot be known without a caller. */
  readonly hasRule: boolean;
  readonly isFilter?: boolean;
  /** It is meant to find one record. */
  readonly isLookup?: boolean;
}
