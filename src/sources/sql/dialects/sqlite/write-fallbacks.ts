import { bind, EMPTY, sql } from "../sql.js";
import { quotedIdentifier, tableName } from "../standard/syntax.js";
import type { WriteFallbacks } from "../write-fallbacks.js";

export const sqliteFallbacks: WriteFallbacks = {
  async insertRouting({ schema, name }, run) {
    const catalog = tableName(quotedIdentifier, { schema, name: "sqlite_master" });
    const found = await run(sql`select type from ${catalog} where tbl_name = ${bind(name)} collate nocase
and (type = 'view' or type = 'trigger' and sql like '%insert%raise%ignore%'
or type = 'table' and sql like '%conflict%ignore%')`);
    // A view's `returning` only repeats the values that were sent.
    return { mayRedirect: found.length > 0, hasReturning: !found.flat().includes("view") };
  },
  // `last_insert_rowid` forgets what a trigger inserts. But the transaction has the only write lock, so a higher key is its own.
  async watchCounter(table, column, run) {
    const [from, key] = [tableName(quotedIdentifier, table), quotedIdentifier(column)];
    const [highest] = (await run(sql`select cast(max(${key}) as text) as fact from ${from}`)).flat();
    const above = highest === "null" ? EMPTY : sql` and ${key} > cast(${bind(highest)} as integer)`;
    return async () => {
      const added = await run(
        sql`select cast(${key} as text) as fact from ${from} where typeof(${key}) = 'integer'${above} limit 2`,
      );
      return added.length === 1 ? { value: added[0]![0]!, isNew: true } : undefined;
    };
  },
};
