import { type CatalogQueries, type ColumnKind, splitTableName } from "../../catalog/catalog-queries.js";

const KINDS: readonly (readonly [RegExp, ColumnKind])[] = [
  [/^((tiny|small|medium|big)?int|decimal|year|bit)$/, "number"],
  [/^(float|double)$/, "float"],
  [/^((var)?char|(tiny|medium|long)?text)$/, "text"],
  [/^(enum|set)$/, "enum"],
  [/^uuid$/, "uuid"],
  [/^(datetime|timestamp)$/, "timestamp"],
  [/^date$/, "date"],
  [/^((var)?binary|(tiny|medium|long)?blob)$/, "bytes"],
  [/^(time|inet[46])$/, "other"],
];

/** A built-in function that tells sessions apart, or a stored one, which the server prints in backticks. */
const SEES_SESSION = /\b(\w*user|current_role|connection_id)\(|`\(/i;

const VIEWS =
  "select table_schema as owner, table_name as name, view_definition as definition from information_schema.views";

export const mysqlCatalog: CatalogQueries = {
  columns: async (table, run) =>
    (await run(`show columns from ${table}`)).map(([name, type]) => ({
      name: name!,
      kind: KINDS.find(([pattern]) => pattern.test(/^\w*/.exec(type!)![0]))?.[1] ?? "structured",
    })),
  // MySQL has no row-level security, and views take its place. One that may not be read has an empty definition.
  async dependsOnSession(table, run) {
    const { schema, name } = splitTableName(table);
    const used = await run(`${VIEWS} where table_schema = coalesce(?, database()) and table_name = ?`, [
      schema,
      name,
    ]);
    // Listing every view is slow on a large server, so a table is spared that.
    const others = new Set(used.length > 0 ? await run(VIEWS) : []);
    for (const [, , definition] of used) {
      if (definition === "" || SEES_SESSION.test(definition!)) return true;
      for (const view of others)
        if (definition!.includes(`\`${view[0]}\`.\`${view[1]}\``) && others.delete(view)) used.push(view);
    }
    return false;
  },
};
