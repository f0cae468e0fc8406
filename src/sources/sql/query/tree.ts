import type { AnyType, EnumValue } from "../../../types/type.js";
import type { AggregateFunction, GroupKey } from "../../contract/aggregate.js";
import type { Comparison } from "../../contract/condition.js";
import type { SqlFunction } from "../../contract/row-filter.js";
import type { Column, Position } from "../../contract/source.js";
import type { SqlTable } from "./sql-table.js";
import { storedKeys, storedType } from "./stored-form.js";
import type { ColumnFacts } from "./table-facts.js";
import type { TimeZone } from "../../../types/time-zone.js";

// What a statement reads or changes, with no SQL in it. Each dialect's compiler chooses the statement's shape.

export type SqlQuery = Select | Insert | Update | Delete | EqualTexts;

/** A table as one statement refers to it. */
export interface TableRef {
  readonly table: SqlTable;
  readonly alias?: string;
  /** Without an alias, whether its columns are written with the table's name. */
  readonly isQualified?: boolean;
  /** A subquery that stands in for the table. */
  readonly rows?: Select;
}

export interface ColumnRef {
  readonly kind: "column";
  readonly from: TableRef;
  /** Its name in the database. */
  readonly name: string;
  readonly type: AnyType | undefined;
  readonly facts?: ColumnFacts | undefined;
  /** What stands in its place, if it is not stored. */
  readonly definition?: Expression;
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
  /** One value of an enum column, as text that compares as the column's does. */
  | { readonly kind: "label"; readonly of: ColumnRef; readonly label: string }
  /** One part of the key for which a subquery runs. */
  | { readonly kind: "lateralKey"; readonly index: number }
  /** A subquery: the only output of its first row, or null. */
  | { readonly kind: "first"; readonly select: Select }
  /** A subquery that gives one value. */
  | { readonly kind: "scalar"; readonly select: Select }
  /** SQL of the user's over one row. `name` is that of the computed column that it defines, if any. */
  | { readonly kind: "userSql"; readonly from: TableRef; readonly build: SqlFunction; readonly name?: string }
  | { readonly kind: "truth"; readonly of: Predicate }
  /** The value where the predicate holds, and otherwise null. */
  | { readonly kind: "when"; readonly predicate: Predicate; readonly of: Expression }
  /** The column, or where it is null, a value of its type. */
  | { readonly kind: "coalesce"; readonly of: ColumnRef; readonly fallback: unknown }
  /** An enum's place in its sort order. */
  | { readonly kind: "rank"; readonly of: Expression; readonly order: readonly EnumValue[] }
  /** The first day of a time's period. */
  | { readonly kind: "period"; readonly of: ColumnRef; readonly period: NonNullable<GroupKey["period"]> }
  | Aggregate
  /** A value in the form in which `decodePosition` reads it exactly. */
  | { readonly kind: "exact"; readonly of: Expression }
  /** One part of either key in the row of a `Walk` from which a step starts. */
  | { readonly kind: "walked"; readonly part: "key" | "next"; readonly index: number }
  /** The value that goes with the first predicate that holds, in place of the column's own. One always holds. */
  | {
      readonly kind: "choice";
      readonly of: ColumnRef;
      readonly cases: readonly (readonly [Predicate, Expression])[];
    }
  /** `default` stands for a column that one row of an insert leaves out. */
  | { readonly kind: "count" | "one" | "default" }
  /** Whether a setting of the session changes how values are printed. */
  | { readonly kind: "hasUnusualSettings" };

/** `count` counts the values that are not null, and `list` gives them all as one text for `decodeList`. */
export interface Aggregate {
  readonly kind: "aggregate";
  readonly function: AggregateFunction | "count" | "list";
  readonly of: ColumnRef;
  /** The type of the result. */
  readonly type: AnyType;
}

export type Predicate =
  | { readonly kind: "and" | "or"; readonly predicates: readonly Predicate[] }
  | { readonly kind: "not"; readonly predicate: Predicate }
  /** A client's filter has an operand that suits the column. That of a row rule may be anything. */
  | { readonly kind: "filter" | "rule"; readonly column: ColumnRef; readonly comparison: Comparison }
  /** Each on the left equals the one at its index on the right. */
  | { readonly kind: "equal"; readonly left: readonly Expression[]; readonly right: readonly Expression[] }
  | KeyIn
  | Keyset
  /** An order key has a value that a position holds, which may be null. */
  | { readonly kind: "atValue"; readonly key: OrderKey; readonly value: unknown; readonly zone: TimeZone }
  | { readonly kind: "notNull"; readonly of: Expression }
  | { readonly kind: "isTrue"; readonly of: Expression }
  /** The key is an element of the array. */
  | { readonly kind: "element"; readonly key: ColumnRef; readonly of: ColumnRef }
  | Walk
  | { readonly kind: "exists"; readonly select: Select };

/** The row's key is one that a recursive query finds. Its rows each hold a key, and then the key that leads on. */
export interface Walk {
  readonly kind: "walk";
  readonly key: readonly ColumnRef[];
  readonly start: Select;
  /** These two are joined to the rows so far. Without `end`, the keys found are those of the rows. */
  readonly step: Select;
  readonly end?: Select;
  readonly maxDepth: number | undefined;
}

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
  /** A bare column where an index on it has the same order. */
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
  readonly joins?: readonly TableJoin[];
}

