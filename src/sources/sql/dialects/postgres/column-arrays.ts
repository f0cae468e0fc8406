import { type ColumnFacts, findColumn } from "../../query/table-facts.js";
import type { Insert } from "../../query/tree.js";
import { bind, joinSql, raw, type Sql, sql } from "../sql.js";

/** Below this many rows, there is little to gain. */
const MIN_ROWS = 20;

/** The built-in types that read an element of an array just as they read a parameter. */
const PLAIN_TYPES = new Set([
  ...["bool", "int2", "int4", "int8", "float4", "float8", "numeric"],
  ...["text", "varchar", "uuid", "date", "timestamp", "timestamptz", "json", "jsonb"],
]);

/**
 * The rows of an insert as one array for each column. The server takes longer to parse and plan thousands of
 * parameters than to store the rows. Gives nothing where a value or a column needs more than that.
 */
export function asColumnArrays({ into: { facts }, columns, rows }: Insert): Sql | undefined {
  if (rows.length < MIN_ROWS || !facts) return undefined;
  const arrays: Sql[] = [];
  for (const [index, name] of columns.entries()) {
    const column = findColumn(facts, name);
    const values = rows.map((row) => (row[index]!.kind === "value" ? row[index].value : undefined));
    if (!column || !isPlain(column) || !values.every(isPrimitive)) return undefined;
    arrays.push(sql`${bind(values)}::${raw(column.castName!)}[]`);
  }
  return sql`select * from unnest(${joinSql(arrays)})`;
}

function isPlain({ kind, baseType, isArray, readsNullAsText }: ColumnFacts): boolean {
  return !isArray && !readsNullAsText && (kind === "enum" || PLAIN_TYPES.has(baseType!));
}

function isPrimitive(value: unknown): boolean {
  return value === null || ["string", "number", "boolean"].includes(typeof value);
}
