import { posix, resolve } from "node:path";
import { parseSchema, type PrismaSchema } from "../../../../sources/sql/drivers/prisma/schema.js";
import { readText } from "../../../project/layout.js";
import { CommandError, messageOf } from "../../../terminal.js";
import { configuredPaths, withModules } from "../load-module.js";
import { filesAt, isFile, isFolder, projectPath } from "../source-files.js";

const CONFIGS = ["prisma.config", ".config/prisma"].flatMap((stem) =>
  ["ts", "mts", "cts", "js", "mjs", "cjs"].map((extension) => `${stem}.${extension}`),
);
const DEFAULT_FILES = ["schema.prisma", "prisma/schema.prisma"];
const DEFAULT_FOLDER = "prisma/schema";

const findConfig = (cwd: string): string | undefined => CONFIGS.find((name) => isFile(cwd, name));

function findDefault(cwd: string): string | undefined {
  return (
    DEFAULT_FILES.find((name) => isFile(cwd, name)) ??
    (isFolder(cwd, DEFAULT_FOLDER) ? DEFAULT_FOLDER : undefined)
  );
}

export function findPrismaFile(cwd: string): string | undefined {
  return findConfig(cwd) ?? findDefault(cwd);
}

/** A schema may be spread over the files of a folder. */
export async function loadSchema(
  cwd: string,
  given: readonly string[] | undefined,
): Promise<{ paths: string[]; schema: PrismaSchema }> {
  const paths = (given ?? (await pathsInConfig(cwd)) ?? [findDefault(cwd) ?? DEFAULT_FILES[1]!]).map((path) =>
    projectPath(cwd, path),
  );
  const files = paths.flatMap((path) => {
    const found = filesAt(cwd, path).filter((file) => file === path || file.endsWith(".prisma"));
    if (found.length > 0) return found;
    throw new CommandError(
      `There is no Prisma schema at ${path}. Name its file or folder with --orm-schema.`,
    );
  });
  const parts = Array.from(new Set(files), (file) => parseFile(cwd, file));
  const schema = {
    provider: parts.find(({ provider }) => provider !== undefined)?.provider,
    emulatesRelations: parts.some(({ emulatesRelations }) => emulatesRelations),
    models: parts.flatMap(({ models }) => models),
    enums: parts.flatMap(({ enums }) => enums),
  };
  return { paths, schema };
}

function parseFile(cwd: string, file: string): PrismaSchema {
  const text = readText(resolve(cwd, file));
  try {
    return parseSchema(text);
  } catch (cause) {
    throw new CommandError(`${file} could not be read. ${messageOf(cause)}`, { cause });
  }
}

async function pathsInConfig(cwd: string): Promise<string[] | undefined> {
  const config = findConfig(cwd);
  if (config === undefined) return undefined;
  const paths = await withModules(cwd, (load) => configuredPaths(config, load));
  return paths?.map((path) => resolve(cwd, posix.dirname(config), path));
}
