import Sqlite from "better-sqlite3";
import type { DrizzleConfig } from "drizzle-orm";
import { drizzle as overSqlite } from "drizzle-orm/better-sqlite3";
import * as my from "drizzle-orm/mysql-core";
import { drizzle as overMysql2 } from "drizzle-orm/mysql2";
import { drizzle as overPg } from "drizzle-orm/node-postgres";
import * as postgres from "drizzle-orm/pg-core";
import { drizzle as overPostgresJs } from "drizzle-orm/postgres-js";
import * as lite from "drizzle-orm/sqlite-core";
import { createPool } from "mysql2/promise";
import pg from "pg";
import postgresJs from "postgres";
import { table } from "serigraph/drizzle";
import { describe } from "vitest";
import { type DatabaseKind, isAvailable, type ScratchDatabase, useDatabase } from "./databases.js";
import type { Layer, LayerTable } from "./layer.js";

const KINDS = {
  "better-sqlite3": "sqlite",
  "node-postgres": "postgres",
  "postgres-js": "postgres",
  mysql2: "mysql",
} as const;

export type DriverName = keyof typeof KINDS;

/** An instance or a table of any of Drizzle's dialects. */
export type AnyDrizzle = any;

type Config = DrizzleConfig<Record<string, unknown>>;

/** An instance with a pool of its own, which ends with the scratch database. Its statements are in that one's log. */
export function drizzleOver(
  database: ScratchDatabase,
  driver: DriverName,
  { max = 10, ...given }: Config & { max?: number } = {},
): AnyDrizzle {
  const { url, log } = database;
  const config = { logger: { logQuery: log }, ...given };
  // A suite that is skipped is still collected, and has no server.
  const uri = isAvailable(database.kind) ? url : `${database.kind}://127.0.0.1/none`;
  const db: AnyDrizzle = {
    "better-sqlite3": () => overSqlite(openedLate(url), config),
    "node-postgres": () => overPg(new pg.Pool({ connectionString: uri, max }), config),
    "postgres-js": () => overPostgresJs(postgresJs(uri, { max, onnotice() {} }), config),
    mysql2: () =>
      overMysql2(createPool({ uri, connectionLimit: max, supportBigNumbers: true }), {
        ...config,
        mode: "planetscale",
      }),
  }[driver]();
  // An `afterAll` would belong to the suite that asked first, which may be an inner one.
  const destroy = database.db.destroy.bind(database.db);
  database.db.destroy = async () => {
    await db.$client[driver === "better-sqlite3" ? "close" : "end"]();
    await destroy();
  };
  return db;
}

/** A suite that is skipped must leave no file. */
function openedLate(file: string): Sqlite.Database {
  let database: Sqlite.Database | undefined;
  return new Proxy(Object.create(Sqlite.prototype) as Sqlite.Database, {
    get(blank, name) {
      if (name === "constructor") return blank.constructor;
      database ??= new Sqlite(file).exec("pragma synchronous = off");
      const member: unknown = Reflect.get(database, name);
      return typeof member === "function" ? member.bind(database) : member;
    },
  });
}

/** One suite for each driver, skipped where it has no database. */
export function describeEachDriver(
  title: string,
  suite: (database: ScratchDatabase, driver: DriverName) => void,
  drivers = Object.keys(KINDS) as DriverName[],
): void {
  for (const driver of drivers) {
    describe.skipIf(!isAvailable(KINDS[driver]))(`${title} (${KINDS[driver]}) on ${driver}`, () =>
      suite(useDatabase(KINDS[driver], { isShared: true }), driver),
    );
  }
}

/** Drizzle has no column for such a type, so its manual says to declare one. */
const custom = (core: AnyDrizzle, type: string): AnyDrizzle => core.customType({ dataType: () => type })();

/** The column that `drizzle-kit pull` would write for each type. */
const COLUMNS: Record<DatabaseKind, Record<string, () => AnyDrizzle>> = {
  sqlite: {
    integer: lite.integer,
    int: lite.integer,
    bigint: lite.integer,
    smallint: lite.integer,
    boolean: () => lite.integer({ mode: "boolean" }),
    real: lite.real,
    text: lite.text,
    varchar: lite.text,
    char: lite.text,
    numeric: lite.numeric,
    decimal: lite.numeric,
    blob: () => lite.blob({ mode: "buffer" }),
  },
  postgres: {
    integer: postgres.integer,
    int: postgres.integer,
    smallint: postgres.smallint,
    bigint: () => postgres.bigint({ mode: "number" }),
    real: postgres.real,
    double: postgres.doublePrecision,
    numeric: postgres.numeric,
    decimal: postgres.numeric,
    text: postgres.text,
    varchar: postgres.varchar,
    char: postgres.char,
    uuid: postgres.uuid,
    boolean: postgres.boolean,
    date: postgres.date,
    timestamp: postgres.timestamp,
    timestamptz: () => postgres.timestamp({ withTimezone: true }),
    json: postgres.json,
    jsonb: postgres.jsonb,
    size: postgres.pgEnum("size", ["small", "medium", "large"]),
  },
  mysql: {
    integer: my.int,
    int: my.int,
    smallint: my.smallint,
    bigint: () => my.bigint({ mode: "number" }),
    real: my.real,
    double: my.double,
    numeric: my.decimal,
    decimal: my.decimal,
    text: my.text,
    varchar: () => my.varchar({ length: 190 }),
    char: my.char,
    boolean: my.boolean,
    date: () => my.date({ mode: "string" }),
    datetime: my.datetime,
    json: my.json,
    enum: () => my.mysqlEnum(["small", "medium", "large"]),
  },
};

export const CORES: Record<DatabaseKind, AnyDrizzle> = { sqlite: lite, postgres, mysql: my };

export const TABLE_CREATORS: Record<DatabaseKind, AnyDrizzle> = {
  sqlite: lite.sqliteTable,
  postgres: postgres.pgTable,
  mysql: my.mysqlTable,
};

function tableOf(kind: DatabaseKind, { name, columns }: LayerTable): AnyDrizzle {
  const columnOf = (definition: string): AnyDrizzle => {
    const [, type, brackets] = /^(\w+)(\[\])?/.exec(definition)!;
    const column = COLUMNS[kind][type!.toLowerCase()]?.() ?? custom(CORES[kind], type!);
    return brackets ? column.array() : column;
  };
  const entries = Object.entries(columns).map(([column, definition]) => [column, columnOf(definition)]);
  return TABLE_CREATORS[kind](name, Object.fromEntries(entries));
}

/** Reads the tables of the shared suites through these drivers. */
export function drizzleLayer(drivers: Record<DatabaseKind, DriverName>): Layer {
  const instances = new WeakMap<ScratchDatabase, AnyDrizzle>();
  return (database, definition) => {
    const { kind } = database;
    if (!instances.has(database)) instances.set(database, drizzleOver(database, drivers[kind]));
    const { key, batching } = definition;
    return table<AnyDrizzle>(instances.get(database), tableOf(kind, definition), { key, batching });
  };
}
