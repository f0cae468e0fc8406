import type { Database } from "better-sqlite3";
import { doubleQuote } from "../../../sources/sql/dialects/standard/syntax.js";
import type { TimeFormat } from "../../../sources/sql/query/time-format.js";
import { groupBy } from "../../../util/lists.js";
import { type Progress, withProgress } from "../../progress.js";
import { literal } from "../../project/code.js";
import { defaultIn, type Exists, provenFormat } from "../../project/time-formats.js";
import { messageOf } from "../../terminal.js";
import { type Column, type ForeignKey, inputOf, referenceTo, type Schema, type Table } from "../schema.js";
import { countDuplicatesSql, idCandidate, keyedBy } from "./probe.js";
import { SAMPLE_ROWS, type Sampler } from "./sampler.js";
import { classifyTime, sqliteType, type ValueClass, valueClassSql } from "./sqlite-types.js";

interface ColumnRow {
  readonly name: string;
  readonly type: string;
  readonly notnull: number;
  readonly dflt_value: string | null;
  readonly pk: number;
  /** 1 is a virtual table's hidden column; 2 and 3 are generated ones. */
  readonly hidden: number;
}

interface ForeignKeyRow {
  readonly id: number;
  readonly table: string;
  readonly from: string;
  readonly to: string | null;
}

export async function readSqlite(
  database: Database,
  sampler: Sampler,
  progress: Progress | undefined,
): Promise<Schema> {
  database.function("serigraph_time", { deterministic: true }, classifyTime);
  const listed = database
    .prepare<[], { name: string; type: string }>(
      `select name, type from pragma_table_list
       where schema = 'main' and type <> 'shadow' and name not like 'sqlite!_%' escape '!'`,
    )
    .all();
  const notes: string[] = [];
  const tables: Table[] = [];
  for (const { name, type } of withProgress(listed, progress, "Reading tables", (each) => each.name)) {
    try {
      const table = await readTable(database, sampler, name, type === "view");
      tables.push({ ...table, timeFormat: await timeFormatOf(database, table) });
    } catch (error) {
      // A view of a table that is gone, or a virtual table whose extension is not loaded.
      if (!/no such|circularly|malformed JSON|overflow/.test(messageOf(error))) throw error;
      notes.push(`${literal(name)} is left out, since it cannot be read: ${messageOf(error)}.`);
    }
  }
  return {
    tables: tables.map((table) => ({ ...table, foreignKeys: readForeignKeys(database, table, tables) })),
    notes,
  };
}

/**
 * A format is a promise about every row, so a sample is not enough for it. A view is never read to its end, so
 * nothing is proved of one.
 */
async function timeFormatOf(database: Database, table: Table): Promise<TimeFormat | undefined> {
  const rows = columnRows(database, table.name);
  const times = table.columns.flatMap(({ name, type: { kind }, invalidValues }, index) =>
    kind === "timestamp" || kind === "date"
      ? { name, kind, invalidValues, fallback: defaultIn(rows[index]!.dflt_value) }
      : [],
  );
  if (table.isView || times.some(({ invalidValues }) => invalidValues)) return undefined;
  const exists: Exists = (query) =>
    new Promise((resolve) => resolve(database.prepare(query).get() !== undefined));
  return provenFormat(exists, doubleQuote(table.name), times);
}

function columnRows(database: Database, name: string): ColumnRow[] {
  return database
    .prepare<[string], ColumnRow>("select * from pragma_table_xinfo(?) where hidden <> 1")
    .all(name);
}

function primaryKeyIn(rows: readonly ColumnRow[]): string[] {
  return rows
    .filter(({ pk }) => pk > 0)
    .sort((left, right) => left.pk - right.pk)
    .map(({ name }) => name);
}

