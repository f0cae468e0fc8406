import Sqlite from "better-sqlite3";
import { loadChinook } from "../support/chinook.js";
import type { ScratchDatabase } from "../support/databases.js";
import { mysqlUrl, postgresUrl } from "../support/environment.js";
import type { Project } from "./project.js";

export function writeSqlite(project: Project, script: string, name = "data.sqlite"): string {
  project.write(name, "");
  new Sqlite(project.path(name))
    .exec(`pragma foreign_keys = off; pragma synchronous = off; ${script}`)
    .close();
  return name;
}

export function urlOf({ kind, name }: ScratchDatabase): string {
  if (kind === "mysql") return new URL(`/${name}`, mysqlUrl).href;
  const url = new URL(postgresUrl!);
  url.searchParams.set("options", `-c search_path=${name}`);
  return url.href;
}

/** Runs a script in a database, and gives what `init` is told. For SQLite that is a file in the project. */
export async function prepare(database: ScratchDatabase, project: Project, script: string): Promise<string> {
  if (database.kind === "sqlite") return writeSqlite(project, script);
  await database.run(script);
  return urlOf(database);
}

/** Where `init` finds the Chinook of `describeEachChinook`, whose SQLite one is in memory. */
export async function locateChinook(database: ScratchDatabase, project: Project): Promise<string> {
  if (database.kind !== "sqlite") return urlOf(database);
  await loadChinook({ ...database, run: async (script) => void writeSqlite(project, script) });
  return "data.sqlite";
}
