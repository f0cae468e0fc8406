import { CommandError } from "../../../terminal.js";
import { configuredPaths, type ModuleLoader } from "../load-module.js";
import type { Export } from "../orm.js";
import { applicationModules, filesAt, isFile, MODULE, projectPath } from "../source-files.js";

export interface SchemaExport extends Export {
  readonly value: unknown;
}

const CONFIGS = ["ts", "mts", "cts", "js", "mjs", "cjs", "json"].map(
  (extension) => `drizzle.config.${extension}`,
);

/** Such as `export const users = pgTable(`, `= auth.table(`, `= createTable(` or `= relations(`. */
const DECLARATION = /\bexport\s+const\s+[\w$]+\s*=\s*([\w$]+\s*\.\s*)?(\w*([Tt]able|[Vv]iew)|relations)\s*\(/;

export function findConfig(cwd: string): string | undefined {
  return CONFIGS.find((name) => isFile(cwd, name));
}

/** Runs the modules of the schema, as Drizzle Kit does, and returns all that they export. */
export async function loadSchema(
  cwd: string,
  given: readonly string[] | undefined,
  load: ModuleLoader,
): Promise<{ paths: string[]; exports: SchemaExport[] }> {
  const config = findConfig(cwd);
  const paths =
    given ??
    (config === undefined ? undefined : await configuredPaths(config, load)) ??
    declaringModules(cwd);
  const files = paths.flatMap((path) => {
    const found = filesAt(cwd, path).filter((file) => MODULE.test(file) && !/\.(test|spec)\.\w+$/.test(file));
    if (found.length > 0) return found;
    throw new CommandError(
      `There is no Drizzle schema at ${path}. Name its file or folder with --orm-schema.`,
    );
  });
  const exports: SchemaExport[] = [];
  for (const file of new Set(files))
    exports.push(...Object.entries(await load.file(file)).map(([name, value]) => ({ file, name, value })));
  return { paths: paths.map((path) => projectPath(cwd, path)), exports };
}

function declaringModules(cwd: string): string[] {
  const files = applicationModules(cwd)
    .filter(({ text }) => text.includes("drizzle-orm") && DECLARATION.test(text))
    .map(({ file }) => file);
  if (files.length > 0) return files;
  throw new CommandError(
    "No module that exports Drizzle tables was found. Name its file or folder with --orm-schema.",
  );
}
