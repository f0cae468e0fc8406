import { createRequire } from "node:module";
import { join } from "node:path";
import type Sqlite from "better-sqlite3";
import type * as Mysql from "mysql2/promise";
import type * as Pg from "pg";
import { backtickQuote } from "../../../sources/sql/dialects/mysql/quoting.js";
import { doubleQuote } from "../../../sources/sql/dialects/standard/syntax.js";
import type { Progress } from "../../progress.js";
import { isInstalledBelow } from "../../project/installed.js";
import { CommandError, messageOf } from "../../terminal.js";
import type { DatabaseLocation } from "../location.js";
import type { Dialect, Schema } from "../schema.js";
import { readMysql } from "./mysql.js";
import { readPostgres } from "./postgres.js";
import { type Query, Sampler } from "./sampler.js";
import { readSqlite } from "./sqlite.js";

export const DRIVERS: Readonly<Record<Dialect, string>> = {
  sqlite: "better-sqlite3",
  postgres: "pg",
  mysql: "mysql2",
};

const CONNECT_TIMEOUT_MS = 10_000;

export interface Connection {
  /** `schemas` is for PostgreSQL. */
  readonly readSchema: (schemas: readonly string[], progress: Progress | undefined) => Promise<Schema>;
  readonly sampler: Sampler;
  readonly close: () => unknown;
}

/** Returns the packages among `names` that cannot be resolved from `folder`. */
export function missingPackages(folder: string, names: readonly string[]): string[] {
  const { resolve } = createRequire(join(folder, "package.json"));
  return names.filter((name) => {
    try {
      return !resolve(name.startsWith("@types/") ? `${name}/package.json` : name);
    } catch {
      return true;
    }
  });
}

/** Connects with the project's own driver, which is the one that will serve the database. */
export async function withDatabase<Result>(
  location: DatabaseLocation,
  cwd: string,
  use: (connection: Connection) => Promise<Result>,
): Promise<Result> {
  const missing = missingPackages(cwd, [DRIVERS[location.dialect], "kysely"]);
  if (missing.length > 0) {
    const names = `${missing.join(" and ")}, which ${missing.length === 1 ? "is" : "are"}`;
    throw new CommandError(
      `This database needs ${names} not installed. Run: npm install ${missing.join(" ")}`,
    );
  }
  if (location.dialect === "postgres" && isInstalledBelow(cwd, "pg", "8.0.3")) {
    throw new CommandError(
      "This version of pg cannot connect on Node 14 or later. Install 8.0.3 or later: npm install pg@8",
    );
  }
  try {
    const connection = await connect(location, cwd);
    return await use(connection).finally(connection.close);
  } catch (error) {
    if (error instanceof CommandError) throw error;
    throw new CommandError(`Could not read ${location.redacted}: ${messageOf(error)}`, { cause: error });
  }
}

async function connect({ dialect, address }: DatabaseLocation, cwd: string): Promise<Connection> {
  const load: (name: string) => unknown = createRequire(join(cwd, "package.json"));
  if (dialect === "sqlite") {
    const Database = load("better-sqlite3") as typeof Sqlite;
    const database = new Database(address, { readonly: true, fileMustExist: true });
    const query: Query = (sql) => new Promise((resolve) => resolve(database.prepare(sql).all() as never));
    const sampler = new Sampler(query, doubleQuote);
    return {
      readSchema: (_, progress) => readSqlite(database, sampler, progress),
      sampler,
      close: () => database.close(),
    };
  }
  if (dialect === "postgres") {
    const { Client } = load("pg") as typeof Pg;
    const client = new Client({ connectionString: address, connectionTimeoutMillis: CONNECT_TIMEOUT_MS });
    // A lost connection also fails the statement that is running, which reports it.
    client.on("error", () => {});
    await client.connect();
    const query: Query = async (sql) => (await client.query(sql)).rows as never;
    const sampler = new Sampler(query, doubleQuote, (value) => `${value}::text`);
    return {
      readSchema: (schemas, progress) => readPostgres(query, sampler, schemas, progress),
      sampler,
      close: () => client.end(),
    };
  }
  const { createConnection } = load("mysql2/promise") as typeof Mysql;
  const connection = await createConnection({ uri: address, connectTimeout: CONNECT_TIMEOUT_MS });
  // MySQL 8 marks some of its catalog's text as binary.
  const typeCast: Mysql.TypeCast = (_, next) => {
    const value = next();
    return Buffer.isBuffer(value) ? value.toString() : value;
  };
  const query: Query = async (sql) => (await connection.query({ sql, typeCast }))[0] as never;
  const sampler = new Sampler(query, backtickQuote);
  const isOldDriver = isInstalledBelow(cwd, "mysql2", "3.10.0");
  return {
    readSchema: (_, progress) => readMysql(query, sampler, isOldDriver, progress),
    sampler,
    close: () => connection.end(),
  };
}
