import { emitDatabaseFile } from "../../init/emit/database-file.js";
import { databasePathIn, withTsconfig } from "../../init/emit/project-files.js";
import { CONFIG_FILE } from "../../project/layout.js";
import type { Files } from "../../project/write-files.js";
import type { ImportPlan } from "../plan/plan-import.js";
import { emitConfigFile } from "./config-file.js";
import { emitSerializerFile } from "./serializer-file.js";

export function emitProjectFiles(plan: ImportPlan, cwd: string): Files {
  const { tables, location } = plan.app;
  const databasePath = databasePathIn(cwd);
  // Nothing writes until a route is switched over, but then the connection must allow it.
  const database = emitDatabaseFile({ tables, isWritable: true }, location, cwd);
  const files = new Map([
    [CONFIG_FILE, emitConfigFile(plan, databasePath)],
    [databasePath, location.dialect === "sqlite" ? database : inUtc(database)],
    ...plan.serializers.map(({ path }) => [path, emitSerializerFile(path, plan, databasePath)] as const),
  ]);
  return withTsconfig(files, cwd);
}

/** Sets the zone after the imports. SQLite needs none, because its driver leaves times as text. */
function inUtc(database: string): string {
  const lines = [
    "// Rails stores times in UTC without a zone, and the driver reads and writes those in the process's zone.",
    'process.env.TZ = "UTC";',
  ];
  return database.replace("\n\n", `\n\n${lines.join("\n")}\n\n`);
}
