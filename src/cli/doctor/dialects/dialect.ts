import type { ColumnFacts } from "../../../sources/sql/query/table-facts.js";
import type { TimeFormat } from "../../../sources/sql/query/time-format.js";
import type { AnyType } from "../../../types/type.js";
import type { LiveTable } from "../live-table.js";
import type { ColumnUse } from "../uses.js";

/** What the library's own facts leave out, since no statement depends on it. */
export interface Relation {
  /** It is a table of this database, so its catalog says which columns can be null. */
  readonly isTable: boolean;
  /** It is a table or a materialized view. */
  readonly hasIndexes: boolean;
  /** The planner's estimate, which also counts the rows that policies hide. */
  readonly estimatedRows?: number;
  /** The columns that a domain or a check keeps from being null. */
  readonly neverNull?: readonly string[];
}

export interface NewColumn {
  readonly name: string;
  readonly type: AnyType;
  readonly isRequired: boolean;
  /** A value for the rows that have none, as SQL. */
  readonly filler: string | undefined;
}

export type ColumnChange =
  | ({ readonly kind: "add" } & NewColumn)
  | { readonly kind: "rename"; readonly name: string; readonly to: string }
  /** It gets another type, or becomes NOT NULL, or both. With `allowsNull`, it loses its NOT NULL. */
  | {
      readonly kind: "alter";
      readonly name: string;
      readonly type?: AnyType;
      readonly isRequired: boolean;
      readonly allowsNull?: boolean;
    };

export interface IndexColumn {
  readonly facts: ColumnFacts;
  readonly descending: boolean;
}

/** A way to make a column fit for an index. Without statements, there is none. */
export interface Obstacle {
  readonly reason: string;
  readonly statements: readonly string[];
  /** What the statements would cost. */
  readonly warning?: string;
}

export interface Search {
  readonly operators: string;
  readonly statements: readonly string[];
}

/** All that `doctor` does differently from one database to the next. */
export interface DoctorDialect {
  readonly quote: (name: string) => string;
  readonly quoteText: (text: string) => string;
  /** A column that is selected in another letter case comes back in that case. */
  readonly ignoresCase?: true;
  /** Absent if there is no such table or view. */
  readonly relation: (table: LiveTable) => Promise<Relation | undefined>;
  /** The names of the tables and views beside it. */
  readonly neighbours: (table: LiveTable) => Promise<string[]>;

  /**
   * Whether all, some or none of the values that such a column can hold are of the type. With `some` or `unlikely`
   * its values decide, and these two differ in what is taken of a column that has none.
   */
  readonly holds: (column: ColumnFacts, type: AnyType) => "all" | "some" | "unlikely" | "none";
  /** Whether a column may refuse a long text, cut it off or rewrite it. Absent where none does. */
  readonly altersLongText?: (column: ColumnFacts) => boolean;
  /** Stored values to try the declared type on, decoded. At least one, if it has any. */
  readonly sample: (table: LiveTable, use: ColumnUse, relation: Relation) => Promise<unknown[]>;
  /** The code of a type that reads the column. */
  readonly declarationFor: (table: LiveTable, column: ColumnFacts) => Promise<string> | string;

  readonly columnType: (type: AnyType) => string;
  readonly filler: (type: AnyType, timeFormat: TimeFormat | undefined) => string | undefined;
  /** The statements for each change. One that a later change's statements make too has none. */
  readonly alter: (table: LiveTable, changes: readonly ColumnChange[]) => Promise<string[][]>;
  /** Absent where there are no privileges. */
  readonly grant?: (table: LiveTable, column: string) => Promise<string>;
  /** Absent where there are no enum types. */
  readonly addLabels?: (
    table: LiveTable,
    column: ColumnFacts,
    labels: readonly string[],
  ) => Promise<string[]>;

  readonly createIndex: (
    table: LiveTable,
    columns: readonly IndexColumn[],
    kind?: "index" | "unique index",
  ) => Promise<string> | string;
  /** Why an index could not have the whole of this column's values. */
  readonly obstacle?: (table: LiveTable, column: ColumnFacts) => Promise<Obstacle | undefined>;
  /** The indexes that text filters lack, where an ordinary one does not serve them. */
  readonly textSearches: (table: LiveTable, column: ColumnFacts) => Promise<Search[]>;
  /** The index that `has` lacks. Absent where none can serve it. */
  readonly arraySearches?: (table: LiveTable, column: ColumnFacts) => Promise<Search[]>;
}
