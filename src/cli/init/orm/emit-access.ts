import { groupBy } from "../../../util/lists.js";
import { fileText, importLine, literal, propertyName } from "../../project/code.js";
import { CONFIG_FILE, readManifest, specifier } from "../../project/layout.js";
import { camelCase, NameAllocator, wordsOf } from "../../project/words.js";
import { LOAD_ENV_FILE } from "../emit/database-file.js";
import type { DataAccess } from "../emit/project-files.js";
import { columnsCode, type Sources } from "../emit/source-code.js";
import { haveSameNames } from "../schema.js";
import type { Export, Orm } from "./orm.js";
import type { OrmProject } from "./read-project.js";

/** The names that a serializer's file has for other things. Those of serializers and enums go by their form. */
const TAKEN = ["serializer", "t", "table", "f", "notNumeric", "wholeNumber"];
const USABLE_NAME = /^(?!default$)[a-z_$][\w$]*(?<!Enum)$/;

/** The serializers import the application's client, so all that is left to write is the loading of `.env`. */
export function ormAccess(orm: Orm, project: OrmProject, cwd: string): DataAccess {
  // It uses `import.meta`, which only an ES module has.
  const path = readManifest(cwd).type === "module" ? "serigraph.env.ts" : "serigraph.env.mts";
  const imports = [
    'import { readFileSync, statSync } from "node:fs";',
    'import { fileURLToPath } from "node:url";',
    'import util from "node:util";',
  ];
  return {
    file: [path, fileText(imports, LOAD_ENV_FILE.slice(0, -1))],
    configLines: [
      `// The data comes from your ${orm.title} client. The first import loads .env before that client is made.`,
      `import ${literal(specifier(CONFIG_FILE, path))};`,
    ],
    sources: ormSources(orm, project),
  };
}

function ormSources({ id, clientName, findsRelations }: Orm, { client, handles }: OrmProject): Sources {
  const names = new NameAllocator(TAKEN);
  const localName = ({ name }: Export, fallback: string): string =>
    names.allocate([...(USABLE_NAME.test(name) ? [name] : []), fallback]);
  const locals = new Map([[client, localName(client, clientName)]]);
  for (const [reference, handle] of handles) {
    const fallback = camelCase([...wordsOf(reference, "x"), "table"]).replace(/^(?=\d)/, "_");
    if (typeof handle !== "string") locals.set(handle, localName(handle, fallback));
  }
  const imported = (each: Export): string =>
    locals.get(each) === each.name ? each.name : `${propertyName(each.name)} as ${locals.get(each)}`;
  return {
    findsRelations,
    imports: (path, tables) => {
      const objects = tables
        .map(({ reference }) => handles.get(reference)!)
        .filter((each) => typeof each !== "string");
      const byFile = groupBy([...new Set([client, ...objects])], ({ file }) => file);
      return [
        importLine(["table"], `serigraph/${id}`),
        ...Array.from(byFile, ([file, group]) => {
          const from = specifier(path, file.replace(/\.tsx$/, ".ts"));
          return group.length === 1 && group[0]!.name === "default"
            ? `import ${locals.get(group[0]!)} from ${literal(from)};`
            : importLine(group.map(imported), from);
        }),
      ];
    },
    code: ({ reference, orm }, key) => {
      const handle = handles.get(reference)!;
      // A composite key is spelled out, since its order is that of the parts of an id.
      const options =
        key.length === 1 && haveSameNames(key, orm!.primaryKey) ? "" : `, { key: ${columnsCode(key)} }`;
      return `table(${locals.get(client)}, ${typeof handle === "string" ? literal(handle) : locals.get(handle)}${options})`;
    },
  };
}
