import { isAbsolute, relative, sep } from "node:path";
import { fileText, importLine, indent, literal, propertyName } from "../../project/code.js";
import { isInstalledBelow } from "../../project/installed.js";
import type { DatabaseLocation } from "../location.js";
import type { Plan } from "../plan/plan.js";
import type { Column, Table } from "../schema.js";

interface Connection {
  readonly imports: (kysely: (...names: string[]) => string) => string[];
  readonly lines: readonly string[];
}

/** The Kysely instance that the serializers read from, and the type of every table. */
export function emitDatabaseFile(
  { tables, isWritable }: Plan,
  location: DatabaseLocation,
  cwd: string,
): string {
  const connection = { sqlite, postgres, mysql }[location.dialect](location, cwd, isWritable);
  const hasDefaults = tables.some(({ columns }) => columns.some(({ hasDefault }) => hasDefault));
  const kysely = (...names: string[]): string =>
    importLine(
      [...names, "Kysely", ...(hasDefaults ? ["type Generated"] : [])].sort((left, right) =>
        left.replace("type ", "").localeCompare(right.replace("type ", ""), "en"),
      ),
      "kysely",
    );
  return fileText(connection.imports(kysely), connection.lines, [
    "/** Each table and view, with its columns as the driver gives them. Keep it in step with the database. */",
    "export interface Tables {",
    ...indent(tables.flatMap(tableType)),
    "}",
  ]);
}

function tableType({ reference, columns }: Table): string[] {
  return [`${propertyName(reference)}: {`, ...indent(columns.map(columnType)), "};"];
}

function columnType({ name, tsType, isNullable, hasDefault }: Column): string {
  const type = isNullable && tsType !== "unknown" ? `${tsType} | null` : tsType;
  return `${propertyName(name)}: ${hasDefault ? `Generated<${type}>` : type};`;
}

function sqlite({ address, redacted }: DatabaseLocation, cwd: string, isWritable: boolean): Connection {
  const path = relative(cwd, address);
  // A database outside the project that was given by absolute path is assumed not to move with the project.
  const keepsAbsolutePath = isAbsolute(path) || (isAbsolute(redacted) && path.startsWith(`..${sep}`));
  const fallback = keepsAbsolutePath
    ? literal(address)
    : `fileURLToPath(new URL(${literal(
        `./${path
          .split(sep)
          .join("/")
          .replace(/[%#?\\\t\n\r]| $/g, encodeURIComponent)}`,
      )}, import.meta.url))`;
  return {
    imports: (kysely) => [
      'import { fileURLToPath } from "node:url";',
      'import Sqlite from "better-sqlite3";',
      kysely("SqliteDialect"),
    ],
    lines: [
      "/** DATABASE_URL is a path, or a sqlite: or file: URL. */",
      "function databaseFile(url = process.env.DATABASE_URL?.trim()): string {",
      `  if (!url) return ${fallback};`,
      ...indent(
        dialectCheck(String.raw`/^(?!sqlite3?:|file:)[a-z][\w+.:-]+:\/\//i.test(url)`, "a SQLite file"),
      ),
      '  return url.startsWith("file:///") ? fileURLToPath(url) : url.replace(/^(sqlite3?|file):(\\/\\/)?/, "");',
      "}",
      "",
      "export const db = new Kysely<Tables>({",
      "  dialect: new SqliteDialect({",
      `    database: new Sqlite(databaseFile(), { ${isWritable ? "" : "readonly: true, "}fileMustExist: true }),`,
      "  }),",
      "});",
    ],
  };
}

/**
 * DATABASE_URL may be left over from another project. It can contain a password, so the message does not
 * quote it.
 */
function dialectCheck(isWrong: string, expected: string): string[] {
  const message = `DATABASE_URL must be ${expected} for this project. Change it or unset it.`;
  return [`if (${isWrong})`, `  throw new Error(${literal(message)});`];
}

function urlLines({ redacted }: DatabaseLocation, schemes: string, expected: string): string[] {
  return [
    "// A password belongs in DATABASE_URL, and never in this file.",
    `const url = process.env.DATABASE_URL?.trim() || ${literal(redacted)};`,
    ...dialectCheck(`!/^${schemes}:/i.test(url)`, expected),
    "",
  ];
}

function postgres(location: DatabaseLocation): Connection {
  return {
    imports: (kysely) => [kysely("PostgresDialect"), 'import pg from "pg";'],
    lines: [
      ...urlLines(location, "postgres(ql)?", "a postgres:// URL"),
      "const pool = new pg.Pool({ connectionString: url, connectionTimeoutMillis: 10_000 });",
      "// Without a listener, an idle connection that breaks would end the process.",
      'pool.on("error", (error) => console.error(`A database connection broke: ${error.message}`));',
      "// So would one that is in use. Its statement fails too, and is answered with a 503.",
      'pool.on("connect", (client) => client.on("error", () => {}));',
      "",
      "export const db = new Kysely<Tables>({ dialect: new PostgresDialect({ pool }) });",
    ],
  };
}

/** mysql2 has `jsonStrings` from 3.10 on. */
function mysqlPool(cwd: string): string[] {
  if (!isInstalledBelow(cwd, "mysql2", "3.10.0"))
    return ["pool: createPool({ uri: url, jsonStrings: true }),"];
  return [
    "pool: createPool({",
    "  uri: url,",
    '  typeCast: (field, next) => (field.type === "JSON" ? (field.buffer()?.toString() ?? null) : next()),',
    "}),",
  ];
}

function mysql(location: DatabaseLocation, cwd: string): Connection {
  return {
    imports: (kysely) => [kysely("CompiledQuery", "MysqlDialect"), 'import { createPool } from "mysql2";'],
    lines: [
      ...urlLines(location, "(mysql2?|mariadb)", "a mysql:// URL"),
      "export const db = new Kysely<Tables>({",
      "  dialect: new MysqlDialect({",
      "    // JSON is parsed where a serializer declares `t.json`, and nowhere else.",
      ...indent(indent(mysqlPool(cwd))),
      "    // A TIMESTAMP is given in the session's zone, and Serigraph reads times as UTC.",
      "    onCreateConnection: async (connection) => {",
      "      await connection.executeQuery(CompiledQuery.raw(\"set time_zone = '+00:00'\"));",
      "    },",
      "  }),",
      "});",
    ],
  };
}
