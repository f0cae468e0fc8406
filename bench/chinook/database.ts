import { readFileSync } from "node:fs";
import { join } from "node:path";
import { type LoadedSchema, loadSchema } from "../harness/postgres.js";

/** The script opens by dropping and recreating a database of its own, so that part is cut off. */
function tablesAndRows(): string {
  const path = join(process.env.SERIGRAPH_TEST_SHARED ?? "", "chinook", "Chinook_PostgreSql.sql");
  const [, rest, ...more] = readFileSync(path, "utf8").split(/^\\c chinook;/m);
  if (rest === undefined || more.length > 0) throw new Error(`${path} is not laid out like Chinook 1.4.5.`);
  return rest;
}

export function loadChinook(): Promise<LoadedSchema> {
  return loadSchema(`${tablesAndRows()}; analyze artist, album, track, genre`);
}
