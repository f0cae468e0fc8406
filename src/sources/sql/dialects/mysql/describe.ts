import type { TableName } from "../../query/sql-table.js";
import type { ColumnFacts, ColumnKind, IndexFacts, TableFacts } from "../../query/table-facts.js";
import type { RunQuery } from "../catalog-reader.js";
import { bind, sql } from "../sql.js";
import { indexFacts, type IndexPart } from "../standard/index-facts.js";
import { tableName } from "../standard/syntax.js";
import { mysqlIdentifier } from "./quoting.js";
import { IS_IN_OTHER_ZONE, NO_LIMIT } from "./settings.js";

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

const MAX_COLUMNS = 4096;

/** What `show full columns` gives. */
const SHOWN = sql`column_name as a, column_type as b, collation_name as c, is_nullable as d, column_key as e,
  column_default as f, extra as g, privileges as h`;

/** Foreign keys are left out: they prove nothing, since a dump is loaded with `foreign_key_checks` off. */
export async function describeTable(table: TableName, run: RunQuery): Promise<TableFacts> {
  const isOwn = sql`table_schema = coalesce(${bind(table.schema ?? null)}, database()) and table_name = ${bind(table.name)}`;
  const [[sqlMode, inOtherZone, selectLimit] = []] = await run(
    sql`select @@sql_mode as a, ${IS_IN_OTHER_ZONE} as b, @@sql_select_limit as c ${NO_LIMIT}`,
  );
  // Only `show` sees a temporary table, but it takes no limit.
  const columns = await run(
    Number(selectLimit) >= MAX_COLUMNS
      ? sql`show full columns from ${tableName(mysqlIdentifier, table)}`
      : sql`select ${SHOWN} from information_schema.columns where ${isOwn} order by ordinal_position ${NO_LIMIT}`,
  );
  const rows = await run(sql`select index_name as a, column_name as b, index_type as c, collation as d,
  sub_part as e, non_unique as f, cardinality as g from information_schema.statistics
where ${isOwn} order by index_name, seq_in_index ${NO_LIMIT}`);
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
    columns: columns.map((row) => ({
      ...columnIn(row, isView, indexed.includes(row[0])),
      isInSessionZone: inOtherZone === "1" && row[1]!.startsWith("timestamp"),
    })),
    indexes: isView ? undefined : indexes!.map((index) => endingIn(primaryKey, index)),
    uniqueKeys,
    foreignKeys: [],
    estimatedRows: Math.max(0, ...rows.map((row) => Number(row[6]) || 0)),
    sqlMode: sqlMode!.match(/\w+/g) ?? [],
  };
}

function columnIn(
  [name, spelled, collation, nullable, , fallback, extra, privileges]: readonly string[],
  isView: boolean,
  isIndexed: boolean,
): ColumnFacts {
  // In its Oracle mode, MariaDB names the schema of a DATE.
  const type = spelled!.replace(/^mariadb_schema\./, "");
  const [, baseType, length, scale] = /^(\w*)(?:\((\d+)(?:,(\d+))?\))?/.exec(type)!;
  const kind = KINDS.find(([pattern]) => pattern.test(baseType!))?.[1] ?? "structured";
  const isRequired = nullable === "NO" && fallback === "null" && !/auto_increment|generated/i.test(extra!);
  return {
    name: name!,
    kind,
    type,
    baseType,
    scale: kind === "number" || scale !== undefined ? Number(scale ?? 0) : undefined,
    digits: baseType === "float" ? 6 : undefined,
    length: /^((var)?(char|binary)|bit)$/.test(baseType!) ? Number(length) : undefined,
    implicitValue: isRequired && !isView ? implicitValueOf(kind, baseType!) : undefined,
    isNullable: nullable !== "NO" || isView,
    isReadable: privileges!.includes("select"),
    collation: collation === "null" ? undefined : collation,
    labels: labelsIn(type),
    textIndexes:
      kind === "text" && isIndexed ? [CASELESS.test(collation!) ? "caselessPrefix" : "prefix"] : [],
  };
}

function implicitValueOf(kind: ColumnKind, baseType: string): string | number | undefined {
  if (kind === "enum") return baseType === "enum" ? 1 : "";
  if (kind === "text" || kind === "bytes") return "";
  return ["number", "float", "timestamp", "date"].includes(kind) || baseType === "time" ? 0 : undefined;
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
