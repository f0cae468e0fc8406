import {
  MAX_JULIAN_DAY,
  MAX_UNIX_SECONDS,
  MIN_LIKELY_JULIAN_DAY,
  MIN_LIKELY_UNIX_SECONDS,
} from "../../../../types/time.js";
import { joinSql, raw, type Sql, sql } from "../sql.js";

// SQLite has no type for times. A column may hold text, Julian days, or Unix time in seconds or milliseconds.

/** What SQLite's date functions read. */
export function asDays(column: Sql): Sql {
  const isReadable = sql`typeof(${column}) = 'text' or (typeof(${column}) = 'real' and ${column} < ${raw(MAX_JULIAN_DAY)})`;
  const perDay = sql`iif(abs(${column}) < ${raw(MAX_UNIX_SECONDS)}, 86400.0, 86400000.0)`;
  return sql`iif(${isReadable}, ${column}, 2440587.5 + ${column} / ${perDay})`;
}

/** For a column that is not declared as a time. SQLite's own functions would take "7" and "now" for times too. */
export function holdsTime(column: Sql): Sql {
  const cases = [
    sql`when 'text' then ${column} glob '[0-9][0-9][0-9][0-9]-*'`,
    sql`when 'integer' then ${column} >= ${raw(MIN_LIKELY_UNIX_SECONDS)}`,
    sql`when 'real' then ${column} >= ${raw(MIN_LIKELY_JULIAN_DAY)}`,
  ];
  return sql`(case typeof(${column}) ${joinSql(cases, " ")} else 0 end and date(${asDays(column)}) is not null)`;
}

export function asClock(days: Sql): Sql {
  return sql`strftime('%Y-%m-%d %H:%M:%f', ${days})`;
}

/** With the digits after the milliseconds too, spelled as a `FineTime` has them. */
export function asExactClock(column: Sql): Sql {
  const rest = sql`substr(${column}, instr(${column}, '.') + 4)`;
  const digits = sql`rtrim(substr(${rest}, 1, length(${rest}) - length(ltrim(${rest}, '0123456789'))), '0')`;
  const finer = sql`iif(${digits} = '', '', ${digits} || substr('00', length(${digits})))`;
  return sql`(${asShownClock(column)} || iif(${hasFinerDigits(column)}, ${finer}, ''))`;
}

function hasFinerDigits(column: Sql): Sql {
  return sql`${column} glob '*:??.[0-9][0-9][0-9][0-9]*'`;
}

/** SQLite would round the digits after the milliseconds, which are cut off where a time is shown. */
export function asShownClock(column: Sql): Sql {
  const end = sql`instr(${column}, '.') + 3`;
  const truncated = sql`substr(${column}, 1, ${end}) || ltrim(substr(${column}, ${end} + 1), '0123456789')`;
  return asClock(sql`iif(${hasFinerDigits(column)}, ${truncated}, ${asDays(column)})`);
}
