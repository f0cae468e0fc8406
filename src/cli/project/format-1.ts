import { existsSync } from "node:fs";
import { join, resolve } from "node:path";
import { codeOf, messageOf } from "../terminal.js";
import { ENV_FILE, readEnvFile } from "./env-file.js";
import { readText } from "./layout.js";

// What a project of format 1 does not say for itself. Its files are the user's, so they cannot be changed.

/** Call it after the config has run, since the user may have added code that loads the file. */
export function ignoredEnvNote(folder: string): string | undefined {
  if (process.env.DATABASE_URL !== undefined || !namesDatabase(folder)) return undefined;
  return (
    `note: ${ENV_FILE} sets DATABASE_URL, but a project of format 1 does not read that file. ` +
    "Set the variable in the environment, or call `process.loadEnvFile()` at the top of the database file."
  );
}

function namesDatabase(folder: string): boolean {
  try {
    return Boolean(readEnvFile(folder).DATABASE_URL);
  } catch {
    // The project never needed the file, so one that cannot be read must not stop it.
    return false;
  }
}

/** The SQLite file that an error is about, which better-sqlite3 leaves out of its message. */
export function unopenedFile(error: unknown, folder: string): string | undefined {
  if (codeOf(error) !== "SQLITE_CANTOPEN" && !messageOf(error).startsWith("Cannot open database because"))
    return undefined;
  const url = process.env.DATABASE_URL?.trim();
  if (url) return resolve(url.replace(/^(sqlite3?|file):(\/\/)?/, ""));
  const source = ["database.ts", "database.mts"].map((name) => join(folder, name)).find(existsSync);
  const [, isRelative, path] =
    /if \(!url\) return (fileURLToPath\(new URL\()?"([^"]+)"/.exec(source ? readText(source) : "") ?? [];
  return path && isRelative ? resolve(folder, decodeURIComponent(path)) : path;
}
