import { Kysely, type Logger, PostgresDialect } from "kysely";
import { withPreparedStatements } from "serigraph/sql";
import { createPool } from "./postgres.js";

/** Serigraph's connection to a schema. */
export function openKysely(
  schema: string,
  { prepares = true, log }: { prepares?: boolean; log?: Logger } = {},
): Kysely<any> {
  const pool = prepares ? withPreparedStatements(createPool(schema)) : createPool(schema);
  return new Kysely({ dialect: new PostgresDialect({ pool }), log });
}
