import { type Dirent, readdirSync, readFileSync, statSync } from "node:fs";
import { join, relative, resolve, sep } from "node:path";
import { codeOf } from "../../terminal.js";

// Finds an application's own files. Paths are relative to the project, with forward slashes.

export const MODULE = /(?<!\.d)\.[cm]?[jt]sx?$/;

const NOT_APPLICATION =
  /^(dist|build|out|coverage|generated|migrations|scripts?|seeds?|tests?|e2e|__\w+__)$|^seed\b|\.(test|spec|seed)\./;

export function projectPath(cwd: string, path: string): string {
  return relative(cwd, resolve(cwd, path)).split(sep).join("/") || ".";
}

export function isFile(cwd: string, path: string): boolean {
  return statSync(resolve(cwd, path), { throwIfNoEntry: false })?.isFile() ?? false;
}

export function isFolder(cwd: string, path: string): boolean {
  return statSync(resolve(cwd, path), { throwIfNoEntry: false })?.isDirectory() ?? false;
}

/** The files in a folder at any depth, in order. Packages and hidden files are passed over. */
export function filesUnder(
  cwd: string,
  folder: string,
  isWanted = (_name: string): boolean => true,
): string[] {
  return entriesOf(resolve(cwd, folder))
    .filter(({ name }) => name !== "node_modules" && !name.startsWith(".") && isWanted(name))
    .flatMap((entry) => {
      const path = projectPath(cwd, join(folder, entry.name));
      if (entry.isDirectory()) return filesUnder(cwd, path, isWanted);
      return isFile(cwd, path) ? path : [];
    })
    .sort();
}

/** A project may hold a folder of another user, such as the volume of its database's container. */
function entriesOf(folder: string): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true });
  } catch (error) {
    if (codeOf(error) === "EACCES" || codeOf(error) === "EPERM") return [];
    throw error;
  }
}

/** The text of each module, other than tests, scripts and build output. */
export function applicationModules(cwd: string): { file: string; text: string }[] {
  return filesUnder(cwd, ".", (name) => !NOT_APPLICATION.test(name))
    .filter((file) => MODULE.test(file))
    .map((file) => ({ file, text: readFileSync(resolve(cwd, file), "utf8") }));
}

/** The files that a path names. It is a file, a folder, or a pattern with `*`, `**` and `{a,b}`. */
export function filesAt(cwd: string, path: string): string[] {
  const pattern = projectPath(cwd, path);
  if (isFile(cwd, pattern)) return [pattern];
  if (isFolder(cwd, pattern)) return filesUnder(cwd, pattern);
  const base = pattern.replace(/[^/]*[*{].*$/s, "") || ".";
  if (!isFolder(cwd, base)) return [];
  const source = pattern
    .replace(/[^\w/*{},]/g, "\\$&")
    .replace(/\{([^{}]*)\}|[{}]/g, (brace, list?: string) =>
      list === undefined ? `\\${brace}` : `(${list.replaceAll(",", "|")})`,
    )
    .replace(/\*\*\/|\*+/g, (stars) => (stars === "**/" ? "(.*/)?" : "[^/]*"));
  const regex = new RegExp(`^${source}(/|$)`);
  return filesUnder(cwd, base).filter((file) => regex.test(file));
}
