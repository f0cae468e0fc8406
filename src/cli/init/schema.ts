// What `init` learns of a database, in terms that are the same for all three.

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
  /** The TypeScript type of what the driver gives. */
  readonly held: string;
  /** As a key, `t.id` reads it. */
  readonly suitsId: boolean;
  readonly isNullable: boolean;
  /** An insert may leave it out. */
  readonly hasDefault: boolean;
  /** Values that it holds and its type has no place for, such as "zero dates". They are served as null. */
  readonly strays?: string | undefined;
  /** What an insert does about it: it must give a value, it may, or that is the database's business. */
  readonly input: "required" | "optional" | "generated";
  /** Its type shows values in a form that the column would not take back as they were. */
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
  /** Its key is borne out by today's values alone, and by no constraint. */
  readonly isKeyGuessed?: boolean | undefined;
  /** Why the database would refuse writes to it, whatever their values. */
  readonly refusal?: string | undefined;
  readonly foreignKeys: readonly ForeignKey[];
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

export function inputOf(isGenerated: boolean, mayBeLeftOut: boolean): Column["input"] {
  if (isGenerated) return "generated";
  return mayBeLeftOut ? "optional" : "required";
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
