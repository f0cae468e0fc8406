import type { AnyType } from "../../../types/type.js";
import type { TEXT_OPERATORS } from "../../contract/condition.js";
import type { CatalogQueries } from "../catalog/catalog-queries.js";

/** Binds a value, and gives the text that stands for it. Values never enter a statement any other way. */
export type Bind = (value: unknown) => string;

/**
 * A second, exact reading of a column, for where the driver's own loses something.
 * `text` is the value as the database spells it; `digits` are those of an integer that may be too large for a
 * number; `wide` says whether a string is a 64-bit integer.
 */
export interface Companion {
  readonly kind: "text" | "digits" | "wide";
  readonly sql: (column: string) => string;
}

/** All that differs from one database to the next. Arguments named `column` are SQL already. */
export interface Dialect {
  readonly name: "postgres" | "mysql" | "sqlite";
  /** The most key values in one statement. */
  readonly mostKeys: number;
  readonly quote: (identifier: string) => string;
  /** What stands in a statement for the value at a position (from 1), and what the driver is given for it. */
  readonly parameter: (value: unknown, position: number) => readonly [placeholder: string, value: unknown];
  /** Has whatever else in a statement the driver would take for a placeholder bound too. */
  readonly bindNames?: (statement: string, bind: Bind) => string;
  readonly catalog: CatalogQueries;
  readonly companion: (type: AnyType) => Companion | undefined;
  /** The expression that is compared and ordered. */
  readonly comparable: (column: string, type: AnyType | undefined) => string;
  /** The expression that a filter compares, where the value that is shown is a rounding of the comparable one. */
  readonly shown?: (column: string, type: AnyType) => string | undefined;
  readonly isNull: (column: string) => string;
  readonly asText: (column: string) => string;
  /** Whether a text is a number in plain digits, such as -12.50. Only then may it be read with `asDecimal`. */
  readonly spellsNumber: (text: string) => string;
  readonly asDecimal: (text: string) => string;
  /** The texts that a time column can hold although they name no instant. */
  readonly specialTimes?: RegExp;
  /** For a database that sorts by only the start of a long text. */
  readonly longText?: {
    /** The part that is sorted, to which cursors must keep too. */
    readonly start: (sql: string) => string;
    /** Makes a statement sort by all of that part, for so many keys. */
    readonly allow: (statement: string, keys: number) => string;
  };
  /** A table of `n` and `v`: the texts, numbered from 1, with the type and collation of the column in `from`. */
  readonly textsLike: (column: string, from: string, texts: readonly string[]) => string;
  /** An instant as text, from what a clock in the table's zone shows and that zone's offset. */
  readonly time: (clock: string, offset: string) => string;
  readonly operand: (value: unknown, type: AnyType | undefined, bind: Bind) => string;
  /** Gives a bound value a type that holds it, for when the database has refused it as one of its column's. */
  readonly widen?: (placeholder: string, value: unknown, type: AnyType) => string;
  /** Whether the column is one of at least one value. */
  readonly isAmong: (
    column: string,
    values: readonly unknown[],
    type: AnyType | undefined,
    bind: Bind,
  ) => string;
  /** What follows `in` for several columns. `typed` is a row of nulls that have those columns' types. */
  readonly rowList: (rows: string, typed: string) => string;
  /** `text` has its ASCII letters in lower case. */
  readonly matchText: (
    column: string,
    operator: (typeof TEXT_OPERATORS)[number],
    text: string,
    bind: Bind,
  ) => string;
  /** A list that is wanted whole is held to the record budget first, and sorted afterwards. */
  readonly sortsAfterBudget?: boolean;
  /** An order key that puts nulls last when ascending. */
  readonly orderNullable: (column: string, descending: boolean, type: AnyType | undefined) => string;
  /** A reading of an order key that, bound again, equals it exactly. */
  readonly position: (column: string, type: AnyType | undefined) => string;
  readonly readPosition: (value: unknown) => unknown;
  /** Whether the statement failed because a bound value does not suit its column. */
  readonly isBadOperand: (code: string) => boolean;
  readonly isUnavailable: (code: string) => boolean;
}

export function doubleQuote(identifier: string): string {
  return `"${identifier.replaceAll('"', '""')}"`;
}

export const isNull = (column: string): string => `${column} is null`;

export function numberedRows(texts: readonly string[]): string {
  return texts.map((text, index) => `(${index + 1}, ${text})`).join(", ");
}

export function isTextEnum(type: AnyType | undefined): boolean {
  const structure = type?.definition.structure;
  return structure?.kind === "enum" && structure.values.every(([, value]) => typeof value === "string");
}

/** Numbers of up to 15 digits are exact as they are. */
export function longDigits(asText: (column: string) => string): Companion {
  return { kind: "digits", sql: (column) => `case when length(${column}) > 15 then ${asText(column)} end` };
}
