import { unquotedParts } from "../quoted-name.js";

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

export interface CatalogColumn {
  readonly name: string;
  readonly kind: ColumnKind;
}

/** Runs a statement. A plugin may rename the columns of its answer, so each row is a list of texts. */
export type RunQuery = (sql: string, parameters?: readonly unknown[]) => Promise<string[][]>;

/** How one database is asked about a table, whose name is SQL already. */
export interface CatalogQueries {
  readonly columns: (table: string, run: RunQuery) => Promise<CatalogColumn[]>;
  /** Whether the database may give different sessions different rows. */
  readonly dependsOnSession: (table: string, run: RunQuery) => Promise<boolean>;
}

/** The parts of `"shop"."orders"`, whichever quotes it has. */
export function splitTableName(table: string): { schema: string | null; name: string } {
  const parts = unquotedParts(table);
  return { schema: parts.at(-2) ?? null, name: parts.at(-1)! };
}
