import type { TableName } from "../../query/sql-table.js";
import type { CatalogReader } from "../catalog-reader.js";
import { bind, textWithoutValues, type Sql, sql } from "../sql.js";
import { codeOf } from "../standard/errors.js";
import { quotedIdentifier, tableName } from "../standard/syntax.js";
import { describeTable } from "./describe.js";

const SESSION_WORDS = String.raw`\m(current_setting|pg_settings|pg_show_all_settings|(CURRENT_|SESSION_)?USER|CURRENT_ROLE|(current|session)_user|\w+_has_role|has_\w+_privilege)\M`;

/**
 * The table, or what a view reads at any depth, has row-level security or a definition that can see the session.
 * Only an extension's function is believed when it says that it is immutable.
 */
const sessionDependencies = (table: Sql): Sql => sql`with recursive used (class, id) as (
  select 'pg_class'::regclass::oid, ${table}::text::regclass::oid
  union select refclassid, refobjid from used
  join pg_rewrite on class = 'pg_class'::regclass and ev_class = id and ev_type = '1'
  join pg_depend on classid = 'pg_rewrite'::regclass and objid = pg_rewrite.oid
  join pg_class on pg_class.oid = id and relkind = 'v'
)
select 1 from used
left join pg_class on class = 'pg_class'::regclass and pg_class.oid = id
left join pg_proc on class = 'pg_proc'::regclass and pg_proc.oid = id
where relrowsecurity or provolatile <> 'i' or (relkind = 'v' and pg_get_viewdef(id) ~ ${bind(SESSION_WORDS)})
or (class in ('pg_proc'::regclass, 'pg_operator'::regclass)
  and not exists (select from pg_depend where classid = class and objid = id and deptype = 'e'))`;

/** What its policies read, at any depth and through views. The catalog does not know what a function reads. */
const policyTables = (table: Sql): Sql => sql`with recursive edges (source, target) as (
  select polrelid, refobjid from pg_policy
  join pg_depend on classid = 'pg_policy'::regclass and objid = pg_policy.oid and refclassid = 'pg_class'::regclass
  union select ev_class, refobjid from pg_rewrite
  join pg_depend on classid = 'pg_rewrite'::regclass and objid = pg_rewrite.oid and refclassid = 'pg_class'::regclass
), start (id) as (select ${table}::text::regclass::oid),
used (id) as (select id from start union select target from used join edges on source = id)
select relname::text from (select id from used except select id from start) others join pg_class on oid = id`;

/** A table's name as a value that `regclass` reads. */
function nameAsValue(table: TableName): Sql {
  return bind(textWithoutValues(tableName(quotedIdentifier, table)));
}

export const postgresCatalog: CatalogReader = {
  describe: (table, run) => describeTable(nameAsValue(table), run),
  // A missing column, operator or privilege, or an unknown value of an enum.
  suggestsChange: (error) => /^(42|22P02)/.test(codeOf(error)),
  isDenied: (error) => codeOf(error) === "42501",
  policyTables: async (table, run) => (await run(policyTables(nameAsValue(table)))).flat(),
  dependsOnSession: async (table, run) => (await run(sessionDependencies(nameAsValue(table)))).length > 0,
};
