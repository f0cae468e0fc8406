import Sqlite from "better-sqlite3";
import { CamelCasePlugin, Kysely, SqliteDialect } from "kysely";
import { expect, it } from "vitest";
import { databaseOf } from "../../../../../../src/sources/sql/drivers/kysely/database-identity.js";

const dialect = new SqliteDialect({ database: new Sqlite(":memory:") });
const open = (plugins: CamelCasePlugin[] = []) => new Kysely<any>({ dialect, plugins });

it.each([[[]], [[new CamelCasePlugin()]]])("is the same under any schema", (plugins) => {
  const db = open(plugins);
  const instances = [db.withSchema("a"), db, db.withSchema("b"), db.withSchema("a").withSchema("b"), db];
  expect(new Set(instances.map(databaseOf)).size).toBe(1);
});

it("differs for another instance, other plugins, a transaction and a single connection", async () => {
  const db = open();
  const identities = [db, open(), db.withPlugin(new CamelCasePlugin())].map(databaseOf);
  await db.transaction().execute(async (trx) => identities.push(databaseOf(trx)));
  await db.connection().execute(async (connection) => identities.push(databaseOf(connection)));
  expect(new Set(identities).size).toBe(5);
});
