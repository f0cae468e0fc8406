import type { AnyType } from "../../../types/type.js";
import type { TableName } from "../query/sql-table.js";
import type { TableFacts } from "../query/table-facts.js";
import type { Sql } from "./sql.js";

/** Runs a statement. A plugin may rename the columns of its answer, so each row is a list of texts. */
export type RunQuery = (statement: Sql) => Promise<string[][]>;

/** Asks the database about itself. Columns are named as in the database. */
export interface CatalogReader {
  readonly describe: (table: TableName, run: RunQuery) => Promise<TableFacts>;
  /** Whether a statement failed in a way that a change to its tables may explain. */
  readonly suggestsChange: (error: unknown) => boolean;
  /** Whether a statement failed for lack of a privilege. Absent where there are none. */
  readonly isDenied?: (error: unknown) => boolean;
  /** Whether a declared type says enough for a row rule to compare its column, with no need to ask. */
  readonly trustsDeclaration?: (type: AnyType) => boolean;
  /** Whether the database may give different sessions different rows. */
  readonly dependsOnSession: (table: TableName, run: RunQuery) => Promise<boolean>;
  /** The other tables that decide which of its rows a session sees. Absent where there are no policies. */
  readonly policyTables?: (table: TableName, run: RunQuery) => Promise<string[]>;
  /** Present where some servers lack `returning`. */
  readonly insertedKeys?: {
    readonly hasReturning: (run: RunQuery) => Promise<boolean>;
    readonly autoIncrementColumn: (table: TableName, run: RunQuery) => Promise<string | undefined>;
  };
}
