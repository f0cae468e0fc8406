// The introspected database schema, in a form that is the same for every dialect.

import type { TimeFormat } from "../../sources/sql/query/time-format.js";
import type { ScalarKind } from "../../types/type.js";

export type Dialect = "sqlite" | "postgres" | "mysql";

export type Scalar = Exclude<ScalarKind, "id">;

export type ValueType =
  | { readonly kind: Scalar }
  /** Text that the database can neither compare nor order, such as XML. */
  | { readonly kind: "opaque" }
  /** With `isText`, the database stores and sorts its values as plain text. */
  | { readonly kind: "enum"; readonly values: readonly string[]; readonly isText?: boolean }
  /** With `isOpaque`, its elements are read as text, but the database does not compare them so. */
  | {
      readonly kind: "array";
      readonly element: ValueType;
      readonly isOpaque?: boolean;
      readonly refusesNulls?: boolean;
    }
  | { readonly kind: "mixed"; readonly members: readonly Scalar[] };

/** Why no association was inferred for a column that is named like a foreign key. */
export const UNLINKED_REASONS = {
  noTable: "No table has such a name.",
  ownId: "The name is that of its own table, so it seems to be a second id.",
  leftOut: "The table of that name is left out.",
  otherType: "The table of that name has no key of the same type.",
  otherValues: "Too few sampled values are keys of the table that the name suggests.",
  noValues: "The name only hints at a table, and there are no values to check.",
  ambiguous: "The sampled values fit more than one table.",
  noTypes: "The sample of the type column beside it names no table that is served and holds its keys.",
  someTypes: "Some sampled types name no table that is served and holds their keys.",
} as const;

export type UnlinkedReason = keyof typeof UNLINKED_REASONS;

export interface Column {
  readonly name: string;
  readonly type: ValueType;
  /** The TypeScript type of the values that the driver returns. */
  readonly tsType: string;
  /** Whether `t.id` can read it when it is a key. */
  readonly isIdCompatible: boolean;
  readonly isNullable: boolean;
  /** An insert may leave it out. */
  readonly hasDefault: boolean;
  /** Describes stored values that its type cannot represent, such as "zero dates". They are served as null. */
  readonly invalidValues?: string | undefined;
  /** Whether an insert must supply a value, may supply one, or leaves it to the database. */
  readonly input: "required" | "optional" | "generated";
  /** The ORM generates it, and not the database. */
  readonly isSetByOrm?: boolean | undefined;
  /** Values are converted on reading, to a form that cannot be written back unchanged. */
  readonly isConverted?: boolean | undefined;
  /** SQLite stores text that looks like a number as that number here. */
  readonly coercesText?: boolean | undefined;
  /** SQLite stores any text in this column of numbers. */
  readonly acceptsText?: boolean | undefined;
  /** More than its name shows it to be a secret, such as a sampled value that looks like a password hash. */
  readonly holdsSecrets?: boolean;
  readonly unlinkedReason?: UnlinkedReason;
  /** For an array of another table's keys: that table's `reference`, and its key. */
  readonly idsOf?: { readonly target: string; readonly key: string };
  readonly comment?: string | undefined;
}

/** A polymorphic key points at one of its targets in the rows where a column has this value. */
export interface TypeMatch {
  readonly column: string;
  readonly value: string;
}

/** What an ORM calls the two ends of a foreign key. */
export interface RelationNames {
  readonly own?: string | undefined;
  readonly reverse?: string | undefined;
  /** Whether the reverse end has at most one record. */
  readonly isReverseOne?: boolean | undefined;
}

/** A many-to-many relation whose join table only the ORM knows. */
export interface ImplicitRelation {
  readonly name: string;
  /** The `reference` of a table. */
  readonly target: string;
  /** No other relation links the two tables, so the source finds it under any name. */
  readonly isOnlyLink: boolean;
}

/** What an ORM's schema says of a table, beyond what a catalog would. */
export interface OrmModel {
  /** The table's name in the database. */
  readonly storedName: string;
  /** Empty if it declares none. */
  readonly primaryKey: readonly string[];
  readonly implicitRelations: readonly ImplicitRelation[];
  /** Columns that get no attribute, because the schema does not say what their values are. */
  readonly untypedColumns: readonly Pick<Column, "name" | "input">[];
}

export interface ForeignKey {
  readonly columns: readonly string[];
  /** The `reference` of a table. */
  readonly target: string;
  readonly targetColumns: readonly string[];
  /** Only where no constraint declares it: whether sampled values bear out its name. */
  readonly inferredFrom?: "name" | "sample" | undefined;
  readonly typeMatch?: TypeMatch | undefined;
  readonly relationNames?: RelationNames | undefined;
}

export interface Table {
  readonly name: string;
  /** Only where the name alone does not find the table. */
  readonly schema?: string | undefined;
  /** Its name for `table()`. */
  readonly reference: string;
  readonly isView: boolean;
  readonly columns: readonly Column[];
  /** Each set of columns that no two rows share, the primary key first. */
  readonly uniqueKeys: readonly (readonly string[])[];
  /** The key was inferred from the current data, and no constraint enforces it. */
  readonly isKeyInferred?: boolean | undefined;
  /** The error that the database reports for any write to it. */
  readonly writeError?: string | undefined;
  readonly foreignKeys: readonly ForeignKey[];
  /** In SQLite, the one spelling of all its times and their defaults. */
  readonly timeFormat?: TimeFormat | undefined;
  /** Only for a table of an ORM. Its names, and those of its columns, are then the ones in the application's code. */
  readonly orm?: OrmModel;
  readonly comment?: string | undefined;
}

export interface Schema {
  readonly tables: readonly Table[];
  /** What was left out, and why. */
  readonly notes: readonly string[];
}

/** Kysely reads a dot as the end of a schema's name and " as " as an alias, so such a name is quoted. */
export function referenceTo(name: string, schema?: string): string {
  const parts = schema === undefined ? [name] : [schema, name];
  const isPlain = parts.every((part) => !/[."]| as |^\s|\s$|^$/.test(part));
  return parts.map((part) => (isPlain ? part : `"${part.replaceAll('"', '""')}"`)).join(".");
}

/** A table under each name that may show what it holds. */
export function underEachName(table: Table): Table[] {
  return table.orm ? [table, { ...table, name: table.orm.storedName }] : [table];
}

export function inputOf(isGenerated: boolean, isOptional: boolean): Column["input"] {
  if (isGenerated) return "generated";
  return isOptional ? "optional" : "required";
}

export function columnNamed(table: Table, name: string): Column | undefined {
  return table.columns.find((column) => column.name === name);
}

export function haveSameNames(left: readonly string[], right: readonly string[]): boolean {
  return left.length === right.length && left.every((name) => right.includes(name));
}

export function isWholeNumber({ type, isIdCompatible }: Column): boolean {
  return isIdCompatible && ["integer", "bigint", "number", "decimal"].includes(type.kind);
}

export function enumValuesIn(type: ValueType): readonly string[] | undefined {
  if (type.kind === "array") return enumValuesIn(type.element);
  return type.kind === "enum" ? type.values : undefined;
}
