import pg from "pg";
import { KINDS } from "./kinds.js";
import { createModels, type Model, TABLE_COUNT } from "./models.js";

/** The PostgreSQL schema of the warm-up's tables, given that of a benchmark's own. */
export const largeSchemaBeside = (schema: string): string => `${schema}_warm_up`;

function tableScript({ name, attributes, ownerColumn, rows }: Model): string {
  const columns = attributes.map(
    ({ column, kind, isOptional }) => `"${column}" ${KINDS[kind].sql} ${isOptional ? "" : "not null"}`,
  );
  const json = JSON.stringify(rows, (_, value) => (typeof value === "bigint" ? String(value) : value));
  return `create table ${name} (id integer primary key, ${columns.join(", ")}, ${ownerColumn} integer);
    insert into ${name} select * from json_populate_recordset(null::${name}, ${pg.escapeLiteral(json)})`;
}

export function largeSchemaScript(): string {
  return createModels().slice(0, TABLE_COUNT).map(tableScript).join(";\n");
}
