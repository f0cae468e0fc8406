import type { SQL, Table, View } from "drizzle-orm";
import type { Untyped } from "../../../contract/context.js";
import type { Database } from "../../sessions/database.js";
import { routersOver } from "../../sessions/database-router.js";
import type { HasRelations, SourceWith } from "../../source/source-types.js";
import { type TableOptions, TableSource } from "../../source/table-source.js";
import { DrizzleDriver } from "./drizzle-driver.js";
import type { RowSql } from "./user-sql.js";

// These go by shape, since an application in CommonJS has other copies of Drizzle's types than ours.

interface AnyDrizzle {
  readonly _: { readonly fullSchema: object };
}

interface AnyTable {
  readonly _: { readonly brand: Table["_"]["brand"] | View["_"]["brand"] };
  readonly $inferSelect: object;
}

type ComputedColumns<Row, Name extends PropertyKey = string> = Readonly<Record<Name, RowSql<Row>>>;

type ComputedValues<Computed> = {
  [Name in keyof Computed]: Computed[Name] extends (...args: never[]) => Pick<SQL<infer Value>, "_">
    ? Value
    : unknown;
};

const routerOf = routersOver((db) => new DrizzleDriver(db));

/**
 * Creates a source from a table or view of your Drizzle schema. Its records have the schema's types and property
 * names, and `key` defaults to its primary key.
 *
 * @param db Your Drizzle instance, or a `database()` over it.
 * @param definition The table or view, as your schema exports it.
 *
 * @example
 * import { drizzle } from "drizzle-orm/better-sqlite3";
 * import { integer, sqliteTable, text } from "drizzle-orm/sqlite-core";
 * const tags = sqliteTable("tags", { id: integer().primaryKey(), name: text().notNull() });
 * serializer("Tag", { source: table(drizzle(":memory:"), tags), fields: () => ({ id: t.id, name: t.string }) });
 */
export function table<
  Definition extends AnyTable,
  Computed extends ComputedColumns<Definition["$inferSelect"], keyof Computed> = ComputedColumns<
    Definition["$inferSelect"]
  >,
>(
  db: AnyDrizzle | Database<AnyDrizzle>,
  definition: Definition,
  options: TableOptions<Definition["$inferSelect"], Computed> = {},
): SourceWith<Definition["$inferSelect"], ComputedValues<NoInfer<Computed>>, HasRelations> {
  return new TableSource(routerOf(db), definition, options as TableOptions<Untyped>);
}
