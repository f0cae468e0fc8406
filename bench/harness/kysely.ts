import { Kysely, type Logger, PostgresDialect } from "kysely";
import type pg from "pg";
import { withPreparedStatements } from "serigraph/sql";
import { createPool } from "./postgres.js";

interface Options {
  readonly prepares?: boolean;
  readonly log?: Logger;
  /** By default, a new one. */
  readonly pool?: pg.Pool;
}

/** Serigraph's connection to a schema. */
export function openKysely(
  schema: string,
  { prepares = true, log, pool = createPool(schema) }: Options = {},
): Kysely<any> {
  const dialect = new PostgresDialect({ pool: prepares ? withPreparedStatements(pool) : pool });
  return new Kysely({ dialect, log });
}