export interface TableJoin {
  readonly table: TableRef;
  readonly on: Predicate;
  /** The table that it is joined to, if that one's rows are kept where they have no match. */
  readonly outerTo?: TableRef | undefined;
}

export interface Select {
  readonly kind: "select";
  readonly outputs: readonly Output[];
  readonly from: From;
  /** The parents' keys. The `offset` and `limit` of `range` apply to each on its own. */
  readonly match?: KeyIn | undefined;
  readonly where: Predicate;
  /** Where in `order` the rows start. */
  readonly after?: Position | undefined;
  readonly groupBy?: readonly Output[];
  readonly order?: readonly OrderKey[];
  readonly range?: RowRange;
  /** No other transaction may change the rows until this one ends. */
  readonly locks?: boolean | undefined;
}

export interface RowRange {
  readonly offset: number;
  readonly limit: number | undefined;
  /** The most rows in all. An answer that has so many is refused, so it does not matter which are cut. */
  readonly maxRows: number;
  readonly shortcuts?: Shortcuts | undefined;
}

/** Ways to read less, each of which may give a wrong page. `read/page-reader.ts` takes them and checks the result. */
export interface Shortcuts {
  /** Leaves out the rows whose first order key is null. */
  readonly skipsNulls?: boolean;
  /** Rows that tie in the first order key may come in any order. */
  readonly ignoresTies?: boolean;
  /** Leaves out the values of the first order key beyond this one, for each key of `match` or else for `undefined`. */
  readonly lastValues?: ReadonlyMap<unknown, unknown>;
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
  const { table } = from;
  const build = table.computed.get(name);
  const column: ColumnRef = {
    kind: "column",
    from,
    name: table.columnName(name),
    type: storedType(table, { name, type }),
    facts: table.columnFacts(name),
  };
  return build ? { ...column, definition: { kind: "userSql", from, build, name } } : column;
}

export function keyIn(from: TableRef, columns: readonly Column[], keys: readonly unknown[]): KeyIn {
  return { kind: "keyIn", columns: columnRefs(from, columns), keys: storedKeys(from.table, columns, keys) };
}

export function and(...predicates: readonly Predicate[]): Predicate {
  return { kind: "and", predicates };
}

export function keyset(
  at: TableRef,
  order: readonly OrderKey[],
  side: Keyset["side"],
  position: Position,
): Keyset {
  return { kind: "keyset", order, side, position, zone: at.table.zone };
}

/** The predicates that must each hold for this one to. */
export function conjuncts(predicate: Predicate): readonly Predicate[] {
  return predicate.kind === "and" ? predicate.predicates.flatMap(conjuncts) : [predicate];
}

export function isKeyColumn(expression: Expression): expression is ColumnRef {
  if (expression.kind !== "column" || expression.definition) return false;
  const { table } = expression.from;
  return table.key.some((name) => table.columnName(name) === expression.name);
}

export function columnRefs(at: TableRef, columns: readonly Column[]): ColumnRef[] {
  return columns.map((column) => columnRef(at, column));
}

export function equal(left: readonly Expression[], right: readonly Expression[]): Predicate {
  return { kind: "equal", left, right };
}
