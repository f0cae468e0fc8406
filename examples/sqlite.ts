import { createRequire } from "node:module";
import Sqlite from "better-sqlite3";

/**
 * An empty SQLite database in memory. In your own project, `new Sqlite(file)` is all you need.
 *
 * In this checkout better-sqlite3 has no binary until the tests first run, since compiling one is slow.
 * Until then libsql stands in, which has the same API and comes compiled.
 */
export function openSqlite(): Sqlite.Database {
  try {
    return new Sqlite(":memory:");
  } catch {
    const Libsql: typeof Sqlite = createRequire(import.meta.url)("libsql");
    return new Libsql(":memory:");
  }
}
