import type { Expression, Predicate, Select, TableRef, Walk } from "../../query/tree.js";
import { bind, EMPTY, joinSql, raw, type Sql, sql } from "../sql.js";

const WALK = raw("sg_walk");

export function walkedColumn(part: "key" | "next", index: number): Sql {
  return sql`${WALK}.${raw(part + index)}`;
}

export interface WalkParts {
  readonly expression: (expression: Expression) => Sql;
  readonly predicate: (predicate: Predicate) => Sql;
  readonly table: (table: TableRef) => Sql;
}

/** The keys that a walk finds. On a cycle it ends at its greatest depth, or without one, when its rows repeat. */
export function walkSubquery({ key, start, step, end, maxDepth }: Walk, compile: WalkParts): Sql {
  const ifBounded = (part: Sql): Sql => (maxDepth === undefined ? EMPTY : part);
  const select = ({ outputs, from, where }: Select, joined: Sql, depth = EMPTY): Sql => {
    const list = joinSql(outputs.map(({ expression }) => compile.expression(expression)));
    return sql`select ${list}${depth} from ${joined}${compile.table(from.table)} where ${compile.predicate(where)}`;
  };
  const fromWalk = sql`${WALK} cross join `;
  const first = select(start, EMPTY, ifBounded(sql`, 1`));
  const next = select(step, fromWalk, ifBounded(sql`, ${WALK}.depth + 1`));
  const bound = ifBounded(sql` and ${WALK}.depth < ${bind(maxDepth)}`);
  const names = start.outputs.map((_, index) =>
    raw(index < key.length ? `key${index}` : `next${index - key.length}`),
  );
  const found = end ? select(end, fromWalk) : sql`select ${joinSql(names.slice(0, key.length))} from ${WALK}`;
  return sql`with recursive ${WALK} (${joinSql(names)}${ifBounded(sql`, depth`)}) as (${first} union ${next}${bound}) ${found}`;
}
