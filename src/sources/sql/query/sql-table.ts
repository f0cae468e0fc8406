import type { AnyType } from "../../../types/type.js";
import type { Context } from "../../contract/context.js";
import type { SqlFunction } from "../../contract/row-filter.js";
import type { Source } from "../../contract/source.js";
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

export interface SqlSource<Table extends SqlTable = SqlTable> extends Source<never> {
  readonly table: Table;
}

/** The engine puts a source in a request only if `joins` has accepted it, so each is a table. */
export function tableOf<Table extends SqlTable = SqlTable>(source: Source): Table {
  return (source as SqlSource<Table>).table;
}
