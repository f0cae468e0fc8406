// The introspected database schema, in a form that is the same for every dialect.

import type { TimeFormat } from "../../sources/sql/query/time-format.js";
import type { ScalarKind } from "../../types/type.js";

export type Dialect = "sqlite" | "postgres" | "mysql";

export type Scalar = Exclude<ScalarKind, "id">;

export type ValueType =
  | { readonly kind: Scalar }
  /** Text that the database can neither compare nor order, such as XML. */
  | { readonly kind: "opaque" }
  | { readonly kind: "enum"; readonly values: readonly string[] }
  | { readonly kind: "array"; readonly element: ValueType }
  | { readonly kind: "mixed"; readonly members: readonly Scalar[] };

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
  /** Values are converted on reading, to a form that cannot be written back unchanged. */
  readonly isConverted?: boolean | undefined;
  /** SQLite stores text that looks like a number as that number here. */
  readonly coercesText?: boolean | undefined;
  readonly comment?: string | undefined;
}

export interface ForeignKey {
  readonly columns: readonly string[];
  /** The `reference` of a table. */
  readonly target: string;
  readonly targetColumns: readonly string[];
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

export function enumValuesIn(type: ValueType): readonly string[] | undefined {
  if (type.kind === "array") return enumValuesIn(type.element);
  return type.kind === "enum" ? type.values : undefined;
}
