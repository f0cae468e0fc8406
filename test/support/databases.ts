import { randomUUID } from "node:crypto";
import { rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import Sqlite from "better-sqlite3";
import {
  CompiledQuery,
  type Dialect,
  Kysely,
  MysqlDialect,
  PostgresDialect,
  sql,
  SqliteDialect,
} from "kysely";
import { createPool } from "mysql2";
import { createConnection } from "mysql2/promise";
import pg from "pg";
import { afterAll, beforeAll, beforeEach, describe } from "vitest";
import { mysqlUrl, postgresUrl } from "./environment.js";
import "./old-pg.js";

export const DATABASE_KINDS = ["sqlite", "postgres", "mysql"] as const;
export type DatabaseKind = (typeof DATABASE_KINDS)[number];

/** Tables whose names are known only at run time. */
export type AnyTables = any;

export interface ScratchDatabase<Tables = AnyTables> {
  readonly kind: DatabaseKind;
  /** The database's name; on PostgreSQL, that of the schema, which is alone on the search path. */
  readonly name: string;
  /** Where another client finds it: a URL, or a file. SQLite has a file only under SERIGRAPH_TEST_LAYER, or if asked. */
  readonly url: string;
  /** Lists a statement of another client as one of Kysely's would be. */
  readonly log: (sql: string, parameters: readonly unknown[]) => void;
  /** A plain Kysely instance, with the driver's default settings. */
  readonly db: Kysely<Tables>;
  /** For further instances, each with a pool of its own. */
  readonly dialect: Dialect;
  /** The SQL of each statement in Kysely's log, failed ones too. Emptied before each test. */
  readonly statements: string[];
  /** The same statements with their parameters. */
  readonly queries: CompiledQuery[];
  /** Statements that ask the catalog about a table, which only its first request makes, are listed here instead. */
  readonly catalogStatements: string[];
  /** Runs any number of statements, unlogged. */
  readonly run: (script: string) => Promise<void>;
}

interface Driver {
  readonly url: string;
  readonly dialect: Dialect;
  readonly run: (script: string) => Promise<void>;
  readonly create?: () => Promise<void>;
  readonly drop?: () => Promise<void>;
}

function sqliteDriver(name: string, isShared: boolean): Driver {
  const url = isShared ? join(tmpdir(), `${name}.sqlite`) : ":memory:";
  let database: Sqlite.Database | undefined;
  // A suite that is skipped must leave no file.
  const open = () => (database ??= new Sqlite(url).exec("pragma synchronous = off"));
  return {
    url,
    dialect: new SqliteDialect({ database: async () => open() }),
    run: async (script) => void open().exec(script),
    drop: async () => {
      database?.close();
      if (isShared) for (const suffix of ["", "-wal", "-shm"]) rmSync(url + suffix, { force: true });
    },
  };
}

// A schema rather than a database, because an ordinary role may not create databases.
function postgresDriver(name: string): Driver {
  const settings = { connectionString: postgresUrl, options: `-c search_path=${name}` };
  const run = async (script: string) => {
    const client = new pg.Client(settings);
    await client.connect();
    await client.query(script).finally(() => client.end());
  };
  return {
    url: `${postgresUrl}${postgresUrl?.includes("?") ? "&" : "?"}options=-c%20search_path%3D${name}`,
    dialect: new PostgresDialect({ pool: async () => new pg.Pool(settings) }),
    run,
    create: () => run(`create schema ${name}`),
    drop: () => run(`drop schema if exists ${name} cascade`),
  };
}

function mysqlDriver(name: string): Driver {
  const scratchUrl = () => new URL(`/${name}`, mysqlUrl).href;
  const runAt = async (uri: string | undefined, script: string) => {
    const connection = await createConnection({ uri, multipleStatements: true });
    await connection.query(script).finally(() => connection.end());
  };
  return {
    url: mysqlUrl ? scratchUrl() : "",
    dialect: new MysqlDialect({ pool: async () => createPool(scratchUrl()) }),
    run: (script) => runAt(scratchUrl(), script),
    create: () => runAt(mysqlUrl, `create database ${name} character set utf8mb4`),
    drop: () => runAt(mysqlUrl, `drop database if exists ${name}`),
  };
}

const DRIVERS = { sqlite: sqliteDriver, postgres: postgresDriver, mysql: mysqlDriver };

/** SQL that MariaDB and MySQL spell differently. Each takes the other's spelling for a comment. */
export function eitherSpelling(mariadb: string, mysql: string): string {
  return `/*M! ${mariadb} */ /*!80000 ${mysql} */`;
}

/** Whether the server is MySQL itself, as opposed to MariaDB or another kind. */
export async function isMysqlProper({ kind, db }: Pick<ScratchDatabase, "kind" | "db">): Promise<boolean> {
  if (kind !== "mysql") return false;
  const { rows } = await sql<{ version: string }>`select version() as version`.execute(db);
  return !rows[0]!.version.includes("MariaDB");
}

export function isAvailable(kind: DatabaseKind): boolean {
  return kind === "sqlite" || Boolean(kind === "postgres" ? postgresUrl : mysqlUrl);
}

/** An empty database for the enclosing suite: made before its tests and dropped after them. */
export function useDatabase<Tables = AnyTables>(
  kind: DatabaseKind,
  { isShared = process.env.SERIGRAPH_TEST_LAYER !== undefined } = {},
): ScratchDatabase<Tables> {
  const name = `serigraph_${randomUUID().replaceAll("-", "")}`;
  const { url, dialect, run, create, drop } = DRIVERS[kind](name, isShared);
  const statements: string[] = [];
  const queries: CompiledQuery[] = [];
  const catalogStatements: string[] = [];
  const log = (query: CompiledQuery) => {
    if (query.sql.startsWith("/* serigraph catalog */")) return void catalogStatements.push(query.sql);
    statements.push(query.sql);
    queries.push(query);
  };
  const db = new Kysely<Tables>({ dialect, log: (event) => log(event.query) });

  beforeAll(async () => create?.());
  beforeEach(() => [statements, queries, catalogStatements].forEach((each) => each.splice(0)));
  afterAll(async () => {
    await db.destroy();
    await drop?.();
  });
  return {
    kind,
    name,
    url,
    log: (text, parameters) => log(CompiledQuery.raw(text, [...parameters])),
    db,
    dialect,
    statements,
    queries,
    catalogStatements,
    run,
  };
}

/** One suite for each database, skipped where there is none. Create tables in a `beforeAll`. */
export function describeEachDatabase<Tables = AnyTables>(
  title: string,
  suite: (database: ScratchDatabase<Tables>) => void,
  kinds: readonly DatabaseKind[] = DATABASE_KINDS,
): void {
  for (const kind of kinds) {
    describe.skipIf(!isAvailable(kind))(`${title} (${kind})`, () => suite(useDatabase<Tables>(kind)));
  }
}
