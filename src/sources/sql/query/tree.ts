import type { AnyType } from "../../../types/type.js";
import type { Comparison } from "../../contract/condition.js";
import type { Column, Position } from "../../contract/source.js";
import type { ColumnKind, SqlTable } from "./sql-table.js";
import type { TimeZone } from "./time-zone.js";

// What a statement reads or changes, with no SQL in it. Each dialect's compiler chooses the statement's shape.

export type SqlQuery = Select | Insert | Update | Delete | EqualTexts;

/** A table as one statement refers to it. */
export interface TableRef {
  readonly table: SqlTable;
  readonly alias?: string;
  /** Without an alias, whether its columns are written with the table's name. */
  readonly isQualified?: boolean;
}

export interface ColumnRef {
  readonly kind: "column";
  readonly from: TableRef;
  /** Its name in the database. */
  readonly name: string;
  readonly type: AnyType | undefined;
}

export type Expression =
  | ColumnRef
  | { readonly kind: "allColumns"; readonly from: TableRef }
  /** A value that the codec has encoded. */
  | { readonly kind: "value"; readonly value: unknown }
  /** The form in which a value of that type is ordered and compared. */
  | { readonly kind: "comparable"; readonly of: Expression; readonly type: AnyType | undefined }
  | { readonly kind: "shadow"; readonly of: Expression; readonly type: AnyType }
  /** An order key as a cursor holds it. */
  | { readonly kind: "position"; readonly of: OrderKey }
  /** A correlated subquery: the only output of its first row, or null. */
  | { readonly kind: "first"; readonly select: Select }
  | { readonly kind: "count" | "one" };

/** One column of a comparison, with the zone of its times. */
export interface Operand {
  readonly expression: Expression;
  readonly type: AnyType | undefined;
  readonly zone: TimeZone;
}

export type Predicate =
  | { readonly kind: "and" | "or"; readonly predicates: readonly Predicate[] }
  | { readonly kind: "not"; readonly predicate: Predicate }
  /** A comparison from a client's filter, whose operand suits the column. */
  | { readonly kind: "filter"; readonly left: Operand; readonly comparison: Comparison }
  /** One from a row rule, whose operand may be anything. */
  | {
      readonly kind: "rule";
      readonly left: Operand;
      readonly comparison: Comparison;
      readonly columnKind: ColumnKind | undefined;
    }
  /** Each on the left equals the one at its index on the right. */
  | { readonly kind: "equal"; readonly left: readonly Expression[]; readonly right: readonly Expression[] }
  | KeyIn
  | Keyset
  | { readonly kind: "exists"; readonly select: Select };

/** The columns hold one of the keys. */
export interface KeyIn {
  readonly kind: "keyIn";
  readonly columns: readonly ColumnRef[];
  readonly keys: readonly unknown[];
}

/** The row comes after, or before, a position in an order. */
export interface Keyset {
  readonly kind: "keyset";
  readonly order: readonly OrderKey[];
  readonly side: "after" | "before";
  readonly position: Position;
  readonly zone: TimeZone;
}

/** Nulls come last when ascending. */
export interface OrderKey {
  readonly expression: Expression;
  readonly type: AnyType | undefined;
  readonly descending: boolean;
  readonly isNullable: boolean;
}

export interface Output {
  readonly expression: Expression;
  /** Absent where it keeps the name of its column. */
  readonly name?: string;
}

export interface From {
  readonly table: TableRef;
  readonly join?: { readonly table: TableRef; readonly on: Predicate };
}

export interface Select {
  readonly kind: "select";
  readonly outputs: readonly Output[];
  readonly from: From;
  readonly where: Predicate;
  readonly groupBy?: readonly Output[];
  readonly order?: readonly OrderKey[];
  readonly range?: RowRange;
  /** No other transaction may change the rows until this one ends. */
  readonly locks?: boolean | undefined;
}

export interface RowRange {
  readonly offset: number;
  readonly limit: number | undefined;
  /** With these, `offset` and `limit` apply to each group of rows that agree in them. */
  readonly partitionBy: readonly Expression[];
  /** The most rows in all. An answer that has so many is refused, so it does not matter which are cut. */
  readonly maxRows: number;
}

export interface Insert {
  readonly kind: "insert";
  readonly into: SqlTable;
  /** Names in the database. With none, one row of defaults is inserted. */
  readonly columns: readonly string[];
  readonly rows: readonly (readonly Expression[])[];
  readonly returning: readonly Output[];
}

export interface Update {
  readonly kind: "update";
  readonly table: SqlTable;
  readonly set: readonly { readonly column: string; readonly value: Expression }[];
  readonly where: Predicate;
}

export interface Delete {
  readonly kind: "delete";
  readonly table: SqlTable;
  readonly where: Predicate;
}

/** Gives as `earliest`, for each text in turn, the number of the first that the column's collation holds equal to it. It reads no rows. */
export interface EqualTexts {
  readonly kind: "equalTexts";
  readonly column: ColumnRef;
  readonly texts: readonly string[];
}

export function columnRef(from: TableRef, { name, type }: Pick<Column, "name" | "type">): ColumnRef {
  return { kind: "column", from, name: from.table.columnName(name), type };
}

export function keyIn(from: TableRef, columns: readonly Column[], keys: readonly unknown[]): KeyIn {
  return { kind: "keyIn", columns: columns.map((column) => columnRef(from, column)), keys };
}

export function and(...predicates: readonly Predicate[]): Predicate {
  return { kind: "and", predicates };
}
