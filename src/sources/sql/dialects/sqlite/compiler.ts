import { EMPTY, joinSql, type Sql, sql } from "../sql.js";
import { Compiler } from "../standard/compiler.js";

/** SQLite takes 500 parts in one union at most. */
const MAX_UNION_PARTS = 250;

export class SqliteCompiler extends Compiler {
  /** A transaction holds the whole database already. */
  protected override lockClause(): Sql {
    return EMPTY;
  }

  /** A part may have a limit only within a subquery. */
  protected override unionAll(parts: readonly Sql[]): Sql {
    const half = parts.length >> 1;
    const subqueries =
      parts.length > MAX_UNION_PARTS
        ? [this.unionAll(parts.slice(0, half)), this.unionAll(parts.slice(half))]
        : parts.map((part) => sql`select ${part}`);
    return joinSql(
      subqueries.map((each) => sql`select * from (${each})`),
      " union all ",
    );
  }
}
