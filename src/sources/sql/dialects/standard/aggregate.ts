import { type EnumValue, kindOfType } from "../../../../types/type.js";
import { isExact } from "../../../contract/aggregate.js";
import { holdsNumbers } from "../../../evaluate/compare.js";
import type { Aggregate } from "../../query/tree.js";
import { bind, joinSql, raw, type Sql, sql } from "../sql.js";
import type { Syntax } from "./syntax.js";

/** An aggregate function over `column`, which is the SQL of its operand. */
export function aggregateCall(syntax: Syntax, { function: name, of, type }: Aggregate, column: Sql): Sql {
  const { addend, decimalSum, average, list } = syntax.aggregates;
  const count = sql`count(${column})`;
  if (name === "count") return count;
  if (name === "list") return list!(column);
  const kind = kindOfType(of.type!);
  if (name === "min" || name === "max") {
    const shown = kind === "timestamp" ? syntax.rounded?.(column, of.type!) : undefined;
    const isNumberAsText = holdsNumbers(of.type) && of.facts?.kind === "text";
    const value = isNumberAsText ? syntax.asDecimal(column) : syntax.comparable(column, of.type);
    return sql`${raw(name)}(${shown ?? value})`;
  }
  const sum = kind === "decimal" && decimalSum ? decimalSum(column) : sql`sum(${addend(column, of)})`;
  return name === "sum" ? sum : average(sum, count, isExact(type));
}

/** An enum's place in its sort order, as `rankIn` gives it. */
export function rankOf(syntax: Syntax, value: Sql, order: readonly EnumValue[]): Sql {
  const cases = order.map(
    (each, rank) => sql`when ${syntax.operand(each, undefined, bind)} then ${raw(rank)}`,
  );
  const other = sql`case when ${value} is not null then ${raw(order.length)} end`;
  return sql`(case ${syntax.asText(value)} ${joinSql(cases, " ")} else ${other} end)`;
}
