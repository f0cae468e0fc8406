import type * as Drizzle from "drizzle-orm";
import type * as Core from "drizzle-orm/pg-core";
import { CommandError } from "../../../terminal.js";
import type { ModuleLoader } from "../load-module.js";
import type { Export } from "../orm.js";

/** A table or view as Drizzle declares it. Columns go by their property names. */
export interface Declared {
  readonly object: Drizzle.Table | Drizzle.View;
  readonly exported: Export;
  readonly reference: string;
  readonly storedName: string;
  readonly isView: boolean;
  /** An expression that a view selects has no column. */
  readonly columns: ReadonlyMap<string, Drizzle.Column | undefined>;
  readonly primaryKey: readonly string[];
  readonly uniqueKeys: readonly (readonly string[])[];
  readonly constraints: readonly Core.ForeignKey[];
}

/** Their `getTableConfig` functions agree in all that is read here. */
const CORES = [
  ["pg-core", "PgTable"],
  ["mysql-core", "MySqlTable"],
  ["sqlite-core", "SQLiteTable"],
] as const;

/** Constraints hold copies of their columns, so they are matched by name. */
export function propertiesOf({ columns }: Pick<Declared, "columns">, parts: readonly object[]): string[] {
  return parts.flatMap(
    (part) =>
      [...columns].find(([, column]) => column && "name" in part && column.name === part.name)?.[0] ?? [],
  );
}

export async function describe(
  object: Declared["object"],
  orm: typeof Drizzle,
  load: ModuleLoader,
): Promise<Omit<Declared, "exported" | "reference">> {
  if (orm.is(object, orm.View)) {
    const fields = Object.entries(orm.getViewSelectedFields(object));
    const columns = new Map(
      fields.map(([name, field]) => [name, orm.is(field, orm.Column) ? field : undefined]),
    );
    return {
      object,
      storedName: orm.getViewName(object),
      isView: true,
      columns,
      primaryKey: [],
      uniqueKeys: [],
      constraints: [],
    };
  }
  const config = await tableConfig(object, orm, load);
  const columns = new Map(Object.entries(orm.getTableColumns(object)));
  const own = [...columns];
  const uniqueParts = [
    ...config.uniqueConstraints.map((each) => each.columns),
    ...config.indexes.flatMap(({ config: index }) => (index.unique && !index.where ? [index.columns] : [])),
  ];
  return {
    object,
    storedName: config.name,
    isView: false,
    columns,
    primaryKey: propertiesOf(
      { columns },
      config.primaryKeys[0]?.columns ?? config.columns.filter(({ primary }) => primary),
    ),
    uniqueKeys: [
      ...own.flatMap(([name, { isUnique }]) => (isUnique ? [[name]] : [])),
      // An index with an expression in it does not make its plain columns unique.
      ...uniqueParts
        .map((parts) => propertiesOf({ columns }, parts))
        .filter((key, index) => key.length === uniqueParts[index]!.length),
    ],
    constraints: config.foreignKeys,
  };
}

async function tableConfig(
  table: Drizzle.Table,
  orm: typeof Drizzle,
  load: ModuleLoader,
): Promise<ReturnType<typeof Core.getTableConfig>> {
  const kind: unknown = Reflect.get(table.constructor, orm.entityKind);
  const core = CORES.find(([, each]) => each === kind)?.[0];
  if (!core)
    throw new CommandError(`The table ${orm.getTableName(table)} is not for PostgreSQL, MySQL or SQLite.`);
  return (await load.package<typeof Core>(`drizzle-orm/${core}`)).getTableConfig(table as Core.PgTable);
}
