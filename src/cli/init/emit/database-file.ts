import { isAbsolute, relative, sep } from "node:path";
import { fileText, importLine, indent, literal, propertyName, WIDTH } from "../../project/code.js";
import { BEFORE_NAME } from "../../project/env-file.js";
import { isInstalledBelow } from "../../project/installed.js";
import type { DatabaseLocation } from "../location.js";
import type { Plan } from "../plan/plan.js";
import type { Column, Table } from "../schema.js";

interface Connection {
  readonly imports: (kysely: (...names: string[]) => string) => string[];
  readonly lines: readonly string[];
}

/** `util.parseEnv` is newer than Node 20.0, so it is not imported by name. `trim` drops a byte-order mark. */
export const LOAD_ENV_FILE = [
  "// The .env beside this file supplies the variables that the environment does not set.",
  'const envFile = fileURLToPath(new URL("./.env", import.meta.url));',
  "if (statSync(envFile, { throwIfNoEntry: false })?.isFile())",
  '  for (const [name, value] of Object.entries(util.parseEnv(readFileSync(envFile, "utf8").trim())))',
  "    // Node 20 puts an indented comment, or a line of spaces, in front of the next name.",
  `    process.env[name.replace(${String(BEFORE_NAME)}, "")] ??= value;`,
  "",
];

/** The Kysely instance that the serializers read from, and the type of every table. */
export function emitDatabaseFile(
  { tables, isWritable }: Pick<Plan, "tables" | "isWritable">,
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
  const imports = [
    'import { readFileSync, statSync } from "node:fs";',
    ...(location.dialect === "sqlite" ? ['import { resolve } from "node:path";'] : []),
    'import { fileURLToPath } from "node:url";',
    'import util from "node:util";',
    ...connection.imports(kysely),
  ];
  return fileText(imports, connection.lines, [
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
    imports: (kysely) => ['import Sqlite from "better-sqlite3";', kysely("SqliteDialect")],
    lines: [
      "// A relative path starts at this folder if it comes from .env, and otherwise at the current one.",
      'const base = process.env.DATABASE_URL === undefined ? fileURLToPath(new URL(".", import.meta.url)) : ".";',
      "",
      ...LOAD_ENV_FILE,
      "/** DATABASE_URL is a path, or a sqlite: or file: URL. */",
      "function databaseFile(url = process.env.DATABASE_URL?.trim()): string {",
      firstThatFits(
        `  if (!url) return ${fallback};`,
        `  if (!url)\n    return ${fallback};`,
        `  if (!url)\n    return ${fallback.replace(/^fileURLToPath\((.*)\)$/, "fileURLToPath(\n      $1,\n    )")};`,
      ),
      ...indent(
        dialectCheck(String.raw`/^(?!sqlite3?:|file:)[a-z][\w+.:-]+:\/\//i.test(url)`, "a SQLite file"),
      ),
      '  if (url.startsWith("file:///")) return fileURLToPath(url);',
      '  return resolve(base, url.replace(/^(sqlite3?|file):(\\/\\/)?/, ""));',
      "}",
      "",
      "/** SQLite's errors do not name the file, and one that is not a database fails only when it is read. */",
      "function open(file: string): Sqlite.Database {",
      "  try {",
      `    const database = new Sqlite(file, { ${isWritable ? "" : "readonly: true, "}fileMustExist: true });`,
      '    database.pragma("schema_version");',
      "    return database;",
      "  } catch (cause) {",
      "    throw new Error(`Could not open the SQLite database ${file}: ${(cause as Error).message}`, { cause });",
      "  }",
      "}",
      "",
      "export const db = new Kysely<Tables>({ dialect: new SqliteDialect({ database: open(databaseFile()) }) });",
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

/** The ways in which Prettier would try to break a statement, in its order. */
function firstThatFits(...layouts: string[]): string {
  return layouts.find((text) => text.split("\n").every(({ length }) => length <= WIDTH)) ?? layouts.at(-1)!;
}

function urlLines({ redacted }: DatabaseLocation, schemes: string, expected: string): string[] {
  const parts = ["const url =", "process.env.DATABASE_URL?.trim() ||", `${literal(redacted)};`];

  return [
    ...LOAD_ENV_FILE,
    "// A password belongs in DATABASE_URL, and never in this file.",
    firstThatFits(parts.join(" "), `${parts[0]}\n  ${parts.slice(1).join(" ")}`, parts.join("\n  ")),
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
