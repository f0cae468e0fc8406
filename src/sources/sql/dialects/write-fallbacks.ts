import type { TableName } from "../query/sql-table.js";
import type { RunQuery } from "./catalog-reader.js";

/** What a table's triggers and rules may do to an insert. */
export interface InsertRouting {
  /** The row may be stored by another statement, so that the insert itself reports none. */
  readonly mayRedirect: boolean;
  /** Whether `returning` is allowed, and gives what was stored. */
  readonly hasReturning: boolean;
}

/** The latest number of a column that counts. */
export interface Counted {
  readonly value: string;
  /** The row that has it is known to be this transaction's. */
  readonly isNew: boolean;
}

/** Other ways to write, where triggers, rules or views defeat the usual statements. Columns are named as in the database. */
export interface WriteFallbacks {
  readonly insertRouting: (table: TableName, run: RunQuery) => Promise<InsertRouting>;
  /** Called before an insert. Its function then gives the number that the column was probably given. */
  readonly watchCounter: (
    table: TableName,
    column: string,
    run: RunQuery,
  ) => Promise<() => Promise<Counted | undefined>>;
  /** Whether a read failed because the rows of its view cannot be locked. `advisoryLock` then stands in. */
  readonly isUnlockable?: (error: unknown) => boolean;
}
