import { AsyncLocalStorage } from "node:async_hooks";
import { CompiledQuery, Kysely, PostgresDialect } from "kysely";
import pg from "pg";
import { afterAll, beforeAll } from "vitest";
import type { ScratchDatabase } from "./databases.js";
import { postgresUrl } from "./environment.js";

/** No policy holds for a superuser, who therefore takes a built-in role that has no rights over data. */
const SESSION = `select set_config('app.tenant', $1, false),
  set_config('role', case when rolsuper then 'pg_monitor' else 'none' end, false)
  from pg_roles where rolname = session_user`;

/**
 * A connection to a scratch database on PostgreSQL for which policies hold, given `force row level security`.
 * Within `tenants.run`, they see that tenant as `app.tenant`. Call it before the tables are created.
 */
export function useRowSecurity({ name, run }: ScratchDatabase) {
  const tenants = new AsyncLocalStorage<number>();
  const db = new Kysely<any>({
    dialect: new PostgresDialect({
      pool: async () => new pg.Pool({ connectionString: postgresUrl, options: `-c search_path=${name}` }),
      onReserveConnection: async (connection) =>
        void (await connection.executeQuery(CompiledQuery.raw(SESSION, [String(tenants.getStore() ?? 0)]))),
    }),
  });
  beforeAll(() =>
    run(`
      grant usage on schema ${name} to public;
      alter default privileges in schema ${name} grant all on tables to public;
    `),
  );
  afterAll(() => db.destroy());
  return { db, tenants };
}

export const secured = (table: string): string =>
  `alter table ${table} enable row level security, force row level security;`;
