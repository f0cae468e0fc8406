import { SAMPLE_ROWS, type Sampler } from "../introspect/sampler.js";
import { type Column, isWholeNumber, type Table } from "../schema.js";
import type { KeyPart } from "./referenced-key.js";

// What a sample says about whether a column points at a table.

/** How many of a column's sampled values are keys of the target: as shares of the rows and of the distinct values. */
export interface Match {
  readonly rows: number;
  readonly values: number;
}

export interface Comparison {
  readonly table: Table;
  readonly target: Table;
  readonly parts: readonly KeyPart[];
  /** For a polymorphic key, the column that names the target. */
  readonly typeColumn?: Column;
  /** The column is a PostgreSQL array, and the only part describes its elements. */
  readonly isArray?: boolean;
}

interface MatchRow {
  readonly kind: unknown;
  readonly all_values: unknown;
  readonly found_values: unknown;
  readonly all_rows: unknown;
  readonly found_rows: unknown;
}

/** A column with more is not one of class names. */
const MAX_TYPES = 200;

/**
 * The match for each value of the type column, or under `""` if there is none. The map is empty if the sample
 * holds no keys. There is no map if the database cannot compare the two columns.
 */
export async function matchesOf(
  sampler: Sampler,
  { table, target, parts, typeColumn, isArray }: Comparison,
): Promise<Map<string, Match> | undefined> {
  const { column, key } = parts[0]!;
  const found = `target.${sampler.quote(key.name)}`;
  const values = parts.map((part) => sampler.quote(part.column.name));
  const join = parts.map((part, index) => `target.${sampler.quote(part.key.name)} = seen.part${index}`);
  const type = typeColumn && sampler.quote(typeColumn.name);
  const keysIn = (from: string): string =>
    isArray ? `(select unnest(${values[0]}) as ${values[0]} from ${from}) as elements` : from;
  const rows = await sampler.read<MatchRow>(
    table,
    [...parts.map((part) => part.column.name), ...(typeColumn ? [typeColumn.name] : [])],
    SAMPLE_ROWS.keys,
    (from) => `
      select seen.kind, count(*) as all_values, count(${found}) as found_values, sum(seen.uses) as all_rows,
        sum(case when ${found} is null then 0 else seen.uses end) as found_rows
      from (
        select ${values.map((value, index) => `${value} as part${index}`).join(", ")},
          ${type ?? "''"} as kind, count(*) as uses
        from ${keysIn(from)} where ${isKeySql(values[0]!, column)}
        group by ${[...values, "kind"].map((_, index) => index + 1).join(", ")}
      ) as seen left join ${sampler.nameOf(target)} as target on ${join.join(" and ")}
      group by seen.kind`,
  );
  if (rows === "refused") return undefined;
  return new Map(
    (rows === "timeout" ? [] : rows).map((row) => [
      String(row.kind),
      {
        rows: Number(row.found_rows) / Number(row.all_rows),
        values: Number(row.found_values) / Number(row.all_values),
      },
    ]),
  );
}

/** Zero, negative numbers and empty text stand for "none" or for the system, and prove nothing either way. */
function isKeySql(value: string, column: Column): string {
  if (isWholeNumber(column)) return `${value} > 0`;
  return `${value} <> '${column.type.kind === "uuid" ? "00000000-0000-0000-0000-000000000000" : ""}'`;
}

/** The distinct values of a type column in the sample, in order. */
export async function sampledTypes(sampler: Sampler, table: Table, { name }: Column): Promise<string[]> {
  const column = sampler.quote(name);
  const rows = await sampler.scan<{ kind: unknown }>(
    table,
    [name],
    SAMPLE_ROWS.keys,
    (from) =>
      `select distinct ${column} as kind from ${from} where ${column} is not null order by 1 limit ${MAX_TYPES}`,
  );
  return rows
    .map(({ kind }) => String(kind))
    .filter(Boolean)
    .sort();
}

/** Enough for a column that names its table, where deleted records may have left many orphans. */
export function isPlausible({ rows, values }: Match): boolean {
  return Math.max(rows, values) >= 0.5;
}

export function isConvincing({ rows, values }: Match): boolean {
  return rows >= 0.9 && values > 0.5;
}
