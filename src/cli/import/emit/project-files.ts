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
  const files = new Map([
    [CONFIG_FILE, emitConfigFile(plan, databasePath)],
    // Nothing writes until a route is switched over, but then the connection must allow it.
    [databasePath, emitDatabaseFile({ tables, isWritable: true }, location, cwd)],
    ...plan.serializers.map(({ path }) => [path, emitSerializerFile(path, plan, databasePath)] as const),
  ]);
  return withTsconfig(files, cwd);
}
