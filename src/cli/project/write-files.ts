import { lstatSync, mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { groupBy } from "../../util/lists.js";
import { CommandError, listUpTo, type Terminal } from "../terminal.js";

/** File contents by path. Paths use forward slashes and are relative to the project. */
export type Files = ReadonlyMap<string, string>;

const MAX_LISTED = 5;

/** A folder that gets more files than this takes one line of output. */
const MAX_PRINTED = 20;

/** Writes all of the files or, if one exists and `force` is off, none. */
export function writeFiles(files: Files, force: boolean, { cwd, print }: Terminal): void {
  const existing = [...files.keys()].filter((path) => lstatSync(join(cwd, path), { throwIfNoEntry: false }));
  if (existing.length > 0 && !force) {
    const named = listUpTo(existing, MAX_LISTED);
    throw new CommandError(
      `${named} ${existing.length === 1 ? "exists" : "exist"} already, so nothing was written. Overwrite with --force.`,
    );
  }
  for (const path of files.keys()) mkdirSync(dirname(join(cwd, path)), { recursive: true });
  for (const [path, text] of files) writeFileSync(join(cwd, path), text);
  const verbOf = (path: string): string => (existing.includes(path) ? "replace" : "create ");
  const groups = groupBy([...files.keys()], (path) => `${verbOf(path)}  ${dirname(path)}`);
  for (const path of files.keys()) {
    const alike = groups.get(`${verbOf(path)}  ${dirname(path)}`)!;
    if (alike.length <= MAX_PRINTED) print(`  ${verbOf(path)}  ${path}`);
    else if (path === alike[0]) print(`  ${verbOf(path)}  ${alike.length} files in ${dirname(path)}/`);
  }
}
