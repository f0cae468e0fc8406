import type { TriggerError, ViolationKind } from "../../contract/mutator.js";
import type { TableName } from "../query/sql-table.js";
import type { RunQuery } from "./catalog-reader.js";

/** What a driver's error says of a refused change. */
export interface ConstraintError {
  readonly kind: ViolationKind;
  readonly columns: readonly string[];
  readonly raised?: TriggerError | undefined;
  /** Asks the database for the columns that its error left out. */
  readonly lookUpColumns?: (table: TableName, run: RunQuery) => Promise<string[]>;
}

export interface ErrorReader {
  /** Whether a statement failed because a bound value does not suit its column. */
  readonly isBadOperand: (error: unknown) => boolean;
  /** Whether the database or its driver gave up on a statement that took too long. */
  readonly isTimeout: (error: unknown) => boolean;
  /** Whether the database cannot be reached, or cannot serve such a statement for now. */
  readonly isUnavailable: (error: unknown) => boolean;
  readonly constraintError: (error: DriverError) => ConstraintError | undefined;
}

export interface DriverError extends Error {
  readonly code?: unknown;
  readonly errno?: number;
  readonly sqlState?: string;
  /** The function of PostgreSQL that reported the error, which is the same in every language. */
  readonly routine?: string;
  readonly detail?: string;
  readonly column?: string;
}
