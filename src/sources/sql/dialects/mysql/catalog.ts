import type { CatalogReader } from "../catalog-reader.js";
import { bind, sql } from "../sql.js";
import { codeOf } from "../standard/errors.js";
import { tableName } from "../standard/syntax.js";
import { describeTable } from "./describe.js";
import { mysqlIdentifier } from "./quoting.js";

const DENIED = ["ER_TABLEACCESS_DENIED_ERROR", "ER_COLUMNACCESS_DENIED_ERROR"];

/** A built-in function that tells sessions apart, or a stored one, which the server prints in backticks. */
const SEES_SESSION = /\b(\w*user|current_role|connection_id)\(|`\(/i;

const VIEWS = sql`select table_schema as owner, table_name as name, view_definition as definition from information_schema.views`;

export const mysqlCatalog: CatalogReader = {
  describe: describeTable,
  suggestsChange: (error) => [...DENIED, "ER_BAD_FIELD_ERROR"].includes(codeOf(error)),
  isDenied: (error) => DENIED.includes(codeOf(error)),
  // MySQL has no row-level security, and views take its place. One that may not be read has an empty definition.
  async dependsOnSession({ schema = null, name }, run) {
    const used = await run(
      sql`${VIEWS} where table_schema = coalesce(${bind(schema)}, database()) and table_name = ${bind(name)}`,
    );
    // Listing every view is slow on a large server, so a table is spared that.
    const others = new Set(used.length > 0 ? await run(VIEWS) : []);
    for (const [, , definition] of used) {
      if (definition === "" || SEES_SESSION.test(definition!)) return true;
      for (const view of others)
        if (definition!.includes(`\`${view[0]}\`.\`${view[1]}\``) && others.delete(view)) used.push(view);
    }
    return false;
  },
  insertedKeys: {
    hasReturning: async (run) => /MariaDB/.test((await run(sql`select version() as fact`))[0]![0]!),
    autoIncrementColumn: async (table, run) =>
      (
        await run(
          sql`show columns from ${tableName(mysqlIdentifier, table)} where extra like '%auto_increment%'`,
        )
      )[0]?.[0],
  },
};
