import { bind, raw, sql } from "../../../sources/sql/dialects/sql.js";
import { doubleQuote } from "../../../sources/sql/dialects/standard/syntax.js";
import type { ColumnFacts } from "../../../sources/sql/query/table-facts.js";
import { spellTime } from "../../../sources/sql/query/time-format.js";
import { TimeZone } from "../../../types/time-zone.js";
import { type AnyType, kindOfType } from "../../../types/type.js";
import { USUAL_FORMAT } from "../../project/time-formats.js";
import type { LiveTable } from "../live-table.js";
import type { ColumnChange, DoctorDialect } from "./dialect.js";
import { besideTable, freeName, rebuildTable, schemaEntries } from "./sqlite-schema.js";
import {
  columnDefinition,
  indexList,
  quoteText,
  renameColumn,
  rowsOf,
  SAMPLED_ROWS,
  standardFiller,
  storedKind,
  type TypeKind,
} from "./standard.js";

/** Only text keeps every digit of a decimal. */
const TYPES: Readonly<Partial<Record<TypeKind, string>>> = {
  ...{ id: "integer", integer: "integer", bigint: "integer", boolean: "integer" },
  ...{ float: "real", number: "real", bytes: "blob", timestamp: "datetime", date: "date" },
};

const DECLARATIONS = { integer: "t.integer", real: "t.float", text: "t.string", blob: "t.bytes" };

/** A view may have no end. */
const MAX_VIEW_ROWS = 100_000;

export const sqlite: DoctorDialect = {
  quote: doubleQuote,
  quoteText,
  async relation(table) {
    const own = (await schemaEntries(table)).find(({ type }) => type === "table" || type === "view");
    const isTable = own?.type === "table" && !/^create virtual/i.test(own.sql);
    // A name without a schema also finds a temporary table, or one in an attached database.
    const { schema = null, name } = table.name;
    const exists =
      own ?? (await table.run(sql`select 1 from pragma_table_xinfo(${bind(name)}, ${bind(schema)})`))[0];
    return exists && { isTable, hasIndexes: isTable };
  },
  async neighbours(table) {
    const master = besideTable(table, "sqlite_master");
    return (await table.run(raw(`select name from ${master} where type in ('table', 'view')`))).flat();
  },
  holds,
  // Any column can hold anything, so every row is looked at, and those that may not fit are brought back.
  async sample(table, use, { isTable }) {
    const { source, column } = use;
    const name = doubleQuote(source.table.columnName(column.name));
    const rows = `select ${name} from ${table.sql} where ${rowsOf(sqlite, use)}`;
    const from = isTable ? `(${rows})` : `(${rows} limit ${MAX_VIEW_ROWS})`;
    const doubtful = `select distinct ${name} from ${from} where not (${surelyFits(name, column.type!)})`;
    const first = `select ${name} from ${from} where ${name} is not null`;
    const values = await table.values(`${doubtful} limit ${SAMPLED_ROWS}`);
    // The driver rounds an integer beyond 2^53, which a request reads exactly where its type can hold one.
    if (values.length === 0) values.push(...(await table.values(`${first} limit 1`)).filter(isExact));
    return values.map((value) => column.read({ [column.name]: value }));
  },
  async declarationFor(table, column) {
    const first = `select ${doubleQuote(column.name)} as v from ${table.sql} limit ${MAX_VIEW_ROWS}`;
    const found = (await table.run(raw(`select distinct typeof(v) from (${first})`))).flat();
    const members = Object.entries(DECLARATIONS).flatMap(([name, code]) =>
      found.includes(name) ? code : [],
    );
    if (members.length > 1) return `t.any(${members.join(", ")})`;
    return (
      members[0] ??
      (column.kind === "textAffinity" ? "t.string" : /int/i.test(column.type) ? "t.integer" : "t.float")
    );
  },
  columnType,
  filler(type, timeFormat = USUAL_FORMAT) {
    if (kindOfType(type) === "bytes") return "x''";
    if (kindOfType(type) !== "timestamp") return standardFiller(type);
    const time = spellTime(timeFormat, Date.UTC(2000, 0), new TimeZone(undefined));
    return typeof time === "string" ? quoteText(time) : String(time);
  },
  alter,
  createIndex: (table, columns, kind) =>
    createIndex(
      table,
      columns.map(({ facts, descending }) => facts.name + (descending ? "_desc" : "")),
      indexList(table, columns),
      kind,
    ),
  async textSearches(table, { name, kind, textIndexes }) {
    const isUtf8 = await table.exists("select 1 from pragma_encoding where encoding = 'UTF-8'");
    if (kind !== "textAffinity" || textIndexes.includes("caselessPrefix") || !isUtf8) return [];
    const statement = await createIndex(table, [name, "nocase"], `${doubleQuote(name)} collate nocase`);
    return [{ operators: "startsWith", statements: [statement] }];
  },
};

