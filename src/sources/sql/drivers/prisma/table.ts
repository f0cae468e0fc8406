import type { Untyped } from "../../../contract/context.js";
import type { Database } from "../../sessions/database.js";
import { routersOver } from "../../sessions/database-router.js";
import type { HasRelations, SourceWith } from "../../source/source-types.js";
import { type TableOptions, TableSource } from "../../source/table-source.js";
import { PrismaDriver } from "./prisma-driver.js";
import type { RowSql } from "./user-sql.js";

interface AnyClient {
  $connect(): unknown;
}

/** The client's other members start with a dollar sign. */
type ModelName<Client> = Exclude<keyof Client & string, `$${string}`>;

/**
 * Prisma keeps a model's types under a symbol. `fields` leaves out what a result extension has added, and `Found` what
 * the client omits.
 */
type RowOf<Model> = Model extends {
  [key: symbol]: { types: { payload: { scalars: infer Scalars } } };
  fields: infer Fields;
  findFirstOrThrow(): PromiseLike<infer Found>;
}
  ? WithOptional<Pick<Scalars, keyof Scalars & keyof Fields>, keyof Found>
  : never;

/** A record has an omitted field only where something has asked for that column. */
type WithOptional<Row, Present> = Flat<
  Pick<Row, keyof Row & Present> & Partial<Omit<Row, keyof Row & Present>>
>;

type Flat<Row> = { [Name in keyof Row]: Row[Name] } & {};

type ComputedColumns<Row, Name extends PropertyKey = string> = Readonly<Record<Name, RowSql<Row>>>;

const routerOf = routersOver((client) => new PrismaDriver(client));

/**
 * Creates a source from a model or view of your Prisma schema. Its records have the model's scalar fields, and `key`
 * defaults to its id.
 *
 * @param client Your Prisma client, or a `database()` over it.
 * @param model The model's name on the client, such as `"issue"` for `prisma.issue`.
 *
 * @example
 * import { PrismaBetterSqlite3 } from "@prisma/adapter-better-sqlite3";
 * import { PrismaClient } from "./generated/prisma/client.js";
 * const prisma = new PrismaClient({ adapter: new PrismaBetterSqlite3({ url: ":memory:" }) });
 * serializer("Tag", { source: table(prisma, "tag"), fields: () => ({ id: t.id, name: t.string }) });
 */
export function table<
  Client extends AnyClient,
  Name extends ModelName<Client>,
  Computed extends ComputedColumns<RowOf<Client[Name]>, keyof Computed> = ComputedColumns<
    RowOf<Client[Name]>
  >,
>(
  client: Client | Database<Client>,
  model: Name,
  options: TableOptions<RowOf<Client[Name]>, Computed> = {},
): SourceWith<RowOf<Client[Name]>, { [Column in keyof NoInfer<Computed>]: unknown }, HasRelations> {
  return new TableSource(routerOf(client), model, options as TableOptions<Untyped>);
}
