import { sql } from "../sql.js";
import type { AggregateSyntax } from "../standard/syntax.js";
import { asDays } from "./times.js";

export const sqliteAggregates: AggregateSyntax = {
  addend: (column) => column,
  // Rounding to the most digits that any value has takes away the error of adding floats.
  decimalSum(column) {
    const digits = sql`iif(instr(${column}, '.'), length(${column}) - instr(${column}, '.'), 0)`;
    return sql`round(sum(${column}), max(iif(${column} like '%e-%', 30, ${digits})))`;
  },
  average: (sum, count) => sql`(${sum} * 1.0 / ${count})`,
  list: (column) => sql`group_concat(quote(${column}))`,
  day: (column) => sql`date(${asDays(column)})`,
  month: (day) => sql`(substr(${day}, 1, 8) || '01')`,
};
