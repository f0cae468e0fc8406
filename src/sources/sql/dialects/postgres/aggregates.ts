import { AVERAGE_SCALE, isExact } from "../../../contract/aggregate.js";
import { bind, raw, sql } from "../sql.js";
import type { AggregateSyntax } from "../standard/syntax.js";

export const postgresAggregates: AggregateSyntax = {
  addend(column, { type, facts }) {
    // A `real` would be added with six digits, and widened with digits that it does not show.
    if (!isExact(type!)) return facts?.baseType === "float8" ? column : sql`${column}::text::float8`;
    return facts?.kind === "number" && facts.baseType !== "money" ? column : sql`${column}::numeric`;
  },
  average: (sum, count, isExact) =>
    isExact
      ? sql`round(round(${sum}::numeric, ${raw(2 * AVERAGE_SCALE)}) / ${count}, ${raw(AVERAGE_SCALE)})`
      : sql`(${sum}::float8 / ${count})`,
  day(column, { name = "UTC" }) {
    // As text, an offset would have the sign that POSIX gives it. `coalesce` turns a domain into its base type.
    const zone = /^[+-]/.test(name) ? sql`${bind(name)}::interval` : sql`${bind(name)}::text`;
    const hasZone = sql`pg_typeof(coalesce(${column}, null)) = 'timestamptz'::regtype`;
    const clock = sql`case when ${hasZone} then ${column}::timestamptz at time zone ${zone} else ${column}::timestamp end`;
    return sql`to_char(${clock}, 'YYYY-MM-DD')`;
  },
  month: (day) => sql`(left(${day}, 8) || '01')`,
};
