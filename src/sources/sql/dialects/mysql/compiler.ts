import { type Insert, isKeyColumn, type Select, type SqlQuery, type Update } from "../../query/tree.js";
import { raw, type Sql, sql } from "../sql.js";
import { Compiler } from "../standard/compiler.js";
import { mayBeLong } from "../standard/expression-compiler.js";
import { neededSqlMode, NO_LIMIT, withImplicitValues } from "./settings.js";
import { SORTED_CHARACTERS } from "./syntax.js";

export class MysqlCompiler extends Compiler {
  override statement(query: SqlQuery): Sql {
    const statement = super.statement(query.kind === "insert" ? withImplicitValues(query) : query);
    const isUnlimited =
      query.kind === "select" ? Boolean(query.groupBy?.length) && !query.range : query.kind === "equalTexts";
    return isUnlimited ? sql`${statement} ${NO_LIMIT}` : statement;
  }

  /** Gives the statement settings of its own. MariaDB and MySQL each take the other's for a comment. */
  protected override keyword(query: Select | Insert | Update): Sql {
    const table =
      query.kind === "select" ? query.from.table.table : query.kind === "insert" ? query.into : query.table;
    const sqlMode = neededSqlMode(table.facts, query.kind !== "select");
    const settings = query.kind === "select" ? sortSettings(query) : [];
    if (sqlMode !== undefined) settings.push(`sql_mode='${sqlMode}'`);
    if (settings.length === 0) return super.keyword(query);
    const hints = settings.map((setting) => `set_var(${setting})`);
    return raw(`/*M! set statement ${settings.join(", ")} for */ ${query.kind} /*+ ${hints.join(" ")} */`);
  }

  /** Without an order over all, the server sends each page as it reads it, and needs no temporary table. */
  protected override joinPages(_: Select, [first, ...others]: readonly Sql[]): Sql {
    return sql`* from (select ${first!}) first_page union all ${this.unionAll(others)}`;
  }

  protected override defaultValues(): Sql {
    return sql`() values ()`;
  }
}

/** Makes the server sort by all of `sortPrefix`. A sort needs room for 15 rows of the longest keys. */
function sortSettings({ order = [] }: Select): string[] {
  const longKeys = order.filter((key) => mayBeLong(key.type) && !isKeyColumn(key.expression)).length;
  if (longKeys === 0) return [];
  return [`max_sort_length=${SORTED_CHARACTERS * 4}`, `sort_buffer_size=${(longKeys + 1) * 2 ** 20}`];
}
