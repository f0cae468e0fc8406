import type { Expression, Predicate, Select, TableRef, Walk } from "../../query/tree.js";
import { bind, joinSql, raw, type Sql, sql } from "../sql.js";

const WALK = raw("sg_walk");

export function previousKey(index: number): Sql {
  return sql`${WALK}.next${raw(index)}`;
}

export interface WalkParts {
  readonly expression: (expression: Expression) => Sql;
  readonly predicate: (predicate: Predicate) => Sql;
  readonly table: (table: TableRef) => Sql;
}

/** The keys of the rows that a walk reaches. On a cycle it goes round until its greatest depth. */
export function walkSubquery({ key, start, step, maxDepth }: Walk, compile: WalkParts): Sql {
  const outputsOf = ({ outputs }: Select): Sql =>
    joinSql(outputs.map(({ expression }) => compile.expression(expression)));
  const names = start.outputs.map((_, index) =>
    raw(index < key.length ? `key${index}` : `next${index - key.length}`),
  );
  const first = sql`select ${outputsOf(start)}, 1 from ${compile.table(start.from.table)} where ${compile.predicate(start.where)}`;
  const goesOn = sql`${WALK}.depth < ${bind(maxDepth)} and ${compile.predicate(step.where)}`;
  const next = sql`select ${outputsOf(step)}, ${WALK}.depth + 1 from ${WALK} cross join ${compile.table(step.from.table)} where ${goesOn}`;
  const keys = joinSql(names.slice(0, key.length));
  return sql`with recursive ${WALK} (${joinSql(names)}, depth) as (${first} union ${next}) select ${keys} from ${WALK}`;
}
