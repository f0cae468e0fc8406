import type { AnyType } from "../../../../types/type.js";
import type { RANGE_OPERATORS, TextOperator } from "../../../contract/condition.js";
import type { TableName } from "../../query/sql-table.js";
import type { ColumnFacts, ColumnKind } from "../../query/table-facts.js";
import type { TimeFormat } from "../../query/time-format.js";
import type { TimeZone } from "../../../../types/time-zone.js";
import type { ColumnRef } from "../../query/tree.js";
import type { Codec } from "../codec.js";
import { joinSql, raw, type Sql, sql } from "../sql.js";

/** Binds a value. When a statement is retried with casts, it also casts it. */
export type Bind = (value: unknown) => Sql;

/** How one database writes the expressions that standard SQL leaves open. */
export interface Syntax {
  readonly identifier: (name: string) => Sql;
  readonly codec: Codec;
  /** The expression that is compared and ordered. */
  readonly comparable: (column: Sql, type: AnyType | undefined) => Sql;
  /** The expression that a filter compares, where the value that is shown is a rounding of the comparable one. */
  readonly rounded?: (column: Sql, type: AnyType) => Sql | undefined;
  /** The expression that a time in a key is compared as, where `comparable` drops some of its digits. */
  readonly exactTime?: (column: Sql) => Sql;
  /** A time as text that no setting changes, where `position` is not that. */
  readonly isoTime?: (column: Sql) => Sql;
  /** Times are compared to the microsecond, while only milliseconds are shown. */
  readonly hasMicroseconds: boolean;
  /** An instant as text, from what a clock in the table's zone shows and that zone's offset. */
  readonly time: (clock: string, offset: string) => string;
  readonly operand: (value: unknown, type: AnyType | undefined, bind: Bind) => Sql;
  /** Gives a bound value a type that holds it, for when the database has refused it as one of its column's. */
  readonly castOperand?: (bound: Sql, value: unknown, type: AnyType) => Sql;
  readonly isNull: (column: Sql) => Sql;
  /** Whether the column is one of at least one value. */
  readonly isIn: (column: Sql, values: readonly unknown[], type: AnyType | undefined, bind: Bind) => Sql;
  /** What follows `in` for several columns. `typed` is a row of nulls that have those columns' types. */
  readonly rowList: (rows: Sql, typed: Sql) => Sql;
  /** Ignores case, as `foldCase` does. `text` is folded already. */
  readonly matchText: (column: ComparedColumn, operator: TextOperator, text: string) => Sql;
  readonly asText: (column: Sql) => Sql;
  /** Whether a text is a number in plain digits, such as -12.50. Only then may it be read with `asDecimal`. */
  readonly isNumeric: (text: Sql) => Sql;
  readonly asDecimal: (text: Sql) => Sql;
  /** The texts that a time column can hold although they name no instant. */
  readonly specialTimes?: RegExp;
  /** For a database that sorts by only the start of a long text: that part, to which cursors must keep too. */
  readonly sortPrefix?: (text: Sql) => Sql;
  /** An order key that puts nulls last when ascending. */
  readonly orderNullable: (column: Sql, descending: boolean) => Sql;
  /** It seeks a position by `(a, b) > (1, 2)`. */
  readonly comparesRows?: true;
  /** A bound value of an enum column as text that compares as the column's does. Absent where there are no enums. */
  readonly label?: (bound: Sql, column: ColumnFacts) => Sql;
  /** Makes a cursor's value comparable, where it may be a value as it is stored. */
  readonly comparablePosition?: (bound: Sql, value: unknown, type: AnyType | undefined) => Sql | undefined;
  /** A reading of an order key that, bound again, equals it exactly. */
  readonly position: (column: Sql, type: AnyType | undefined) => Sql;
  /** A table of `n` and `v`: the texts, numbered from 1, with the type and collation of the column in `from`. */
  readonly collatedTexts: (column: Sql, from: Sql, texts: readonly Sql[]) => Sql;
  /** Passes text of the user's SQL on unchanged, where the driver would read something into it. */
  readonly verbatim?: (text: string) => Sql;
  readonly rules: RuleSyntax;
  readonly arrays: ArraySyntax;
  /** A parameter takes its type from what stands beside it, and is otherwise text. */
  readonly infersParameterTypes?: boolean;
  readonly aggregates: AggregateSyntax;
}

