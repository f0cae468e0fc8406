import { existsSync, readFileSync } from "node:fs";
import { delimiter, join } from "node:path";

// What the tests need from outside the repository. A test that lacks its variable is skipped.

/** The URL of a PostgreSQL database in which the tests may create schemas. */
export const postgresUrl = process.env.SERIGRAPH_TEST_POSTGRES;

/** The URL of a MariaDB or MySQL server on which the tests may create databases. */
export const mysqlUrl = process.env.SERIGRAPH_TEST_MYSQL;

/** A folder with the Chinook scripts in `chinook/` and the JSON:API project's schemas in `jsonapi/1.0/`. */
export const sharedFolder = process.env.SERIGRAPH_TEST_SHARED;

/** The path of Chromium or Chrome, which is looked for on the PATH unless given. */
export const browserPath =
  process.env.SERIGRAPH_TEST_BROWSER ||
  ["chromium", "chromium-browser", "google-chrome"]
    .flatMap((name) => (process.env.PATH ?? "").split(delimiter).map((folder) => join(folder, name)))
    .find((path) => existsSync(path));

export function readShared(path: string): string {
  if (!sharedFolder) throw new Error(`Set SERIGRAPH_TEST_SHARED to the folder that holds ${path}.`);
  return readFileSync(join(sharedFolder, path), "utf8");
}
