import type { AnyType } from "../../../types/type.js";
import type { Context } from "../../contract/context.js";
import type { SqlFunction } from "../../contract/row-filter.js";
import type { Column, Source } from "../../contract/source.js";
import type { PlannerTraits } from "./planner-traits.js";
import type { ColumnFacts, TableFacts } from "./table-facts.js";
import type { TimeFormat } from "./time-format.js";
import type { TimeZone } from "../../../types/time-zone.js";

export const HAS_UNUSUAL_SETTINGS = "sg:settings";

export interface TableName {
  readonly schema: string | undefined;
  readonly name: string;
}

/**
 * A second, exact reading of a column, selected beside it where the driver's own loses something.
 * `text` is the value as the database prints it; `digits` are those of an integer that may be too large for a
 * number; `wide` says whether a string is a 64-bit integer; a `value` takes the place of the driver's.
 */
export interface ShadowColumn {
  readonly kind: "text" | "digits" | "wide" | "value";
  readonly decode?: ((value: unknown) => unknown) | undefined;
  /** The property of a row that holds it. */
  readonly name: string;
  /** The property that it stands beside. */
  readonly of: string;
  /** The decoder needs nothing else, so the driver can be spared parsing that property. */
  readonly replacesColumn: boolean;
}

/** SQL of the user's: pieces of text, and between them the row's columns and the values to bind. */
export interface UserSql {
  readonly text: readonly string[];
  readonly parts: readonly ({ readonly column: string } | { readonly value: unknown })[];
}

/** A value that the database works out, by SQL of the user's. */
export class SqlValue {
  constructor(readonly build: SqlFunction) {}
}

/** How an ORM converts a column whose stored values are not the ones that its records hold. */
export interface StoredForm {
  readonly toDriver: (value: unknown, isOperand: boolean) => unknown;
  readonly isUnixTime?: boolean | undefined;
}

/** What building and compiling a query need to know of a table. A `property` is a column as records name it. */
export interface SqlTable {
  readonly name: TableName;
  /** The properties of the primary key. */
  readonly key: readonly string[];
  readonly planner: PlannerTraits;
  readonly zone: TimeZone;
  /** The one spelling that the user has promised for its times. */
  readonly timeFormat: TimeFormat | undefined;
  /** The column's name in the database. */
  columnName(property: string): string;
  /** What to call an output, for rows to have it as this property. */
  outputName(property: string): string;
  storedForm(property: string): StoredForm | undefined;
  /** A value from the driver, as the table's records hold it. */
  shownValue(property: string, value: unknown): unknown;
  /** The columns that stand in for `*`, where an ORM lists them. */
  readonly schemaColumns: readonly Pick<Column, "name" | "type">[] | undefined;
  /** Another table of the same statement, and so of the same tenant. */
  tableOf(source: Source): SqlTable;
  /** The functions that define its computed columns, by property. */
  readonly computed: ReadonlyMap<string, SqlFunction>;
  userSql(build: SqlFunction, context: Context): UserSql;
  /** Absent until a statement has needed them. A statement must be right without them, if slower. */
  readonly facts: TableFacts | undefined;
  columnFacts(property: string): ColumnFacts | undefined;
  /** The columns that stand in for `*`, where the database user may not select them all. */
  readonly readableColumns: readonly string[] | undefined;
  /** No statement has shown yet whether the session's settings are the usual ones. */
  readonly checksSettings: boolean;
  /** The shadow column to select for a property of that type, if any. `column` is the property that it renames. */
  shadowOf(property: string, type: AnyType, column?: string): ShadowColumn | undefined;
}
