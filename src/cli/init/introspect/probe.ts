import type { Column, Table } from "../schema.js";

export type Query = <Row>(sql: string) => Promise<Row[]>;

/** The timeout for scanning one table. After it, `init` assumes the worst case for each column. */
export const PROBE_SECONDS = 10;

/** A check on a column's values, as an SQL aggregate that returns a number. */
export interface Probe {
  readonly sql: string;
  /** `result` is undefined if the scan timed out. */
  readonly apply: (column: Column, result: number | undefined) => Column;
}

/** A probe that applies `change` if any row meets the condition, or if the scan timed out. */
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

/** Scans a table once to determine what its declared types do not guarantee. */
export async function probeTable(
  query: Query,
  table: Table,
  from: string,
  quote: (name: string) => string,
  probes: readonly (Probe | undefined)[],
): Promise<Table> {
  const id = idCandidate(table);
  const aggregates = [
    ...probes.flatMap((probe, index) => (probe ? `${probe.sql} as p${index}` : [])),
    ...(id ? [`${countDuplicatesSql(quote(id.name))} as repeats`] : []),
  ];
  if (aggregates.length === 0) return table;
  const [row] = await query<Record<string, unknown>>(`select ${aggregates.join(", ")} from ${from}`).catch(
    () => [],
  );
  const columns = table.columns.map((column, index) => {
    // Skip key columns after a timeout: assuming the worst would leave a large table without a key.
    if (!row && table.uniqueKeys[0]?.includes(column.name)) return column;
    return probes[index]?.apply(column, row && Number(row[`p${index}`])) ?? column;
  });
  return id && row && Number(row.repeats) === 0 ? keyedBy({ ...table, columns }, id) : { ...table, columns };
}

export function groupBy<Item, Key>(items: readonly Item[], keyOf: (item: Item) => Key): Map<Key, Item[]> {
  const groups = new Map<Key, Item[]>();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.get(key)?.push(item)) groups.set(key, [item]);
  }
  return groups;
}
