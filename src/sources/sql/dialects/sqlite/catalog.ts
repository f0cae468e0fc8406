import type { ColumnKind } from "../../query/sql-table.js";
import type { CatalogReader } from "../catalog-reader.js";
import { bind, type Sql, sql } from "../sql.js";
import { declaredKind } from "./rule-operands.js";

/** https://www.sqlite.org/datatype3.html#determination_of_column_affinity */
function affinityOf(type: string): ColumnKind {
  if (/int/i.test(type)) return "numericAffinity";
  if (/char|clob|text/i.test(type)) return "textAffinity";
  if (/^(date|datetime|timestamp)\b/i.test(type)) return "timeAffinity";
  return /blob|^(any)?$/i.test(type) ? "noAffinity" : "numericAffinity";
}

/** SQLite has no sessions, but a view can call a function of the application's, or read another view that does. */
const applicationCalls = (view: string): Sql => sql`with views as (
  select name, sql from sqlite_master where type = 'view'
  union all select name, sql from sqlite_temp_master where type = 'view'
), used as (
  select name, sql from views where name = ${bind(view)} collate nocase
  union select views.name, views.sql from views join used on instr(lower(used.sql), lower(views.name))
)
select 1 from used join pragma_function_list f on not f.builtin
where instr(lower(replace(used.sql, ' (', '(')), lower(f.name) || '(')`;

export const sqliteCatalog: CatalogReader = {
  async columns({ schema = null, name }, run) {
    const columns = await run(sql`select name, type from pragma_table_xinfo(${bind(name)}, ${bind(schema)})`);
    return [...columns, ["rowid", "integer"]].map(([column, type]) => ({
      name: column!,
      kind: affinityOf(type!),
    }));
  },
  trustsDeclaration: (type) => declaredKind(type) !== undefined,
  dependsOnSession: async ({ name }, run) => (await run(applicationCalls(name))).length > 0,
};
