import { backtickQuote } from "../../../sources/sql/dialects/mysql/quoting.js";
import { bind, raw, type Sql, sql } from "../../../sources/sql/dialects/sql.js";
import { doubleQuote } from "../../../sources/sql/dialects/standard/syntax.js";
import { type ColumnFacts, findColumn } from "../../../sources/sql/query/table-facts.js";
import type { AnyType } from "../../../types/type.js";
import type { LiveTable } from "../live-table.js";
import { LONG_TEXT } from "../uses.js";
import type { ColumnChange, DoctorDialect, Obstacle } from "./dialect.js";
import {
  columnDefinition,
  indexList,
  quoteText,
  renameColumn,
  serverDeclaration,
  serverHolds,
  serverSample,
  standardFiller,
  storedKind,
  type TypeKind,
} from "./standard.js";

const TYPES: Readonly<Partial<Record<TypeKind, string>>> = {
  ...{ id: "bigint", integer: "int", bigint: "bigint", decimal: "decimal(30, 10)", boolean: "boolean" },
  ...{ float: "double", number: "double", uuid: "char(36)", bytes: "blob", json: "json" },
  ...{ timestamp: "datetime(3)", date: "date" },
};

const SHORT_TEXT = 255;
/** InnoDB's keys have 3,072 bytes. This leaves room for the columns beside it. */
const MAX_INDEXED_BYTES = 2048;

/** A column in `show create table`, from the end of its type. */
const DEFINITION = /^((?: CHARACTER SET \w+)?(?: COLLATE \w+)?)( NOT NULL| NULL)?( DEFAULT NULL)?(.*?),?$/;

export const mysql: DoctorDialect = {
  quote: backtickQuote,
  quoteText: mysqlText,
  ignoresCase: true,
  async relation(table) {
    const [found] = await table.run(
      sql`select table_type as a from ${tablesBeside(table)} and table_name = ${bind(table.name.name)}`,
    );
    const isTable = !found?.[0]!.includes("VIEW");
    return found && { isTable, hasIndexes: isTable };
  },
  neighbours: async (table) =>
    (await table.run(sql`select table_name as a from ${tablesBeside(table)}`)).flat(),
  holds: serverHolds,
  altersLongText: ({ type }) => !type.startsWith("longtext"),
  sample: serverSample,
  declarationFor: serverDeclaration,
  columnType,
  filler(type) {
    const filler = standardFiller(type, mysqlText);
    // These take only an expression as their default.
    return filler && ["blob", "json"].includes(columnType(type)) ? `(${filler})` : filler;
  },
  async alter(table, changes) {
    const statements: string[][] = [];
    for (const change of changes) statements.push(await alter(table, change));
    return statements;
  },
  async grant(table, column) {
    const [account] = (await table.run(sql`select current_user() as a`)).flat();
    const parts = /^(.*)@(.*)$/s.exec(account!)!.slice(1).map(backtickQuote);
    return `grant select (${backtickQuote(column)}) on ${table.sql} to ${parts.join("@")}`;
  },
  addLabels: (table, column, labels) =>
    modify(table, column, { type: `${column.type.slice(0, -1)},${labels.map(mysqlText).join()})` }),
  createIndex: (table, columns, kind = "index") =>
    `alter table ${table.sql} add ${kind} (${indexList(table, columns)})`,
  obstacle,
  // An ordinary index serves `startsWith`, and none serves the others.
  textSearches: () => Promise.resolve([]),
};

function tablesBeside({ name }: LiveTable): Sql {
  return sql`information_schema.tables where table_schema = coalesce(${bind(name.schema ?? null)}, database())`;
}

/** A backslash means different things under different SQL modes. */
function mysqlText(text: string): string {
  return text.includes("\\") ? `x'${Buffer.from(text).toString("hex")}'` : quoteText(text);
}

function columnType(type: AnyType): string {
  if (type === LONG_TEXT) return "longtext";
  return TYPES[storedKind(type)] ?? `varchar(${SHORT_TEXT})`;
}

async function alter(table: LiveTable, change: ColumnChange): Promise<string[]> {
  if (change.kind === "rename") return [renameColumn(table, change.name, change.to)];
  if (change.kind === "add")
    return [`alter table ${table.sql} add column ${columnDefinition(mysql, change)}`];
  const { name, type, isRequired, allowsNull } = change;
  const nulls = isRequired ? " NOT NULL" : allowsNull ? " NULL" : undefined;
  return modify(table, findColumn(table.facts, name)!, { type: type && columnType(type), nulls });
}

/** `modify` replaces the whole definition, so it repeats the collation, default and comment. */
async function modify(
  table: LiveTable,
  column: ColumnFacts,
  { type = column.type, nulls }: { type?: string | undefined; nulls?: string | undefined },
): Promise<string[]> {
  // A user with grants on single columns may not ask this.
  const [[, created = ""] = []] = await table.run(raw(`show create table ${table.sql}`)).catch(() => []);
  const line = [backtickQuote, doubleQuote]
    .map((quote) => created.split(`\n  ${quote(column.name)} ${column.type}`)[1]?.split("\n")[0])
    .find((each) => each !== undefined);
  const [, collation, oldNulls = "", , rest] = DEFINITION.exec(line ?? "")!;
  if (line === undefined || rest!.startsWith(" GENERATED")) return [];
  const definition = [type, /^(var)?char|^enum|text/.test(type) ? collation : "", nulls ?? oldNulls, rest];
  return [`alter table ${table.sql} modify ${backtickQuote(column.name)} ${definition.join("")}`];
}

async function obstacle(table: LiveTable, column: ColumnFacts): Promise<Obstacle | undefined> {
  const { name, kind, type, collation = "" } = column;
  if (kind !== "text" && kind !== "bytes") return undefined;
  const length = Number(/^(?:var)?(?:char|binary)\((\d+)\)/.exec(type)?.[1]);
  if (length * (/^(utf|gb)/.test(collation) ? 4 : 1) <= MAX_INDEXED_BYTES) return undefined;
  const reason = `${type} is too long`;
  // Every row is checked, since a server that is not strict would cut the longer values off.
  if (await table.hasRow(`char_length(${backtickQuote(name)}) > ${SHORT_TEXT}`))
    return { reason, statements: [] };
  const shorter = `${kind === "text" ? "varchar" : "varbinary"}(${SHORT_TEXT})`;
  const warning = `A ${shorter} takes no longer values. If you need those, remove \`filter\` and \`sort\` instead.`;
  return { reason, warning, statements: await modify(table, column, { type: shorter }) };
}
