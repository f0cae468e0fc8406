import type { TableName } from "../../query/sql-table.js";
import type { ColumnFacts, ColumnKind, TableFacts, TextIndex } from "../../query/table-facts.js";
import type { RunQuery } from "../catalog-reader.js";
import { bind, sql } from "../sql.js";
import { indexFacts, type IndexPart } from "../standard/index-facts.js";
import { tableName, quotedIdentifier } from "../standard/syntax.js";

/** https://www.sqlite.org/datatype3.html#determination_of_column_affinity */
function affinityOf(type: string): ColumnKind {
  if (/int/i.test(type)) return "numericAffinity";
  if (/char|clob|text/i.test(type)) return "textAffinity";
  if (/^(date|datetime|timestamp)\b/i.test(type)) return "timeAffinity";
  return /blob|^(any)?$/i.test(type) ? "noAffinity" : "numericAffinity";
}

const TEXT_INDEXES: Readonly<Record<string, TextIndex>> = { BINARY: "prefix", NOCASE: "caselessPrefix" };

/** The column number that stands for the rowid, which ends every index. */
const ROWID = "-1";

/** Foreign keys are left out: they prove nothing, since each connection chooses whether to enforce them. */
export async function describeTable({ schema, name }: TableName, run: RunQuery): Promise<TableFacts> {
  const [table, database] = [bind(name), bind(schema ?? null)];
  const master = tableName(quotedIdentifier, { schema, name: "sqlite_master" });
  const columns = await run(
    sql`select name, type, "notnull", pk from pragma_table_xinfo(${table}, ${database})`,
  );
  const [[kind, definition = "", encoding, isAnalyzed] = []] = await run(
    sql`select type, sql, encoding, exists (select 1 from ${master} where name = 'sqlite_stat1') as analyzed
from ${master}, pragma_encoding where name = ${table} collate nocase and type <> 'trigger'`,
  );
  const statistics = tableName(quotedIdentifier, { schema, name: "sqlite_stat1" });
  // Each line of statistics starts with a number of rows.
  const [[estimatedRows] = []] =
    isAnalyzed === "1"
      ? await run(
          sql`select max(cast(stat as integer)) from ${statistics} where tbl = ${table} collate nocase`,
        )
      : [];
  const rows =
    await run(sql`select list.name as a, part.name as b, cid, coll, "desc", partial, "unique" and key as c, origin
from pragma_index_list(${table}, ${database}) list join pragma_index_xinfo(list.name, ${database}) part
order by list.seq, seqno`);

  // A primary key that has no index is the rowid under another name.
  const hasKeyIndex = rows.some((row) => row.at(-1) === "pk");
  const rowid = hasKeyIndex ? undefined : columns.find(([, , , keyPlace]) => keyPlace === "1")?.[0];
  // No pragma gives a column's collation. One that the table never names must be the index's own.
  const isColumnOrder = (collation: string): boolean =>
    collation === "BINARY" || definition.toLowerCase().includes(collation.toLowerCase());
  const parts = rows.map(([index, column, number, collation, descending, partial, unique]): IndexPart => ({
    index: index!,
    column: number === ROWID ? rowid : Number(number) >= 0 && isColumnOrder(collation!) ? column : undefined,
    descending: descending === "1",
    isPartial: partial === "1",
    isUnique: unique === "1",
  }));
  if (rowid) parts.push({ index: "", column: rowid, descending: false, isPartial: false, isUnique: true });
  const { indexes, uniqueKeys } = indexFacts(parts);

  // Only in UTF-8 is the order of the bytes that of the characters.
  const textIndexesOf = (column: string): TextIndex[] =>
    rows.flatMap(([, name, , collation]) =>
      name === column && encoding === "UTF-8" ? (TEXT_INDEXES[collation!.toUpperCase()] ?? []) : [],
    );
  const columnIn = ([column, type, notNull]: readonly string[]): ColumnFacts => ({
    name: column!,
    kind: affinityOf(type!),
    type: type!,
    isNullable: notNull !== "1" && column !== rowid,
    isReadable: true,
    textIndexes: affinityOf(type!) === "textAffinity" ? textIndexesOf(column!) : [],
  });
  return {
    columns: [...columns, ["rowid", "integer", "1"]].map(columnIn),
    indexes: kind === "view" ? undefined : indexes,
    uniqueKeys,
    foreignKeys: [],
    estimatedRows: Number(estimatedRows) || 0,
  };
}
