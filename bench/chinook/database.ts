import { randomUUID } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import pg from "pg";

/** Every contender gets a pool like this one, with the driver's defaults. */
export function createPool(schema: string): pg.Pool {
  return new pg.Pool({
    connectionString: process.env.SERIGRAPH_TEST_POSTGRES,
    options: `-c search_path=${schema}`,
  });
}

/** The script opens by dropping and recreating a database of its own, so that part is cut off. */
function tablesAndRows(): string {
  const path = join(process.env.SERIGRAPH_TEST_SHARED ?? "", "chinook", "Chinook_PostgreSql.sql");
  const [, rest, ...more] = readFileSync(path, "utf8").split(/^\\c chinook;/m);
  if (rest === undefined || more.length > 0) throw new Error(`${path} is not laid out like Chinook 1.4.5.`);
  return rest;
}

/** Loads Chinook into a new schema. */
export async function loadChinook(): Promise<{ schema: string; drop: () => Promise<void> }> {
  const schema = `serigraph_bench_${randomUUID().slice(0, 8)}`;
  async function run(script: string): Promise<void> {
    const pool = createPool(schema);
    await pool.query(script).finally(() => pool.end());
  }
  await run(`create schema ${schema}; ${tablesAndRows()}; analyze artist, album, track, genre`);
  return { schema, drop: () => run(`drop schema ${schema} cascade`) };
}
