import { getTableColumns, getTableName } from "drizzle-orm";
import { table } from "serigraph/drizzle";
import type { Source } from "serigraph";
import { beforeAll, beforeEach } from "vitest";
import type { DatabaseKind, ScratchDatabase } from "../support/databases.js";
import { type AnyDrizzle, CORES, TABLE_CREATORS } from "../support/drizzle.js";

/** `table`, for a schema that is put together at run time. */
export const tableOf = table as (db: AnyDrizzle, definition: AnyDrizzle, options?: object) => Source<any>;

/** The builders of one dialect, with the everyday ones under the same names in all. */
export function buildersOf(kind: DatabaseKind) {
  const core = CORES[kind];
  const integer = (name?: string): AnyDrizzle => (core.int ?? core.integer)(...(name ? [name] : []));
  return {
    core,
    define: TABLE_CREATORS[kind],
    integer,
    text: (name = ""): AnyDrizzle => (core.varchar ?? core.text)(name, { length: 80 }),
    serial: (): AnyDrizzle =>
      (kind === "postgres"
        ? core.serial()
        : kind === "mysql"
          ? integer().autoincrement()
          : integer()
      ).primaryKey(),
    time: (): AnyDrizzle =>
      kind === "sqlite"
        ? core.integer({ mode: "timestamp_ms" })
        : kind === "mysql"
          ? core.datetime({ fsp: 3 })
          : core.timestamp(),
    json: (): AnyDrizzle => (kind === "sqlite" ? core.text({ mode: "json" }) : (core.jsonb ?? core.json)()),
    boolean: (): AnyDrizzle => core.boolean?.() ?? core.integer({ mode: "boolean" }),
  };
}

/** Creates the tables, without foreign keys. Before each test, Drizzle writes these rows to them again. */
export function useTables(
  database: ScratchDatabase,
  db: AnyDrizzle,
  tables: readonly (readonly [definition: AnyDrizzle, rows: object[]])[],
): void {
  const { escapeName, casing } = db.dialect;
  const columnOf = (column: AnyDrizzle): string =>
    [
      escapeName(casing.getColumnCasing(column)),
      column.getSQLType(),
      column.autoIncrement && "auto_increment",
      column.primary && "primary key",
      column.notNull && "not null",
      column.isUnique && "unique",
    ]
      .filter(Boolean)
      .join(" ");
  beforeAll(async () => {
    for (const [definition] of tables) {
      const name = getTableName(definition);
      const columns = Object.values(getTableColumns(definition));
      await database.run(`create table ${escapeName(name)} (${columns.map(columnOf).join(", ")})`);
      // The rows below bring their own ids.
      const serial = columns.find(({ columnType }: AnyDrizzle) => columnType === "PgSerial");
      if (serial) await database.run(`select setval('${name}_${casing.getColumnCasing(serial)}_seq', 100)`);
    }
  });
  beforeEach(async () => {
    for (const [definition, rows] of tables) {
      await db.delete(definition);
      if (rows.length > 0) await db.insert(definition).values(rows);
    }
    for (const log of [database.statements, database.queries]) log.splice(0);
  });
}

/** The statements since it was last asked, without the quotes and placeholders that differ by database. */
export function sent({ statements }: ScratchDatabase): string[] {
  return statements.splice(0).map((text) => text.replace(/["`]/g, "").replace(/\$\d+/g, "?"));
}
