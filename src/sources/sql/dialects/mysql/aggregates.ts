import { AVERAGE_SCALE, isExact } from "../../../contract/aggregate.js";
import { raw, type Sql, sql } from "../sql.js";
import type { AggregateSyntax } from "../standard/syntax.js";
import { concatenated } from "./conversions.js";

const asDecimal = (value: Sql): Sql => sql`cast(${value} as decimal(65, 30))`;

export const mysqlAggregates: AggregateSyntax = {
  addend(column, { type, facts }) {
    // A FLOAT would be widened with digits that it does not show, and text would be added as doubles.
    if (!isExact(type!)) return sql`${concatenated(column)} + 0e0`;
    return facts?.kind === "text" ? asDecimal(column) : column;
  },
  average: (sum, count, isExact) =>
    isExact
      ? sql`round(${asDecimal(sum)} / ${count}, ${raw(AVERAGE_SCALE)})`
      : sql`((${sum} + 0e0) / ${count})`,
  day: (_column, _ref, text) => sql`left(${text()}, 10)`,
  month: (day) => sql`concat(left(${day}, 8), '01')`,
};
