import { bracket, fileText, importLine, indent, literal } from "../../project/code.js";
import {
  CONFIG_FILE,
  findUpwards,
  FORMAT_MARKER,
  PROJECT_FORMAT,
  readManifest,
  serializerPath,
  SERIALIZERS_FOLDER,
  specifier,
} from "../../project/layout.js";
import type { Files } from "../../project/write-files.js";
import type { DatabaseLocation } from "../location.js";
import type { Plan } from "../plan/plan.js";
import { emitDatabaseFile } from "./database-file.js";
import { emitSerializerFile } from "./serializer-file.js";
import { kyselySources, type Sources } from "./source-code.js";

/** The parts of a project that depend on how it reaches its data. */
export interface DataAccess {
  readonly file: readonly [path: string, text: string];
  /** They go before the config's imports. */
  readonly configLines: readonly string[];
  readonly sources: Sources;
}

export function emitProjectFiles(plan: Plan, location: DatabaseLocation, cwd: string): Files {
  const databasePath = databasePathIn(cwd);
  const access = {
    file: [databasePath, emitDatabaseFile(plan, location, cwd)] as const,
    configLines: [
      `// The data comes from DATABASE_URL, if that is set in the environment or in .env: see ${databasePath}.`,
    ],
    sources: kyselySources(databasePath),
  };
  return emitFiles(plan, access, cwd);
}

export function emitFiles(plan: Plan, { file, configLines, sources }: DataAccess, cwd: string): Files {
  const files = new Map([
    [CONFIG_FILE, emitConfigFile(plan, configLines)],
    file,
    ...plan.serializers.map(
      (each) => [serializerPath([each.name]), emitSerializerFile(each, sources)] as const,
    ),
  ]);
  return withTsconfig(files, cwd);
}

/** Kysely has separate types for CommonJS, which `table` does not accept, so the instance is created in an ES module. */
export function databasePathIn(cwd: string): string {
  return readManifest(cwd).type === "module" ? "database.ts" : "database.mts";
}

/** Adds a tsconfig.json, unless the folder or one above it has one. */
export function withTsconfig(files: Files, cwd: string): Files {
  return findUpwards(cwd, "tsconfig.json") ? files : new Map([...files, ["tsconfig.json", TSCONFIG]]);
}

function emitConfigFile({ serializers, isWritable }: Plan, firstLines: readonly string[]): string {
  const resources = serializers.map(({ name, restName }) =>
    restName ? `{ serializer: ${name}, path: ${literal(restName.path)} }` : name,
  );
  return fileText(
    [
      `// ${FORMAT_MARKER} ${PROJECT_FORMAT}. \`serigraph init\` wrote these files, and they are yours to edit.`,
      ...firstLines,
      importLine(["createGateway"], "serigraph"),
      ...serializers.map(({ name }) => importLine([name], specifier(CONFIG_FILE, serializerPath([name])))),
    ],
    [
      ...(isWritable
        ? [
            "// Whoever can reach this API can read, change and delete its records. Add `scope` here, and `rows`, `allow`",
            "// and rules in `writes` to the serializers.",
          ]
        : [
            "// Whoever can reach this API can read all of it. Add `scope` here, and `rows` or `allow` to the serializers.",
          ]),
      "export default createGateway({",
      ...indent([
        bracket("resources: [", resources, "],", 1),
        "// A record shows the ids that it points at. A client asks for the records themselves with `include`.",
        "associations: { includeByDefault: false },",
        "// Ties follow the direction of the last sort key, so that one index serves both directions.",
        'tieBreak: "followSort",',
      ]),
      "});",
    ],
  );
}

const TSCONFIG = `{
  "compilerOptions": {
    "target": "ES2023",
    "module": "NodeNext",
    "types": ["node"],
    "strict": true,
    "skipLibCheck": true,
    "noEmit": true
  },
  "include": ["${CONFIG_FILE}", "${SERIALIZERS_FOLDER}", "test/${SERIALIZERS_FOLDER}"]
}
`;
