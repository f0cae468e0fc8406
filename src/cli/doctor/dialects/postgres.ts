import { bind, type Sql, sql } from "../../../sources/sql/dialects/sql.js";
import { doubleQuote } from "../../../sources/sql/dialects/standard/syntax.js";
import { type ColumnFacts, findColumn, isPlainText } from "../../../sources/sql/query/table-facts.js";
import type { AnyType } from "../../../types/type.js";
import type { LiveTable } from "../live-table.js";
import type { ColumnChange, DoctorDialect, Relation, Search } from "./dialect.js";
import {
  columnDefinition,
  indexList,
  quoteText,
  renameColumn,
  SAMPLED_ROWS,
  serverDeclaration,
  serverHolds,
  serverSample,
  standardFiller,
  storedKind,
  type TypeKind,
} from "./standard.js";

const TYPES: Readonly<Partial<Record<TypeKind, string>>> = {
  ...{ id: "bigint", integer: "integer", bigint: "bigint", decimal: "numeric", boolean: "boolean" },
  ...{ float: "double precision", number: "double precision", uuid: "uuid", bytes: "bytea", json: "jsonb" },
  ...{ timestamp: "timestamptz", date: "date" },
};

/** An entry of a B-tree holds a third of a page. */
const MAX_INDEXED_BYTES = 2600;

export const postgres: DoctorDialect = {
  quote: doubleQuote,
  quoteText,
  relation,
  async neighbours({ name, run }) {
    const schema =
      name.schema === undefined ? sql`pg_table_is_visible(c.oid)` : sql`nspname = ${bind(name.schema)}`;
    const rows =
      await run(sql`select relname::text from pg_class c join pg_namespace n on n.oid = relnamespace
      where relkind in ('r', 'p', 'v', 'm', 'f') and nspname <> 'pg_catalog' and ${schema}`);
    return rows.flat();
  },
  holds: serverHolds,
  altersLongText: ({ kind, type }) => kind !== "text" || /\(\d+\)/.test(type),
  sample: serverSample,
  declarationFor: serverDeclaration,
  columnType,
  filler: (type) => standardFiller(type),
  async alter(table, changes) {
    const statements: string[][] = [];
    for (const change of changes) statements.push([await alter(table, change)]);
    return statements;
  },
  async grant(table, column) {
    const [user] = (await table.run(sql`select current_user::text`)).flat();
    return `grant select (${doubleQuote(column)}) on ${table.sql} to ${doubleQuote(user!)}`;
  },
  addLabels: (_, { type }, labels) =>
    Promise.resolve(labels.map((label) => `alter type ${type} add value if not exists ${quoteText(label)}`)),
  createIndex: (table, columns, kind = "index") =>
    `create ${kind} on ${table.sql} (${indexList(table, columns)})`,
  async obstacle(table, { name, kind }) {
    if (kind !== "text" && kind !== "bytes") return undefined;
    const rows = `select ${doubleQuote(name)} as v from ${table.sql} limit ${SAMPLED_ROWS}`;
    const isLong = await table.exists(
      `select 1 from (${rows}) s where octet_length(v) > ${MAX_INDEXED_BYTES}`,
    );
    return isLong ? { reason: "its values are too long", statements: [] } : undefined;
  },
  textSearches,
  arraySearches,
};

const oidOf = (table: LiveTable): Sql => sql`to_regclass(${bind(table.sql)}::text)`;

async function relation(table: LiveTable): Promise<Relation | undefined> {
  const [found] = await table.run(sql`select relkind::text, reltuples::text from pg_class
    where oid = ${oidOf(table)} and relkind in ('r', 'p', 'v', 'm', 'f')`);
  if (!found) return undefined;
  const [kind, estimate] = found as [string, string];
  const neverNull = await table.run(sql`with recursive typed (name, type) as (
      select attname, atttypid from pg_attribute where attrelid = ${oidOf(table)}
      union select name, typbasetype from typed join pg_type on oid = type and typtype = 'd'
    )
    select name::text from typed join pg_type on oid = type and typnotnull
    union select attname::text from pg_attribute join pg_constraint on conrelid = attrelid and convalidated
    where attrelid = ${oidOf(table)} and pg_get_constraintdef(pg_constraint.oid) = format('CHECK ((%I IS NOT NULL))', attname)`);
  return {
    isTable: "rp".includes(kind),
    hasIndexes: "rpm".includes(kind),
    estimatedRows: Number(estimate),
    neverNull: neverNull.flat(),
  };
}

