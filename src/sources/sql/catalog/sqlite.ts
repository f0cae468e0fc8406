import { type CatalogQueries, type ColumnKind, splitTableName } from "./catalog-queries.js";

/** https://www.sqlite.org/datatype3.html#determination_of_column_affinity */
function affinityOf(type: string): ColumnKind {
  if (/int/i.test(type)) return "numericAffinity";
  if (/char|clob|text/i.test(type)) return "textAffinity";
  return /blob|^(any)?$/i.test(type) ? "noAffinity" : "numericAffinity";
}

export const sqliteCatalog: CatalogQueries = {
  async columns(table, run) {
    const { schema, name } = splitTableName(table);
    const columns = await run("select name, type from pragma_table_xinfo(?, ?)", [name, schema]);
    return [...columns, ["rowid", "integer"]].map(([column, type]) => ({
      name: column!,
      kind: affinityOf(type!),
    }));
  },
  // It has neither users nor session variables.
  dependsOnSession: () => Promise.resolve(false),
};
