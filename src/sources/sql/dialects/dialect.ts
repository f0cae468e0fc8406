import type { AnyType } from "../../../types/type.js";
import type { ViolationKind } from "../../contract/mutator.js";
import type { ColumnKind, ShadowColumn, TableName } from "../query/sql-table.js";
import type { TimeZone } from "../query/time-zone.js";
import type { SqlQuery } from "../query/tree.js";
import type { Placeholder, Sql, Statement } from "./sql.js";

/** All that differs from one database to the next. Nothing outside `dialects/` asks which one it has. */
export interface Dialect {
  /** With `castsOperands`, operands get types that hold them, for when the database has refused one. */
  readonly compile: (query: SqlQuery, castsOperands?: boolean) => Statement;
  readonly codec: Codec;
  readonly errors: ErrorReader;
  readonly catalog: CatalogReader;
  readonly placeholder: Placeholder;
  /** The most key values in one statement. */
  readonly maxKeys: number;
  /** Begins a transaction whose every read sees the latest commit. Absent where READ COMMITTED is enough. */
  readonly begin?: readonly string[];
  /** One failed statement aborts its transaction, unless a savepoint stands before it. */
  readonly abortsOnError?: boolean;
  /** A read with a lock leaves out the rows that a policy lets the session read but not update. */
  readonly locksHideRows?: boolean;
  /** A policy, trigger or rule may skip or rewrite a change without an error. */
  readonly mayRewriteChanges: boolean;
}

/** Turns what a driver gave into a value of the declared type. What it cannot, it leaves for the type to refuse. */
export type Decode = (value: unknown, shadow?: unknown) => unknown;

export interface Shadow {
  readonly kind: ShadowColumn["kind"];
  readonly sql: (column: Sql) => Sql;
}

/** Converts between the values of declared types and those of the driver. */
export interface Codec {
  readonly shadow: (type: AnyType) => Shadow | undefined;
  /** Absent where the driver's value is right as it is. */
  readonly decoder: (type: AnyType, zone: TimeZone) => Decode | undefined;
  /** A checked value in the form that the driver binds exactly. `isArray` is for a column of an array type. */
  readonly encode: (value: unknown, type: AnyType | undefined, zone: TimeZone, isArray: boolean) => unknown;
  /** Reads what a `position` expression gave. */
  readonly decodePosition: (value: unknown) => unknown;
}

/** What a driver's error says of a refused change. */
export interface ConstraintError {
  readonly kind: ViolationKind;
  readonly columns: readonly string[];
  /** Asks the database for the columns that its error left out. */
  readonly lookUpColumns?: (table: TableName, run: RunQuery) => Promise<string[]>;
}

export interface ErrorReader {
  /** Whether a statement failed because a bound value does not suit its column. */
  readonly isBadOperand: (error: unknown) => boolean;
  readonly isUnavailable: (error: unknown) => boolean;
  readonly constraintError: (error: DriverError) => ConstraintError | undefined;
}

export interface DriverError extends Error {
  readonly code?: unknown;
  readonly errno?: number;
  readonly detail?: string;
  readonly column?: string;
}

/** Runs a statement. A plugin may rename the columns of its answer, so each row is a list of texts. */
export type RunQuery = (statement: Sql) => Promise<string[][]>;

export interface CatalogColumn {
  readonly name: string;
  readonly kind: ColumnKind;
}

/** Asks the database about itself. Columns are named as in the database. */
export interface CatalogReader {
  readonly columns: (table: TableName, run: RunQuery) => Promise<CatalogColumn[]>;
  /** Whether a declared type says enough for a row rule to compare its column, with no need to ask. */
  readonly trustsDeclaration?: (type: AnyType) => boolean;
  /** Whether the database may give different sessions different rows. */
  readonly dependsOnSession: (table: TableName, run: RunQuery) => Promise<boolean>;
  /** Absent where there are no array types. */
  readonly isArrayColumn?: (table: TableName, column: string, run: RunQuery) => Promise<boolean>;
  /** Present where some servers lack `returning`. */
  readonly insertedKeys?: {
    readonly hasReturning: (run: RunQuery) => Promise<boolean>;
    readonly autoIncrementColumn: (table: TableName, run: RunQuery) => Promise<string | undefined>;
  };
}
