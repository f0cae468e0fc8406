import { joinSql, raw, type Sql, sql } from "../sql.js";

/**
 * The settings that change how values are printed: for each, a value that the driver can read, and a pattern for all
 * that print alike. `TimeZone` and `lc_monetary` are left alone, since they also decide what values mean.
 */
const SETTINGS = [
  ["DateStyle", "ISO", "ISO%"],
  ["IntervalStyle", "postgres", "postgres"],
  ["extra_float_digits", "3", "[123]"],
  ["bytea_output", "hex", "hex"],
  ["xmlbinary", "base64", "base64"],
] as const;

const each = (piece: (name: string, value: string, alike: string) => string, separator: string): Sql =>
  joinSql(
    SETTINGS.map(([name, value, alike]) => raw(piece(name, value, alike))),
    separator,
  );

const CURRENT = each((name) => `current_setting('${name}')`, ", ");
const USUAL = raw(SETTINGS.map(([, , alike]) => alike).join(" "));

export const HAS_UNUSUAL_SETTINGS = sql`concat_ws(' ', ${CURRENT}) not similar to '${USUAL}'`;

const SAVED = each((name) => `current_setting('${name}') as ${name}`, ", ");
const SET = each((name, value) => `set_config('${name}', '${value}', true)`, " || ");
const RESTORE = each((name) => `set_config('${name}', ${name}, true)`, " || ");

/**
 * Runs a `select` under the usual settings, which no other statement sees, even in the same transaction. The first
 * half of the union sets them before its first row. The second has no rows, and restores them after the last is sent.
 */
export function withUsualSettings(select: Sql): Sql {
  const rowsIf = (change: Sql, test: Sql): Sql =>
    sql`select * from "sg:rows" where (select ${change} from "sg:saved") ${test}`;
  return sql`with "sg:rows" as (${select}), "sg:saved" as (select ${SAVED}) ${rowsIf(SET, sql`is not null`)} union all ${rowsIf(RESTORE, sql`is null`)}`;
}
