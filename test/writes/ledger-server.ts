// Serves the ledger in a process of its own, tells its parent the port, and is killed at its 80th entry.
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import Sqlite from "better-sqlite3";
import { Kysely, MysqlDialect, PostgresDialect, SqliteDialect } from "kysely";
import { createPool } from "mysql2";
import pg from "pg";
import { createGateway } from "serigraph";
import { nodeHandler } from "serigraph/node";
import { mysqlUrl, postgresUrl } from "../support/environment.js";
import "../support/old-pg.js";
import { ledgerOver } from "./ledger.js";

const [kind, name] = process.argv.slice(2) as ["sqlite" | "postgres" | "mysql", string];

const dialect = {
  sqlite: () => new SqliteDialect({ database: new Sqlite(name) }),
  postgres: () =>
    new PostgresDialect({
      pool: new pg.Pool({ connectionString: postgresUrl, options: `-c search_path=${name}` }),
    }),
  mysql: () => new MysqlDialect({ pool: createPool(new URL(`/${name}`, mysqlUrl).href) }),
}[kind]();

let entries = 0;

/** The signal comes from within, so that it is sure to land between two statements of a transaction. */
function dieMidway(): boolean {
  if (++entries === 80) process.kill(process.pid, "SIGKILL");
  return true;
}

const server = createServer(nodeHandler(createGateway(ledgerOver(new Kysely({ dialect }), dieMidway))));
server.listen(0, "127.0.0.1", () => process.send!((server.address() as AddressInfo).port));
process.on("disconnect", () => process.exit());
