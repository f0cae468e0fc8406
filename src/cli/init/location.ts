import { closeSync, openSync, readSync, statSync } from "node:fs";
import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { CommandError, messageOf } from "../terminal.js";
import type { Dialect } from "./schema.js";

export interface DatabaseLocation {
  readonly dialect: Dialect;
  /** A full path, or a URL as it was given. */
  readonly address: string;
  /** The address without any password: the only one that is printed or written. */
  readonly redacted: string;
  readonly hasPassword: boolean;
}

const SCHEMES = new Map<string, Dialect>([
  ["postgres", "postgres"],
  ["postgresql", "postgres"],
  ["mysql", "mysql"],
  ["mysql2", "mysql"],
  ["mariadb", "mysql"],
]);

const EXPECTED = "Give a SQLite file, or a postgres:// or mysql:// URL.";
const SQLITE_HEADER = "SQLite format 3\0";

export function parseLocation(given: string, cwd: string): DatabaseLocation {
  const text = given.trim();
  const scheme = /^([a-z][a-z\d+.:-]+):\/\//i.exec(text)?.[1]?.toLowerCase();
  if (scheme === undefined || /^(sqlite3?|file)$/.test(scheme)) return sqliteLocation(text, cwd);
  const dialect = SCHEMES.get(scheme);
  if (!dialect) throw new CommandError(`Serigraph cannot read ${scheme}:// databases. ${EXPECTED}`);
  return serverLocation(dialect, text);
}

function serverLocation(dialect: Dialect, address: string): DatabaseLocation {
  // PostgreSQL allows a user without a host, for a socket. The URL standard does not.
  const hostless = /^([^/]+\/\/[^/]*@)(\/.*)$/.exec(address);
  const parsable = hostless ? `${hostless[1]}host${hostless[2]}` : address;
  const url = URL.canParse(parsable) ? new URL(parsable) : undefined;
  // After an unescaped / or #, the rest of a password would be parsed as a path and saved to a file.
  if (
    !url ||
    url.hash !== "" ||
    url.pathname.includes("@") ||
    (url.pathname === "" && url.search.includes("@"))
  ) {
    throw new CommandError(
      "The database URL is malformed. In a password, write / as %2F, # as %23, ? as %3F and @ as %40.",
    );
  }
  if (dialect === "mysql" && url.pathname.length <= 1) {
    throw new CommandError("The URL names no database. End it in one, as in mysql://user@localhost/shop.");
  }
  const secrets = [...url.searchParams].filter((entry) => /pass|pwd|secret|token/i.test(entry.join()));
  const hasPassword = url.password !== "" || secrets.length > 0;
  url.password = "";
  for (const [name] of secrets) url.searchParams.delete(name);
  const redacted = hostless ? url.href.replace(/(?<=@|\/\/)host\//, "/") : url.href;
  return { dialect, address, redacted, hasPassword };
}

function sqliteLocation(text: string, cwd: string): DatabaseLocation {
  if (
    /\b(password|pwd)\s*=|:[^/\\]*@/i.test(text) &&
    !statSync(resolve(cwd, text), { throwIfNoEntry: false })
  )
    throw new CommandError(`That is neither a file nor a URL. ${EXPECTED}`);
  const filename = text.startsWith("file:///")
    ? fileURLToPath(text)
    : text.replace(/^(sqlite3?|file):(\/\/)?/, "");
  const path = resolve(cwd, filename);
  if (!statSync(path, { throwIfNoEntry: false })?.isFile())
    throw new CommandError(`There is no file ${filename}. ${EXPECTED}`);
  const start = readHeader(path, filename);
  if (start !== "" && start !== SQLITE_HEADER) {
    const hint = /\.sql$/i.test(path) ? "Load the script into a database first." : EXPECTED;
    throw new CommandError(`${filename} is not a SQLite database. ${hint}`);
  }
  return { dialect: "sqlite", address: path, redacted: filename, hasPassword: false };
}

function readHeader(path: string, filename: string): string {
  let file: number | undefined;
  try {
    file = openSync(path, "r");
    const bytes = Buffer.alloc(SQLITE_HEADER.length);
    return bytes.toString("latin1", 0, readSync(file, bytes));
  } catch (error) {
    throw new CommandError(`Could not read ${filename}: ${messageOf(error)}`, { cause: error });
  } finally {
    if (file !== undefined) closeSync(file);
  }
}
