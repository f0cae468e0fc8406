import type { Kysely, Selectable } from "kysely";
import type { Untyped } from "../../../contract/context.js";
import type { Source } from "../../../contract/source.js";
import { type TableOptions, TableSource } from "../../source/table-source.js";
import { KyselyDriver } from "./kysely-driver.js";

/** A table without a column `id` must say what its key is. */
type OptionsFor<Row> = "id" extends keyof Row
  ? [options?: TableOptions<Row>]
  : [options: TableOptions<Row> & Required<Pick<TableOptions<Row>, "key">>];

/**
 * A table or view of your Kysely database, on PostgreSQL, MySQL or SQLite.
 *
 * @example table(db, "posts", { key: "id" })
 */
export function table<Database, Name extends keyof Database & string>(
  db: Kysely<Database>,
  name: Name,
  ...[options = {}]: OptionsFor<Selectable<Database[Name]>>
): Source<Selectable<Database[Name]>> {
  return new TableSource(new KyselyDriver(db), name, options as TableOptions<Untyped>);
}
