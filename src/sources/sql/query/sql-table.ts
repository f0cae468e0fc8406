import type { AnyType } from "../../../types/type.js";
import type { Source } from "../../contract/source.js";
import type { TimeZone } from "./time-zone.js";

/** What a column holds, as far as that decides how it compares. */
export type ColumnKind =
  | "number"
  | "float"
  | "boolean"
  | "text"
  | "enum"
  | "uuid"
  | "timestamp"
  | "date"
  | "bytes"
  /** JSON, arrays and other values with parts. */
  | "structured"
  /** Whatever else drivers give as text, such as a time of day or a network address. */
  | "other"
  // In SQLite any column can hold anything, and its affinity says only what it converts values to.
  | "textAffinity"
  | "numericAffinity"
  /** Numeric affinity, under a type name such as DATETIME. */
  | "timeAffinity"
  | "noAffinity";

export interface TableName {
  readonly schema: string | undefined;
  readonly name: string;
}

/**
 * A second, exact reading of a column, selected beside it where the driver's own loses something.
 * `text` is the value as the database prints it; `digits` are those of an integer that may be too large for a
 * number; `wide` says whether a string is a 64-bit integer.
 */
export interface ShadowColumn {
  readonly kind: "text" | "digits" | "wide";
  /** The property of a row that holds it. */
  readonly name: string;
  /** The property that it stands beside. */
  readonly of: string;
}

/** What building and compiling a query need to know of a table. A `property` is a column as records name it. */
export interface SqlTable {
  readonly name: TableName;
  /** The properties of the primary key. */
  readonly key: readonly string[];
  readonly zone: TimeZone;
  /** The column's name in the database. */
  columnName(property: string): string;
  /** Known for the columns that a row rule compares, where the dialect needs it. */
  columnKind(property: string): ColumnKind | undefined;
  /** The shadow column to select for a property of that type, if any. */
  shadowOf(property: string, type: AnyType): ShadowColumn | undefined;
}

export interface SqlSource<Table extends SqlTable = SqlTable> extends Source<never> {
  readonly table: Table;
}

/** The engine puts a source in a request only if `joins` has accepted it, so each is a table. */
export function tableOf<Table extends SqlTable = SqlTable>(source: Source): Table {
  return (source as SqlSource<Table>).table;
}