async function readTable(
  database: Database,
  sampler: Sampler,
  name: string,
  isView: boolean,
): Promise<Table> {
  const rows = columnRows(database, name);
  const reference = referenceTo(name);
  const primaryKey = primaryKeyIn(rows);
  const uniqueKeys = [...(primaryKey.length > 0 ? [primaryKey] : []), ...uniqueIndexes(database, name)];
  const from = await sampler.from(
    { name, reference, uniqueKeys, columns: rows },
    rows.map((row) => row.name),
    SAMPLE_ROWS.types,
  );
  const scan = (aggregates: readonly string[]): unknown[] =>
    database
      .prepare<[], unknown[]>(`select ${aggregates.join(", ")} from ${from}`)
      .raw()
      .get()!;
  const classes = scan(
    rows.map((row) => `group_concat(distinct ${valueClassSql(doubleQuote(row.name), row.type)})`),
  );
  const keyGeneration = keyGenerationOf(database, name);
  const columns = rows.map((row, index): Column => {
    const found = new Set((classes[index] as string | null)?.split(",") as ValueClass[] | undefined);
    const isRowId = row.pk > 0 && primaryKey.length === 1 && /^integer$/i.test(row.type);
    // SQLite lets a primary key be null.
    const isNullable = found.has("null") || (row.notnull === 0 && row.pk === 0);
    const isAutoAssigned = isRowId && keyGeneration !== "none";
    return {
      name: row.name,
      ...sqliteType(row.type, found),
      isNullable,
      hasDefault: isRowId || row.dflt_value !== null || row.hidden > 1,
      input: inputOf(
        row.hidden > 1 || (isAutoAssigned && keyGeneration === "autoincrement"),
        isNullable || isAutoAssigned || defaultIn(row.dflt_value) !== undefined,
      ),
    };
  });
  const writeError = isView ? undefined : writeErrorOf(database, name);
  const table = { name, reference, isView, columns, uniqueKeys, writeError, foreignKeys: [] };
  const id = idCandidate(table);
  return id && scan([countDuplicatesSql(doubleQuote(id.name))])[0] === 0 ? keyedBy(table, id) : table;
}

/**
 * How an integer primary key is generated. One with an index is not a rowid:
 * https://www.sqlite.org/rowidtable.html
 */
function keyGenerationOf(database: Database, table: string): "none" | "rowid" | "autoincrement" {
  if (database.prepare("select 1 from pragma_index_list(?) where origin = 'pk'").get(table)) return "none";
  const sql = database
    .prepare<[string], string>("select sql from sqlite_schema where name = ?")
    .pluck()
    .get(table);
  const keywords = sql?.replace(/'[^']*'|"[^"]*"|`[^`]*`|\[[^\]]*\]|--.*|\/\*[^]*?\*\//g, " ") ?? "";
  return /\bautoincrement\b/i.test(keywords) ? "autoincrement" : "rowid";
}

/**
 * A broken foreign key or trigger is reported only when a write is compiled. These statements are never
 * executed.
 */
function writeErrorOf(database: Database, table: string): string | undefined {
  try {
    database.prepare(`insert into ${doubleQuote(table)} default values`);
    database.prepare(`delete from ${doubleQuote(table)}`);
    return undefined;
  } catch (error) {
    return messageOf(error);
  }
}

function uniqueIndexes(database: Database, table: string): string[][] {
  const rows = database
    .prepare<[string], { index: string; column: string | null }>(
      `select list.name as "index", info.name as "column"
       from pragma_index_list(?) list, pragma_index_info(list.name) info
       where list."unique" and not list.partial and list.origin <> 'pk' order by list.name, info.seqno`,
    )
    .all(table);
  return [...groupBy(rows, (row) => row.index).values()]
    .map((parts) => parts.map(({ column }) => column))
    .filter((names) => names.every((name) => name !== null));
}

/** SQLite keeps a foreign key as it was typed: in any case, and whether or not its target exists. */
function readForeignKeys(database: Database, table: Table, tables: readonly Table[]): ForeignKey[] {
  const named = <Named extends { name: string }>(all: readonly Named[], name: string): Named | undefined =>
    all.find((each) => each.name === name) ??
    all.find((each) => each.name.toLowerCase() === name.toLowerCase());
  const rows = database
    .prepare<[string], ForeignKeyRow>("select * from pragma_foreign_key_list(?) order by id, seq")
    .all(table.name);
  return [...groupBy(rows, (row) => row.id).values()].flatMap((parts) => {
    const target = named(tables, parts[0]!.table);
    if (!target) return [];
    const targetColumns =
      parts[0]!.to === null
        ? primaryKeyIn(columnRows(database, target.name))
        : parts.flatMap(({ to }) => named(target.columns, to!)?.name ?? []);
    const columns = parts.map(({ from }) => named(table.columns, from)!.name);
    return targetColumns.length === columns.length
      ? { columns, target: target.reference, targetColumns }
      : [];
  });
}