/** How one database searches an array, which may be native or JSON. */
export interface ArraySyntax {
  /** The driver binds a list as a native array. Otherwise one is bound as JSON. */
  readonly bindsLists?: true;
  /**
   * Whether it has one of `elements`, which are the forms that JSON may hold one value in. Null for no array.
   * `wasRefused` says that the database has refused an operand of this statement.
   */
  readonly has: (
    array: Sql,
    facts: ColumnFacts | undefined,
    elements: readonly JsonElement[],
    wasRefused: boolean,
  ) => Sql;
  /** Whether it has the value of another column. */
  readonly hasKey: (
    array: Sql,
    facts: ColumnFacts | undefined,
    key: Sql,
    keyFacts: ColumnFacts | undefined,
  ) => Sql;
}

export type JsonElement = string | number | bigint;

export interface AggregateSyntax {
  /** A number of any column type, in a form that is added as it is shown. */
  readonly addend: (column: Sql, ref: ColumnRef) => Sql;
  /** Present where `sum` alone would round a decimal. */
  readonly decimalSum?: (addend: Sql) => Sql;
  /** With `isExact`, it is rounded to `AVERAGE_SCALE`. Otherwise it is a double. */
  readonly average: (sum: Sql, count: Sql, isExact: boolean) => Sql;
  /** What `Codec.decodeList` reads. */
  readonly list?: (column: Sql) => Sql;
  /** The day of a time in its table's zone. `text` is the time as its shadow column prints it. */
  readonly day: (column: Sql, ref: ColumnRef, text: () => Sql) => Sql;
  /** The first day of that day's month. */
  readonly month: (day: Sql) => Sql;
}

/** How one database compares a column with a row rule's untyped operand. */
export interface RuleSyntax {
  /** What a column is compared as, given its declared type and what the catalog says. */
  readonly kindOf: (type: AnyType | undefined, stored: ColumnKind | undefined) => ColumnKind;
  readonly candidates: (column: ComparedColumn, kind: ColumnKind, test: Test, operand: unknown) => Candidates;
  /** For a column that may hold anything: a text match that is unknown for what is no text. */
  readonly matchIfText?: (column: Sql, kind: ColumnKind, matches: Sql) => Sql | undefined;
}

/** A column, as SQL, and what it takes to compare it. */
export interface ComparedColumn {
  readonly syntax: Syntax;
  readonly zone: TimeZone;
  readonly sql: Sql;
  readonly type: AnyType | undefined;
  readonly bind: Bind;
  /** These two are absent where `sql` is more than the column. */
  readonly facts?: ColumnFacts | undefined;
  readonly timeFormat?: TimeFormat | undefined;
}

export type Test = "in" | (typeof RANGE_OPERATORS)[number];

/** One way in which a column's value can pass a comparison. It needs no conversion by the database. */
export interface Candidate {
  readonly test: Test;
  readonly type: AnyType;
  readonly value: unknown;
  /** What is compared, if not the column itself. */
  readonly sql?: Sql | undefined;
  /** What the column's value must be for this to apply. */
  readonly guard?: Sql;
  /** A wider condition, which an index can serve. */
  readonly range?: Sql | undefined;
}

/** None where the column cannot hold the operand, and `undefined` where the two cannot be compared. */
export type Candidates = Candidate[] | undefined;

export function jsonArrayOf(element: JsonElement): string {
  return `[${typeof element === "string" ? JSON.stringify(element) : element}]`;
}

export function doubleQuote(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}

export function quotedIdentifier(name: string): Sql {
  return raw(doubleQuote(name));
}

export function tableName(identifier: Syntax["identifier"], { schema, name }: TableName): Sql {
  return schema === undefined ? identifier(name) : sql`${identifier(schema)}.${identifier(name)}`;
}

export function isNull(column: Sql): Sql {
  return sql`${column} is null`;
}

export function numberedRows(texts: readonly Sql[]): Sql {
  return joinSql(texts.map((text, index) => sql`(${raw(index + 1)}, ${text})`));
}

export function isTextEnum(type: AnyType | undefined): boolean {
  const structure = type?.definition.structure;
  return structure?.kind === "enum" && structure.values.every(([, value]) => typeof value === "string");
}
