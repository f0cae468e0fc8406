import type { OrderKey, Select } from "../../query/tree.js";
import { raw, type Sql, sql } from "../sql.js";
import { Compiler } from "../standard/compiler.js";
import { mayBeLong } from "../standard/expression-compiler.js";
import { SORTED_CHARACTERS } from "./syntax.js";

export class MysqlCompiler extends Compiler {
  /**
   * Makes the server sort by all of `sortPrefix`. MariaDB and MySQL each take the other's settings for a comment.
   * A sort needs room for 15 rows of the longest keys.
   */
  protected override selectKeyword(query: Select): Sql {
    const longKeys = (query.order ?? []).filter((key) => mayBeLong(key.type) && !isKeyColumn(key)).length;
    if (longKeys === 0) return super.selectKeyword(query);
    const settings = [
      `max_sort_length=${SORTED_CHARACTERS * 4}`,
      `sort_buffer_size=${(longKeys + 1) * 2 ** 20}`,
    ];
    const hints = settings.map((setting) => `set_var(${setting})`);
    return raw(`/*M! set statement ${settings.join(", ")} for */ select /*+ ${hints.join(" ")} */`);
  }

  /** Without an order over all, the server sends each page as it reads it, and needs no temporary table. */
  protected override joinPages(_: Select, [first, ...others]: readonly Sql[]): Sql {
    return sql`* from (select ${first!}) first_page union all ${this.unionAll(others)}`;
  }

  protected override defaultValues(): Sql {
    return sql`() values ()`;
  }
}

function isKeyColumn({ expression }: OrderKey): boolean {
  if (expression.kind !== "column") return false;
  const { table } = expression.from;
  return table.key.some((property) => table.columnName(property) === expression.name);
}