const isExact = (value: unknown): boolean =>
  typeof value !== "number" || Math.abs(value) <= Number.MAX_SAFE_INTEGER;

function columnType(type: AnyType): string {
  return TYPES[storedKind(type)] ?? "text";
}

/** An affinity converts what is written, so that it would not be read back as it was sent. */
function holds({ kind, type: declared }: ColumnFacts, type: AnyType): ReturnType<DoctorDialect["holds"]> {
  const stored = storedKind(type);
  if (kind === "textAffinity") return ["integer", "number", "float"].includes(stored) ? "none" : "some";
  const isNumber = /^(\w*int(eger|\d)?|real|float|double|decimal|numeric|bool(ean)?)\b/i.test(declared);
  return stored === "string" && isNumber ? "unlikely" : "some";
}

/** SQL for the usual values of a type, which need not be brought back to be checked. */
function surelyFits(column: string, type: AnyType): string {
  const is = (...classes: string[]): string =>
    `typeof(${column}) in (${["null", ...classes].map(quoteText).join(", ")})`;
  const within = (max: number): string => `+${column} between ${-max} and ${max}`;
  const kind = kindOfType(type);
  if (kind === "string") return is("text");
  if (kind === "bytes") return is("blob");
  if (kind === "id") return is("integer", "text");
  if (kind === "bigint") return is("integer");
  if (kind === "integer") return `${is("integer")} and ${within(Number.MAX_SAFE_INTEGER)}`;
  if (["float", "number", "decimal"].includes(kind)) return within(Number.MAX_VALUE);
  if (kind !== "timestamp" && kind !== "date") return is();
  // Adding days makes SQLite correct a day that its month lacks.
  return `typeof(${column}) = 'text' and date(${column}, '+0 days') is substr(${column}, 1, 10) or +${column} between 0 and 1e14`;
}

async function alter(table: LiveTable, changes: readonly ColumnChange[]): Promise<string[][]> {
  const [version] = (await table.run(raw("select sqlite_version()"))).flat();
  const setsNotNull = version!.localeCompare("3.53", "en", { numeric: true }) >= 0;
  const last = changes.findLastIndex((change) => change.kind === "alter" && (change.type || !setsNotNull));
  const statementOf = (change: ColumnChange): string => {
    if (change.kind === "rename") return renameColumn(table, change.name, change.to);
    if (change.kind === "add")
      return `alter table ${table.sql} add column ${columnDefinition(sqlite, change)}`;
    const verb = change.allowsNull ? "drop" : "set";
    return `alter table ${table.sql} alter column ${doubleQuote(change.name)} ${verb} not null`;
  };
  if (last < 0) return changes.map((change) => [statementOf(change)]);
  // One new table takes all the changes up to the last that needs one, or it would undo those before it.
  const rebuilt = await rebuildTable(table, changes.slice(0, last + 1), sqlite);
  return changes.map((change, index) =>
    index < last ? [] : index === last ? rebuilt : [statementOf(change)],
  );
}

async function createIndex(
  table: LiveTable,
  words: readonly string[],
  list: string,
  kind = "index",
): Promise<string> {
  // The report may also advise an ordinary index on the same columns.
  const name = await freeName(
    table,
    [table.name.name, ...words, ...(kind === "index" ? [] : ["key"])].join("_"),
  );
  return `create ${kind} ${besideTable(table, name)} on ${doubleQuote(table.name.name)} (${list})`;
}
