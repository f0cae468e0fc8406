import { type Dialect, Kysely, MysqlDialect, PostgresDialect, SqliteDialect } from "kysely";
import { createPool } from "mysql2";
import pg from "pg";
import { openSqlite } from "../sqlite.js";
import { type Database, type Kind, migrate, type Tables } from "./schema.js";
import { seed } from "./seed.js";

function dialectOf(url: string | undefined): [Kind, Dialect] {
  if (!url) return ["sqlite", new SqliteDialect({ database: openSqlite() })];
  if (/^postgres(ql)?:/.test(url))
    return ["postgres", new PostgresDialect({ pool: new pg.Pool({ connectionString: url }) })];
  if (url.startsWith("mysql:")) return ["mysql", new MysqlDialect({ pool: createPool(url) })];
  throw new Error("DATABASE_URL must begin with postgres:// or mysql://. Leave it unset for SQLite.");
}

/** The database at `url`, or else SQLite in memory. The first run creates the tables and fills them. */
export async function openDatabase(url?: string): Promise<Database> {
  const [kind, dialect] = dialectOf(url);
  const database = { kind, db: new Kysely<Tables>({ dialect }) };
  try {
    await database.db.selectFrom("project_members").select("project_id").limit(1).execute();
  } catch {
    await migrate(database);
    await seed(database);
  }
  return database;
}
