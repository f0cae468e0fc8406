import type { TableName } from "../../query/sql-table.js";
import type { ColumnFacts, ColumnKind, IndexFacts, TableFacts } from "../../query/table-facts.js";
import type { RunQuery } from "../catalog-reader.js";
import { bind, sql } from "../sql.js";
import { indexFacts, type IndexPart } from "../standard/index-facts.js";
import { tableName } from "../standard/syntax.js";
import { mysqlIdentifier } from "./quoting.js";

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

/** The collations in which each ASCII letter equals its capital. In Turkish, "i" does not. */
const CASELESS = /_(general|unicode|unicode_520|swedish|0900_a[is]|uca1400_a[is])(_nopad)?_ci$/;

/** Foreign keys are left out: they prove nothing, since a dump is loaded with `foreign_key_checks` off. */
export async function describeTable(table: TableName, run: RunQuery): Promise<TableFacts> {
  const columns = await run(sql`show full columns from ${tableName(mysqlIdentifier, table)}`);
  const rows = await run(sql`select index_name as a, column_name as b, index_type as c, collation as d,
  sub_part as e, non_unique as f from information_schema.statistics
where table_schema = coalesce(${bind(table.schema ?? null)}, database()) and table_name = ${bind(table.name)}
order by index_name, seq_in_index`);
  const { indexes, uniqueKeys } = indexFacts(
    rows.map(([index, column, method, direction, prefixLength, nonUnique]): IndexPart => ({
      index: index!,
      column: method === "BTREE" && prefixLength === "null" && column !== "null" ? column : undefined,
      descending: direction === "D",
      isPartial: false,
      isUnique: nonUnique === "0",
    })),
  );
  const primaryKey = rows.filter(([index]) => index === "PRIMARY").map(([, name]) => name!);
  // Only a view is likely to have no index at all, and what it says of nulls is worked out, not enforced.
  const isView = rows.length === 0;
  const indexed = rows.filter(([, , method]) => method === "BTREE").map(([, name]) => name);
  return {
    columns: columns.map((row) => columnIn(row, isView, indexed.includes(row[0]))),
    indexes: isView ? undefined : indexes!.map((index) => endingIn(primaryKey, index)),
    uniqueKeys,
    foreignKeys: [],
  };
}

function columnIn(
  [name, type, collation, nullable, , , , privileges]: readonly string[],
  isView: boolean,
  isIndexed: boolean,
): ColumnFacts {
  const kind = KINDS.find(([pattern]) => pattern.test(/^\w*/.exec(type!)![0]))?.[1] ?? "structured";
  return {
    name: name!,
    kind,
    type: type!,
    isNullable: nullable !== "NO" || isView,
    isReadable: privileges!.includes("select"),
    collation: collation === "null" ? undefined : collation,
    labels: labelsIn(type!),
    textIndexes:
      kind === "text" && isIndexed ? [CASELESS.test(collation!) ? "caselessPrefix" : "prefix"] : [],
  };
}

/** None if one is printed with an escape, or with a question mark for a character that the catalog cannot hold. */
function labelsIn(type: string): string[] | undefined {
  if (!type.startsWith("enum(") || /[\\?]/.test(type)) return undefined;
  return Array.from(type.matchAll(/'((?:[^']|'')*)'/g), ([, label]) => label!.replaceAll("''", "'"));
}

/** InnoDB keeps the primary key at the end of every index. */
function endingIn(primaryKey: readonly string[], index: IndexFacts): IndexFacts {
  const missing = primaryKey.filter((key) => !index.columns.some(({ name }) => name === key));
  const key = index.columns.length > 0 ? missing.map((name) => ({ name, descending: false })) : [];
  return { ...index, columns: [...index.columns, ...key] };
}
