// Serves examples/tracker from several databases, and holds each one's write after a given statement.
// It is killed once all are held. One process serves them all, because starting it takes most of a test's time.
import { createServer } from "node:http";
import Sqlite from "better-sqlite3";
import { Kysely, type LogEvent, MysqlDialect, PostgresDialect, SqliteDialect } from "kysely";
import { createPool } from "mysql2";
import pg from "pg";
import { nodeHandler } from "serigraph/node";
import type { Kind, Tables } from "../../examples/tracker/schema.js";
import { createTracker } from "../../examples/tracker/tracker.js";
import { mysqlUrl, postgresUrl } from "../support/environment.js";
import "../support/old-pg.js";
import { serveParent } from "./server-process.js";

/** The write to this database is held after the `count`th statement that matches `pattern`. */
export interface Hold {
  readonly kind: Kind;
  readonly name: string;
  readonly pattern: string;
  readonly count: number;
}

const DIALECTS = {
  sqlite: (name: string) => new SqliteDialect({ database: new Sqlite(name) }),
  postgres: (name: string) =>
    new PostgresDialect({
      pool: new pg.Pool({ connectionString: postgresUrl, options: `-c search_path=${name}` }),
    }),
  mysql: (name: string) => new MysqlDialect({ pool: createPool(new URL(`/${name}`, mysqlUrl).href) }),
};

const holds: Hold[] = JSON.parse(process.argv[2]!);
let running = holds.length;

function handlerFor({ kind, name, pattern, count }: Hold) {
  let matches = 0;
  // Kysely waits for its log before it returns a statement's result.
  async function log({ query }: LogEvent): Promise<void> {
    if (!new RegExp(pattern).test(query.sql) || ++matches < count) return;
    if (--running === 0) process.kill(process.pid, "SIGKILL");
    await new Promise(() => {});
  }
  return nodeHandler(createTracker({ kind, db: new Kysely<Tables>({ dialect: DIALECTS[kind](name), log }) }));
}

const handlers = new Map(holds.map((hold) => [hold.name, handlerFor(hold)]));
await serveParent(
  createServer((request, response) =>
    handlers.get(String(request.headers["x-database"]))!(request, response),
  ),
);
