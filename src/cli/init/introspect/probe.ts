import type { Column, Table } from "../schema.js";
import { SAMPLE_ROWS, type Sampler } from "./sampler.js";

/** A check on a column's values, as an SQL aggregate that returns a number. */
export interface Probe {
  readonly sql: string;
  readonly apply: (column: Column, result: number) => Column;
}

/** A probe that applies `change` if any row meets the condition. */
export function whereAny(condition: string, change: Partial<Column>): Probe {
  return {
    sql: `max(case when ${condition} then 1 else 0 end)`,
    apply: (column, result) => (result === 0 ? column : { ...column, ...change }),
  };
}

/** A column named `id` in a table or view without a key, which may be usable as one. */
export function idCandidate({
  columns,
  uniqueKeys,
}: Pick<Table, "columns" | "uniqueKeys">): Column | undefined {
  if (uniqueKeys.length > 0) return undefined;
  return columns.find((column) => column.name.toLowerCase() === "id" && column.isIdCompatible);
}

/** SQL that counts the rows in which a column is null or a duplicate. */
export function countDuplicatesSql(column: string): string {
  return `count(*) - count(distinct ${column})`;
}

export function keyedBy(table: Table, id: Column): Table {
  const columns = table.columns.map((each) =>
    each.name === id.name ? { ...each, isNullable: false } : each,
  );
  return { ...table, columns, uniqueKeys: [[id.name]], isKeyInferred: true };
}

/** Reads a sample once, to determine what a table's declared types do not guarantee. Without one, they stand. */
export async function probeTable(
  sampler: Sampler,
  table: Table,
  probes: readonly (Probe | undefined)[],
): Promise<Table> {
  const id = idCandidate(table);
  const aggregates = [
    ...probes.flatMap((probe, index) => (probe ? `${probe.sql} as p${index}` : [])),
    ...(id ? [`${countDuplicatesSql(sampler.quote(id.name))} as repeats`] : []),
  ];
  if (aggregates.length === 0) return table;
  const [row] = await sampler.scan<Record<string, unknown>>(
    table,
    table.columns.filter((column, index) => probes[index] ?? column === id).map(({ name }) => name),
    SAMPLE_ROWS.types,
    (from) => `select ${aggregates.join(", ")} from ${from}`,
  );
  if (!row) return table;
  const columns = table.columns.map(
    (column, index) => probes[index]?.apply(column, Number(row[`p${index}`])) ?? column,
  );
  return id && Number(row.repeats) === 0 ? keyedBy({ ...table, columns }, id) : { ...table, columns };
}
