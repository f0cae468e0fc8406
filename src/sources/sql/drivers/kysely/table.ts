import type { Expression, Kysely, Selectable } from "kysely";
import type { Untyped } from "../../../contract/context.js";
import type { Database } from "../../sessions/database.js";
import { routersOver } from "../../sessions/database-router.js";
import type { SourceWith } from "../../source/source-types.js";
import { type TableOptions, TableSource } from "../../source/table-source.js";
import { KyselyDriver } from "./kysely-driver.js";
import type { RowSql } from "./user-sql.js";

/** A table without a column `id` must say what its key is. */
type OptionsFor<Row, Computed> = "id" extends keyof Row
  ? [options?: TableOptions<Row, Computed>]
  : [options: TableOptions<Row, Computed> & Required<Pick<TableOptions<Row>, "key">>];

type ComputedColumns<Row, Name extends PropertyKey = string> = Readonly<Record<Name, RowSql<Row, unknown>>>;

type ComputedValues<Computed> = {
  [Name in keyof Computed]: Computed[Name] extends (...args: never[]) => Expression<infer Value>
    ? Value
    : never;
};

const routerOf = routersOver((db: Kysely<Untyped>) => new KyselyDriver(db));

/**
 * Creates a source from a table or view in PostgreSQL, MySQL or SQLite. Filters, sorts, pages and `rows`
 * rules become part of the SQL. A table that has no `id` column needs the `key` option.
 *
 * @param db Your Kysely instance, or a `database()` over it. Its types give the records their type.
 * @param name The name of the table or view.
 *
 * @example
 * serializer("Tag", { source: table(db, "tags"), fields: () => ({ id: t.id, name: t.string }) });
 * const postTags = table(db, "post_tags", { key: ["post_id", "tag_id"] });
 */
export function table<
  Tables,
  Name extends keyof Tables & string,
  Computed extends ComputedColumns<Selectable<Tables[Name]>, keyof Computed> = ComputedColumns<
    Selectable<Tables[Name]>
  >,
>(
  db: Kysely<Tables> | Database<Kysely<Tables>>,
  name: Name,
  ...[options = {}]: OptionsFor<Selectable<Tables[Name]>, Computed>
): SourceWith<Selectable<Tables[Name]>, ComputedValues<NoInfer<Computed>>> {
  return new TableSource(routerOf(db), name, options as TableOptions<Untyped>);
}
