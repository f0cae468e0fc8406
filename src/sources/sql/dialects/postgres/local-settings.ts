import type { Dialect, LocalSettings, Setting } from "../dialect.js";
import { bind, joinSql, type Sql, sql } from "../sql.js";

/** The application's own variables, which have a dot, and the settings that only label or limit a statement. */
const UNSEEN_BY_CATALOG = /\.|^application_name$|_(timeout|mem)$/i;

export const postgresLocalSettings: LocalSettings = {
  set(settings, schema) {
    // The role comes last, since it may lack the right to set the others.
    const isRole = ([name]: Setting): boolean => name.toLowerCase() === "role";
    const calls = [
      ...settings.filter((setting) => !isRole(setting)).map(setConfig),
      ...(schema === undefined ? [] : [searchFirst(schema)]),
      ...settings.filter(isRole).map(setConfig),
    ];
    return sql`select ${joinSql(calls)}, current_schema()::text as schema`;
  },
  commitAndChain: "commit and chain",
  changesFacts: (name) => !UNSEEN_BY_CATALOG.test(name),
  maxSchemaBytes: 63,
};

/** Without values, two commands take one round trip. */
export const postgresSnapshot: Dialect["snapshot"] = {
  begin: ["start transaction isolation level repeatable read, read only; savepoint serigraph_snapshot"],
  recover: "rollback to savepoint serigraph_snapshot",
};

function setConfig([name, value]: Setting): Sql {
  return sql`set_config(${bind(name)}, ${bind(value)}, true)`;
}

/** The rest of the path stays, for the types and functions that tenants share. */
function searchFirst(schema: string): Sql {
  const path = sql`concat_ws(', ', quote_ident(${bind(schema)}), nullif(current_setting('search_path'), ''))`;
  return sql`set_config('search_path', ${path}, true)`;
}
