// What a database's catalog says of a table. Names are as in the database.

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

/** How an index can serve a text filter, which ignores case. */
export type TextIndex =
  /** It has the texts in order, with or without regard to the case of ASCII letters. */
  | "prefix"
  | "caselessPrefix"
  /** It has their lower case in order. */
  | "lowerPrefix"
  /** It has the trigrams of the texts, or of their lower case. */
  | "trigram"
  | "lowerTrigram";

export interface ColumnFacts {
  readonly name: string;
  readonly kind: ColumnKind;
  /** As the database spells it, such as `varchar(40)`. */
  readonly type: string;
  /** The bare name of that type, or of what its domain or array is made of. SQLite has none. */
  readonly baseType?: string | undefined;
  /** The same as a cast names it. */
  readonly castName?: string | undefined;
  readonly isArray?: boolean | undefined;
  /** The kind of `baseType`. */
  readonly elementKind?: ColumnKind | undefined;
  /** On PostgreSQL, its type has comparisons of its own, which read their operands as that type. */
  readonly isOrdered?: boolean | undefined;
  /** The digits that it keeps after the point. */
  readonly scale?: number | undefined;
  /** The significant digits that a float keeps, if fewer than a double does. */
  readonly digits?: number | undefined;
  /** The most characters, bytes or bits that it holds. */
  readonly length?: number | undefined;
  /** PostgreSQL's `array_nulls` is off. */
  readonly readsNullAsText?: boolean | undefined;
  /** It is a TIMESTAMP of MySQL's, and the session's zone is not UTC. */
  readonly isInSessionZone?: boolean | undefined;
  /** What MySQL stores outside strict mode if an insert leaves it out, where strict mode would refuse that. */
  readonly implicitValue?: string | number | undefined;
  readonly isNullable: boolean;
  /** The database user may select it. */
  readonly isReadable: boolean;
  readonly collation?: string | undefined;
  /** The values of an enum type. */
  readonly labels?: readonly string[] | undefined;
  readonly textIndexes: readonly TextIndex[];
  /** The letters whose case the database's own functions fold as Serigraph does. */
  readonly foldsCase?: "ascii" | "unicode" | undefined;
}

/** An index that has its rows in the order of its columns. */
export interface IndexFacts {
  /** Up to the first that is an expression or has an order of its own. They may end in the primary key. */
  readonly columns: readonly { readonly name: string; readonly descending: boolean }[];
  /** It leaves some rows out. */
  readonly isPartial: boolean;
}

/** A foreign key that holds for every row, and whose target the session can always see. */
export interface ForeignKeyFacts {
  readonly columns: readonly string[];
  /** The `id` of the table that it points at. */
  readonly target: string;
  readonly targetColumns: readonly string[];
}

export interface TableFacts {
  /** Tells it from other tables, where foreign keys point at it. */
  readonly id?: string | undefined;
  readonly columns: readonly ColumnFacts[];
  /** Absent for a view, whose tables may have any. */
  readonly indexes: readonly IndexFacts[] | undefined;
  /** No two rows agree in all the columns of one of these, unless one of the columns is null. */
  readonly uniqueKeys: readonly (readonly string[])[];
  readonly foreignKeys: readonly ForeignKeyFacts[];
  /** As of the last `analyze`. It is not above 0 where that is not known. */
  readonly estimatedRows?: number | undefined;
  /** A setting of the session changes how values are printed. */
  readonly hasUnusualSettings?: boolean | undefined;
  /** The members of MySQL's `sql_mode`. */
  readonly sqlMode?: readonly string[] | undefined;
}

/** Some databases find a column in any letter case. */
export function findColumn({ columns }: TableFacts, wanted: string): ColumnFacts | undefined {
  return (
    columns.find(({ name }) => name === wanted) ??
    columns.find(({ name }) => name.toLowerCase() === wanted.toLowerCase())
  );
}

export function holdsTimes(column: ColumnFacts | undefined): boolean {
  return column?.kind === "timestamp" || column?.kind === "date";
}

/** Whether it holds text that needs no cast to compare as text. */
export function isPlainText(column: ColumnFacts | undefined): boolean {
  return column?.kind === "text" && /^((var)?char|(tiny|medium|long)?text)/.test(column.type);
}
