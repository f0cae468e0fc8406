import type { TableName } from "../../query/sql-table.js";
import type { RunQuery } from "../catalog-reader.js";
import type { DriverError } from "../error-reader.js";
import { bind, type Sql, sql, textWithoutValues } from "../sql.js";
import { codeOf } from "../standard/errors.js";
import { quotedIdentifier, tableName } from "../standard/syntax.js";
import type { Counted, WriteFallbacks } from "../write-fallbacks.js";

const nameOf = (table: TableName): Sql =>
  sql`${bind(textWithoutValues(tableName(quotedIdentifier, table)))}::text`;

/** In `tgtype`, 5 is an insert for each row, and 66 is before it or instead of it. Event 3 of a rule is an insert. */
const insertHooks = (table: Sql): Sql => sql`select 'trigger' as fact from pg_trigger
where tgrelid = ${table}::regclass and tgtype & 5 = 5 and tgtype & 66 <> 0
union select case when pg_get_ruledef(oid) ~ ${bind(String.raw`\sRETURNING\s`)} then 'returning' else 'rule' end
from pg_rewrite where ev_class = ${table}::regclass and ev_type = '3' and is_instead and ev_enabled <> 'D'`;

/** The sequence that a column's default draws from, or else that of its identity. */
const lastValue = (table: Sql, column: Sql): Sql => sql`select currval(coalesce(
  (select refobjid from pg_attrdef
    join pg_depend on classid = 'pg_attrdef'::regclass and objid = pg_attrdef.oid and refclassid = 'pg_class'::regclass
    join pg_sequence on seqrelid = refobjid where adrelid = attrelid and adnum = attnum limit 1),
  pg_get_serial_sequence(${table}, attname)::regclass
))::text as fact from pg_attribute where attrelid = ${table}::regclass and attname = ${column}`;

/** The session has not used the sequence, a grant is missing, a view has no `xmin`, or the column holds no numbers. */
const UNKNOWABLE = ["55000", "42501", "42703", "22P02"];

function noRowsIfUnknowable(error: unknown): string[][] {
  if (UNKNOWABLE.includes(codeOf(error))) return [];
  throw error;
}

/** These refuse `for update` on a view that groups, has a union or has an outer join. */
const LOCK_CHECKS = ["CheckSelectLocking", "make_outerjoininfo"];

export const postgresFallbacks: WriteFallbacks = {
  async insertRouting(table, run) {
    const hooks = (await run(insertHooks(nameOf(table)))).flat();
    return {
      mayRedirect: hooks.length > 0,
      hasReturning: hooks.includes("returning") || !hooks.includes("rule"),
    };
  },
  watchCounter: (table, column, run) => Promise.resolve(() => lastCounted(table, column, run)),
  isUnlockable: (error) =>
    codeOf(error) === "0A000" && LOCK_CHECKS.includes((error as DriverError).routine ?? ""),
};

/** `lock table` would also hold up every writer who does not ask for this lock. */
export function advisoryLock(table: TableName): Sql {
  return sql`select pg_advisory_xact_lock('pg_class'::regclass::int, ${nameOf(table)}::regclass::int)`;
}

async function lastCounted(table: TableName, column: string, run: RunQuery): Promise<Counted | undefined> {
  const [value = "null"] = (
    await run(lastValue(nameOf(table), bind(column))).catch(noRowsIfUnknowable)
  ).flat();
  if (value === "null") return undefined;
  const written = sql`select 1 from ${tableName(quotedIdentifier, table)}
where ${quotedIdentifier(column)} = ${bind(value)} and age(xmin) <= 0`;
  return { value, isNew: (await run(written).catch(noRowsIfUnknowable)).length > 0 };
}
