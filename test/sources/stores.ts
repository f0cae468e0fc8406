import { CompiledQuery } from "kysely";
import { memory, type Source } from "serigraph";
import { beforeAll, describe } from "vitest";
import {
  type DatabaseKind,
  describeEachDatabase,
  eitherSpelling,
  type ScratchDatabase,
} from "../support/databases.js";
import { sourceOf } from "../support/layer.js";

/** Each kind of column on SQLite, PostgreSQL and MySQL. Text has the order of its code points on all three. */
const COLUMN_TYPES = {
  integer: ["integer", "integer", "int"],
  smallint: ["integer", "smallint", "smallint"],
  bigint: ["integer", "bigint", "bigint"],
  float: ["real", "double precision", "double"],
  decimal: ["text", "numeric(30, 2)", "decimal(30, 2)"],
  text: [
    "text",
    'text collate "C"',
    `varchar(190) collate ${eitherSpelling("utf8mb4_nopad_bin", "utf8mb4_0900_bin")}`,
  ],
  uuid: ["text", "uuid", "char(36)"],
  boolean: ["integer", "boolean", "boolean"],
  date: ["text", "date", "date"],
  timestamp: ["text", "timestamp(6)", "datetime(6)"],
  instant: ["text", "timestamptz", "datetime(6)"],
  bytes: ["blob", "bytea", "varbinary(190)"],
  json: ["text", "jsonb", "json"],
  size: ["text", "size", "enum('small', 'medium', 'large')"],
  "text[]": ["text", "text[]", "json"],
  "integer[]": ["text", "integer[]", "json"],
  "decimal[]": ["text", "numeric[]", "json"],
  "date[]": ["text", "date[]", "json"],
  "timestamp[]": ["text", "timestamp[]", "json"],
  "boolean[]": ["text", "boolean[]", "json"],
  "size[]": ["text", "size[]", "json"],
} as const;

export type ColumnKind = keyof typeof COLUMN_TYPES;
type Row = Record<string, any>;

interface Definition {
  readonly key?: string | string[];
  readonly index?: string[];
  readonly batching?: Source["batching"];
}

/** Memory or a database. The same rows go into each, and the same documents must come out. */
export interface Store {
  readonly kind: DatabaseKind | "memory";
  /** A source of these rows, filled before the suite's tests. A column that a row leaves out is null. */
  define(
    name: string,
    columns: Record<string, ColumnKind>,
    rows: Row[],
    definition?: Definition,
  ): Source<any>;
}

const memoryStore: Store = {
  kind: "memory",
  define(_, columns, rows, { key, batching } = {}) {
    const blank = Object.fromEntries(Object.keys(columns).map((name) => [name, null]));
    return memory(
      rows.map((row): Row => ({ ...blank, ...row })),
      { key, batching },
    );
  },
};

function toStored(value: any, column: ColumnKind, kind: DatabaseKind): unknown {
  if (value === null || value === undefined) return null;
  if (column === "json" || (column.endsWith("[]") && kind !== "postgres")) return JSON.stringify(value);
  if (value instanceof Date) {
    return column === "instant" && kind !== "mysql"
      ? value.toISOString()
      : value.toISOString().replace("T", " ").slice(0, -1);
  }
  if (value instanceof Uint8Array) return Buffer.from(value);
  return typeof value === "boolean" && kind === "sqlite" ? Number(value) : value;
}

export function storeOf(database: ScratchDatabase): Store {
  const { kind, db, run } = database;
  const mark = kind === "mysql" ? "`" : '"';
  const quote = (name: string) => mark + name.replaceAll(mark, mark + mark) + mark;
  const typeOf = (column: ColumnKind) => COLUMN_TYPES[column][["sqlite", "postgres", "mysql"].indexOf(kind)];
  if (kind === "postgres") beforeAll(() => run("create type size as enum ('small', 'medium', 'large')"));
  return {
    kind,
    define(name, columns, rows, { key = "id", index, batching } = {}) {
      const entries = Object.entries(columns);
      const keyNames = [key].flat().map(quote);
      beforeAll(async () => {
        const parts = entries.map(([column, type]) => `${quote(column)} ${typeOf(type)}`);
        if (keyNames.length > 0) parts.push(`primary key (${keyNames.join(", ")})`);
        await run(`create table ${quote(name)} (${parts.join(", ")})`);
        for (let start = 0; start < rows.length; start += 2000) {
          const tuples = rows
            .slice(start, start + 2000)
            .map((row) => entries.map(([column, type]) => toStored(row[column], type, kind)));
          let count = 0;
          const list = tuples.map(
            (tuple) => `(${tuple.map(() => (kind === "postgres" ? `$${++count}` : "?")).join()})`,
          );
          // An old mysql2 would take a question mark in the name for a placeholder.
          const [into, ...first] =
            kind === "mysql" ? ["?", { toSqlString: () => quote(name) }] : [quote(name)];
          await db.executeQuery(
            CompiledQuery.raw(`insert into ${into} values ${list.join()}`, [...first, ...tuples.flat()]),
          );
        }
        // Without statistics, PostgreSQL takes nested subqueries for costly, and spends seconds compiling them.
        if (kind === "postgres") await run(`analyze ${quote(name)}`);
        if (index)
          await run(`create index ${quote(`${name} index`)} on ${quote(name)} (${index.map(quote).join()})`);
      });
      const types = Object.fromEntries(entries.map(([column, type]) => [column, typeOf(type)!]));
      return sourceOf(database, { name, columns: types, key, batching });
    },
  };
}

/** One suite for memory, and one for each database. */
export function describeEachStore(title: string, suite: (store: Store) => void): void {
  describe(`${title} (memory)`, () => suite(memoryStore));
  describeEachDatabase(title, (database) => suite(storeOf(database)));
}

export const memoryOf: Store["define"] = memoryStore.define;
