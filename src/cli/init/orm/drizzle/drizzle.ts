import { isObject } from "../../../../util/objects.js";
import { readManifest } from "../../../project/layout.js";
import { withModules } from "../load-module.js";
import type { Orm } from "../orm.js";
import { isFile } from "../source-files.js";
import { findConfig, loadSchema } from "./load-schema.js";
import { readTables } from "./tables.js";

const DRIVERS = ["node-postgres", "postgres-js", "mysql2", "better-sqlite3"];
/** The entry points of drizzle-orm that are no drivers. */
const NO_DRIVER =
  /-core$|^(sql|cache|utils|logger|relations|errors|casing|table|column|alias|entity|version)$/;

export const drizzle: Orm = {
  id: "drizzle",
  title: "Drizzle",
  package: "drizzle-orm",
  lowestVersion: "0.45.0",
  construction: "drizzle(?:Pg|Postgres|Node|My[Ss]ql|S[Qq][Ll]ite)?",
  clientName: "db",
  // An instance knows `relations()` only if it was given the schema.
  findsRelations: false,
  signIn: (cwd) => findConfig(cwd) ?? (dependsOnDrizzle(cwd) ? "package.json" : undefined),
  refusalOf(imports) {
    const drivers = imports
      .flatMap((each) => /^drizzle-orm\/([\w-]+)/.exec(each)?.[1] ?? [])
      .filter((each) => !NO_DRIVER.test(each));
    if (drivers.length === 0 || drivers.some((each) => DRIVERS.includes(each))) return undefined;
    return `It is made with drizzle-orm/${drivers[0]}, and the supported drivers are ${DRIVERS.join(", ")}.`;
  },
  readSchema: (cwd, given) =>
    withModules(cwd, async (load) => {
      const { paths, exports } = await loadSchema(cwd, given, load);
      return { paths, ...(await readTables(exports, load)) };
    }),
};

function dependsOnDrizzle(cwd: string): boolean {
  if (!isFile(cwd, "package.json")) return false;
  const { dependencies, devDependencies } = readManifest(cwd);
  return [dependencies, devDependencies].some((each) => isObject(each) && "drizzle-orm" in each);
}
