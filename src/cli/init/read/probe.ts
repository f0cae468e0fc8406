import type { Column, Table } from "../schema.js";

export type Query = <Row>(sql: string) => Promise<Row[]>;

/** How long a server may take to look at one table's values. After that, `init` assumes the worst of them. */
export const PROBE_SECONDS = 10;

/** A question about a column's values, as an SQL aggregate that gives a number. */
export interface Probe {
  readonly sql: string;
  /** The answer is undefined if the table could not be scanned in time. */
  readonly apply: (column: Column, answer: number | undefined) => Column;
}

/** Asks whether any row meets a condition, and changes the column unless none does. */
export function whereAny(condition: string, change: Partial<Column>): Probe {
  return {
    sql: `max(case when ${condition} then 1 else 0 end)`,
    apply: (column, answer) => (answer === 0 ? column : { ...column, ...change }),
  };
}

/** A column named `id` in a table or view without a key, which may yet serve as one. */
export function idCandidate({
  columns,
  uniqueKeys,
}: Pick<Table, "columns" | "uniqueKeys">): Column | undefined {
  if (uniqueKeys.length > 0) return undefined;
  return columns.find((column) => column.name.toLowerCase() === "id" && column.suitsId);
}

/** The SQL that counts the rows for which a column is no key. */
export function repeatsIn(column: string): string {
  return `count(*) - count(distinct ${column})`;
}

export function keyedBy(table: Table, id: Column): Table {
  const columns = table.columns.map((each) =>
    each.name === id.name ? { ...each, isNullable: false } : each,
  );
  return { ...table, columns, uniqueKeys: [[id.name]], isKeyGuessed: true };
}

/** Settles, in one scan of a table, what its declared types leave open. */
export async function probeTable(
  query: Query,
  table: Table,
  from: string,
  quote: (name: string) => string,
  probes: readonly (Probe | undefined)[],
): Promise<Table> {
  const id = idCandidate(table);
  const questions = [
    ...probes.flatMap((probe, index) => (probe ? `${probe.sql} as p${index}` : [])),
    ...(id ? [`${repeatsIn(quote(id.name))} as repeats`] : []),
  ];
  if (questions.length === 0) return table;
  const [row] = await query<Record<string, unknown>>(`select ${questions.join(", ")} from ${from}`).catch(
    () => [],
  );
  const columns = table.columns.map((column, index) => {
    // To assume the worst of a key would cost a large table its key.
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
