import type { ColumnFacts, ColumnKind } from "../../../sources/sql/query/table-facts.js";
import { type AnyType, kindOfType, type Structure } from "../../../types/type.js";
import { literal } from "../../project/code.js";
import { firstRows, type LiveTable } from "../live-table.js";
import type { ColumnUse } from "../uses.js";
import type { DoctorDialect, IndexColumn, NewColumn } from "./dialect.js";

// What several databases share.

export type TypeKind = Structure["kind"];

/** On a server, how many rows are read where the catalog leaves a question open. */
export const SAMPLED_ROWS = 1000;

export function quoteText(text: string): string {
  return `'${text.replaceAll("'", "''")}'`;
}

export function enumValuesOf({ definition: { structure } }: AnyType): (string | number)[] {
  return structure.kind === "enum" ? structure.values.map(([, value]) => value) : [];
}

/** The kind of scalar that a column for this type holds. */
export function storedKind(type: AnyType): TypeKind {
  const kind = kindOfType(type);
  if (kind !== "enum") return ["object", "array", "nested", "any"].includes(kind) ? "json" : kind;
  return enumValuesOf(type).every((value) => typeof value === "number") ? "integer" : "string";
}

const FILLERS: Readonly<Partial<Record<TypeKind, string>>> = {
  ...{ id: "0", integer: "0", bigint: "0", number: "0", float: "0", decimal: "0", boolean: "false" },
  ...{ string: "''", bytes: "''", array: "'[]'", uuid: "'00000000-0000-0000-0000-000000000000'" },
  ...{ timestamp: "'2000-01-01 00:00:00'", date: "'2000-01-01'" },
};

export function standardFiller(type: AnyType, text = quoteText): string | undefined {
  const [first] = enumValuesOf(type);
  if (first === undefined) return FILLERS[kindOfType(type)];
  return typeof first === "string" ? text(first) : String(first);
}

export function columnDefinition(dialect: DoctorDialect, column: NewColumn): string {
  const { name, type, isRequired, filler } = column;
  const constraint = isRequired ? ` not null${filler === undefined ? "" : ` default ${filler}`}` : "";
  return `${dialect.quote(name)} ${dialect.columnType(type)}${constraint}`;
}

/** A condition for the rows in which a column is read. */
export function rowsOf({ quote, quoteText: text }: DoctorDialect, { source, within }: ColumnUse): string {
  if (!within) return "1 = 1";
  const values = within.values.map((value) => text(value));
  return `${quote(source.table.columnName(within.column.name))} in (${values.join(", ")})`;
}

export function renameColumn({ sql, quote }: LiveTable, name: string, to: string): string {
  return `alter table ${sql} rename column ${quote(name)} to ${quote(to)}`;
}

export function indexList({ quote }: LiveTable, columns: readonly IndexColumn[]): string {
  return columns.map(({ facts, descending }) => quote(facts.name) + (descending ? " desc" : "")).join(", ");
}

const FRACTIONAL = /^(numeric|decimal)\(\d+, ?[1-9]/;
const WIDE = /^(bigint|numeric|decimal)/;
/** PostgreSQL prints a domain by its own name, which says nothing of its size. */
const NARROW = /^((tiny|small|medium)?int(eger)?|year|oid|bit)\b/;

type Verdicts = Readonly<Partial<Record<ColumnKind, "all" | "some">>>;

const STRUCTURED: Verdicts = { structured: "some", text: "some", other: "some" };
const VERDICTS: Readonly<Partial<Record<TypeKind, Verdicts>>> = {
  id: { number: "all", text: "all", uuid: "all", enum: "all", other: "some" },
  string: { text: "all", uuid: "all", enum: "all", other: "some", structured: "some" },
  uuid: { uuid: "all", text: "some" },
  enum: { enum: "some", text: "some", number: "some", other: "some" },
  integer: { number: "some" },
  bigint: { number: "some" },
  float: { number: "all", float: "all" },
  number: { number: "all", float: "all" },
  decimal: { number: "all", float: "all" },
  boolean: { boolean: "all", number: "some" },
  timestamp: { timestamp: "all", date: "all", number: "some" },
  date: { timestamp: "all", date: "all", number: "some" },
  bytes: { bytes: "all", structured: "some" },
  object: STRUCTURED,
  array: STRUCTURED,
  nested: STRUCTURED,
};

export const serverHolds: DoctorDialect["holds"] = (column, type) => {
  const kind = kindOfType(type);
  if (column.kind === "number") {
    if (["integer", "bigint", "boolean"].includes(kind) && FRACTIONAL.test(column.type)) return "none";
    // Drivers give wide numbers as text, and a BIT as bytes.
    if (kind === "string") return NARROW.test(column.type) ? "none" : "some";
    if (kind === "bytes" && column.type.startsWith("bit")) return "all";
  }
  if (column.type === "money" && ["decimal", "float", "number"].includes(kind)) return "some";
  const verdicts = VERDICTS[kind];
  return verdicts ? (verdicts[column.kind] ?? "none") : "some";
};

export const serverSample: DoctorDialect["sample"] = async (_, { source, column, within }) => {
  const rows = await firstRows(source, within ? [column, within.column] : [column], SAMPLED_ROWS);
  return rows
    .filter((row) => !within || within.values.includes(String(within.column.read(row))))
    .map((row) => column.read(row));
};

export function enumCode(values: readonly (string | number)[]): string {
  return `t.enum(${values.map((value) => (typeof value === "string" ? literal(value) : value)).join(", ")})`;
}

export function serverDeclaration(_: LiveTable, { kind, type, labels }: ColumnFacts): string {
  if (labels) return enumCode(labels);
  if (kind === "number") {
    if (type.startsWith("bigint")) return "t.bigint";
    return WIDE.test(type) ? "t.decimal" : "t.integer";
  }
  if (kind === "structured" || type === "interval") return "t.json";
  return ["text", "enum", "other"].includes(kind) ? "t.string" : `t.${kind}`;
}
