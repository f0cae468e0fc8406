import { memoize } from "../../../../util/memo.js";
import { isSqliteDatabase, sqlitePool } from "../better-sqlite3/sqlite-pool.js";
import { isMariadbPool, mariadbPool } from "../mariadb/mariadb-pool.js";
import { isMysql2Pool, mysql2Pool } from "../mysql2/mysql2-pool.js";
import { isPgPool, pgPool } from "../pg/pg-pool.js";
import { isPostgresJs, postgresJsPool } from "../postgres-js/postgres-js-pool.js";
import type { Pool } from "./pool.js";

/** Knows a driver's pool by its shape, since no driver is a dependency. It gives null for any other. */
export const findPool = memoize((given: object): Pool | null => {
  if (isPostgresJs(given)) return postgresJsPool(given);
  if (isMysql2Pool(given)) return mysql2Pool(given);
  if (isMariadbPool(given)) return mariadbPool(given);
  if (isSqliteDatabase(given)) return sqlitePool(given);
  return isPgPool(given) ? pgPool(given) : null;
});
