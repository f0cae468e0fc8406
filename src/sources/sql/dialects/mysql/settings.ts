import { findColumn, type TableFacts } from "../../query/table-facts.js";
import type { Insert } from "../../query/tree.js";
import { sql } from "../sql.js";

export const IS_IN_OTHER_ZONE = sql`if(@@time_zone = 'SYSTEM', @@system_time_zone, @@time_zone) not in ('UTC', '+00:00')`;

export const HAS_UNUSUAL_SETTINGS = sql`${IS_IN_OTHER_ZONE} or @@sql_mode like '%PAD_CHAR%'`;

/** A limit of this many rows overrides `sql_select_limit`, and leaves none out. */
export const NO_LIMIT = sql`limit 18446744073709551615`;

function isStrict({ sqlMode }: TableFacts): boolean {
  return sqlMode!.some((mode) => mode.startsWith("STRICT_"));
}

/** The `sql_mode` that a statement needs, if it is not the session's. Without a strict one, values are cut to fit. */
export function neededSqlMode(facts: TableFacts | undefined, writes: boolean): string | undefined {
  if (!facts) return undefined;
  const modes = facts.sqlMode!.filter((mode) => mode !== "PAD_CHAR_TO_FULL_LENGTH");
  if (!writes || isStrict(facts)) return modes.length < facts.sqlMode!.length ? modes.join() : undefined;
  // These are only warnings until the mode is strict.
  const lenient = modes.filter((mode) => !/^(NO_ZERO_|ERROR_FOR_)/.test(mode));
  return [...lenient, "STRICT_ALL_TABLES"].join();
}

/** A schema that was made for a lenient server may count on it to fill in the columns that have no default. */
export function withImplicitValues(insert: Insert): Insert {
  const { facts } = insert.into;
  if (!facts || isStrict(facts)) return insert;
  const given = insert.columns.map((name) => findColumn(facts, name));
  const missing = facts.columns.filter(
    (column) => column.implicitValue !== undefined && !given.includes(column),
  );
  const values = missing.map(({ implicitValue }) => ({ kind: "value", value: implicitValue }) as const);
  return {
    ...insert,
    columns: [...insert.columns, ...missing.map(({ name }) => name)],
    rows: insert.rows.map((row) => [...row, ...values]),
  };
}
