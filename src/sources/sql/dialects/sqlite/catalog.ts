import type { CatalogReader } from "../catalog-reader.js";
import { bind, type Sql, sql } from "../sql.js";
import { describeTable } from "./describe.js";
import { declaredKind } from "./rule-operands.js";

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
  describe: describeTable,
  suggestsChange: (error) => error instanceof Error && error.message.startsWith("no such column"),
  trustsDeclaration: (type) => declaredKind(type) !== undefined,
  dependsOnSession: async ({ name }, run) => (await run(applicationCalls(name))).length > 0,
};
