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
  day(column, { from, facts }) {
    const { name = "UTC" } = from.table.zone;
    // As text, an offset would have the sign that POSIX gives it.
    const zone = /^[+-]/.test(name) ? sql`${bind(name)}::interval` : sql`${bind(name)}::text`;
    const [inZone, asStored] = [
      sql`(${column}::timestamptz at time zone ${zone})::date`,
      sql`${column}::date`,
    ];
    if (facts) return facts.baseType === "timestamptz" ? inZone : asStored;
    // `coalesce` turns a domain into its base type.
    return sql`case when pg_typeof(coalesce(${column}, null)) = 'timestamptz'::regtype then ${inZone} else ${asStored} end`;
  },
  month: (day) => sql`date_trunc('month', (${day})::timestamp)::date`,
};