function columnType(type: AnyType): string {
  return TYPES[storedKind(type)] ?? "text";
}

async function alter(table: LiveTable, change: ColumnChange): Promise<string> {
  if (change.kind === "rename") return renameColumn(table, change.name, change.to);
  if (change.kind === "add")
    return `alter table ${table.sql} add column ${columnDefinition(postgres, change)}`;
  const actions = [
    ...(change.type
      ? await retype(table, findColumn(table.facts, change.name)!, columnType(change.type))
      : []),
    ...(change.isRequired ? ["set not null"] : []),
    ...(change.allowsNull ? ["drop not null"] : []),
  ];
  return `alter table ${table.sql} ${actions.map((action) => `alter column ${doubleQuote(change.name)} ${action}`).join(", ")}`;
}

/** Any type can be cast by way of its text. `using` does not apply to the default. */
async function retype(table: LiveTable, { name, kind }: ColumnFacts, type: string): Promise<string[]> {
  const isDirect = type === "text" || (["number", "float"].includes(kind) && /int|numeric|double/.test(type));
  const cast = `${isDirect ? "" : "::text"}::${type}`;
  const change = `type ${type} using ${doubleQuote(name)}${cast}`;
  const [fallback] = await table.run(sql`select pg_get_expr(adbin, adrelid) from pg_attrdef
    join pg_attribute on attrelid = adrelid and attnum = adnum
    where adrelid = ${oidOf(table)} and attname = ${bind(name)}`);
  return fallback ? ["drop default", change, `set default (${fallback[0]})${cast}`] : [change];
}

async function textSearches(table: LiveTable, column: ColumnFacts): Promise<Search[]> {
  const { textIndexes, foldsCase } = column;
  const hasTrigrams = textIndexes.includes("trigram") || textIndexes.includes("lowerTrigram");
  if (!foldsCase || !isPlainText(column) || hasTrigrams) return [];
  const name = doubleQuote(column.name);
  const searches: Search[] = [];
  if (!textIndexes.includes("lowerPrefix") && !(await postgres.obstacle!(table, column))) {
    const statements = [`create index on ${table.sql} (lower(${name}) text_pattern_ops)`];
    searches.push({ operators: "startsWith", statements });
  }
  const [extension] = await table.run(sql`select coalesce(extnamespace::regnamespace::text || '.', '')
    from pg_available_extensions left join pg_extension on extname = name where name = 'pg_trgm'`);
  if (!extension) return searches;
  const [schema] = extension;
  const create = `create index on ${table.sql} using gin (${name} ${schema}gin_trgm_ops)`;
  const statements = schema ? [create] : ["create extension if not exists pg_trgm", create];
  return [...searches, { operators: "contains and endsWith", statements }];
}

async function arraySearches(table: LiveTable, { name, type, isArray }: ColumnFacts): Promise<Search[]> {
  if (!isArray && type !== "jsonb") return [];
  const indexes = await table.run(sql`select 1 from pg_index
    join pg_class c on c.oid = indexrelid join pg_am am on am.oid = relam and amname = 'gin'
    join pg_attribute on attrelid = indrelid and attnum = any(indkey)
    where indrelid = ${oidOf(table)} and indisvalid and attname = ${bind(name)}`);
  const statements = [`create index on ${table.sql} using gin (${doubleQuote(name)})`];
  return indexes.length > 0 ? [] : [{ operators: "has", statements }];
}
