import { randomUUID } from "node:crypto";
import pg from "pg";
import { largeSchemaBeside, largeSchemaScript } from "../warm-up/tables.js";

/** Every contender gets a pool like this one, with the driver's defaults. */
export function createPool(schema: string, options = ""): pg.Pool {
  return new pg.Pool({
    connectionString: process.env.SERIGRAPH_TEST_POSTGRES,
    options: `-c search_path=${schema} ${options}`,
  });
}

export async function runScript(schema: string, script: string): Promise<void> {
  const pool = createPool(schema);
  await pool.query(script).finally(() => pool.end());
}

export interface LoadedSchema {
  readonly schema: string;
  readonly drop: () => Promise<void>;
}

/** Runs a script in a new schema. The warm-up's tables go in a second schema, where no peer introspects them. */
export async function loadSchema(script: string): Promise<LoadedSchema> {
  const schema = `serigraph_bench_${randomUUID().slice(0, 8)}`;
  const large = largeSchemaBeside(schema);
  // One script is one transaction, so a failure leaves nothing behind.
  await runScript(
    schema,
    `create schema ${schema}; ${script};
    create schema ${large}; set search_path = ${large}; ${largeSchemaScript()}`,
  );
  return { schema, drop: () => runScript(schema, `drop schema ${schema}, ${large} cascade`) };
}
