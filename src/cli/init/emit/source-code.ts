import { literal, literals } from "../../project/code.js";
import type { Table } from "../schema.js";

export function columnsCode(names: readonly string[]): string {
  return names.length === 1 ? literal(names[0]!) : literals(names);
}

export function sourceCode(table: Table, key: readonly string[]): string {
  const timeFormat = table.timeFormat ? `, timeFormat: ${literal(table.timeFormat)}` : "";
  return `table(db, ${literal(table.reference)}, { key: ${columnsCode(key)}${timeFormat} })`;
}
