import { lstatSync, mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { CommandError, type Terminal } from "../terminal.js";

/** File contents by path. Paths use forward slashes and are relative to the project. */
export type Files = ReadonlyMap<string, string>;

const MAX_LISTED = 5;

/** Writes all of the files or, if one exists and `force` is off, none. */
export function writeFiles(files: Files, force: boolean, { cwd, print }: Terminal): void {
  const existing = [...files.keys()].filter((path) => lstatSync(join(cwd, path), { throwIfNoEntry: false }));
  if (existing.length > 0 && !force) {
    const more = existing.length > MAX_LISTED ? ` and ${existing.length - MAX_LISTED} more` : "";
    const named = existing.slice(0, MAX_LISTED).join(", ") + more;
    throw new CommandError(
      `${named} ${existing.length === 1 ? "exists" : "exist"} already, so nothing was written. Overwrite with --force.`,
    );
  }
  for (const path of files.keys()) mkdirSync(dirname(join(cwd, path)), { recursive: true });
  for (const [path, text] of files) {
    writeFileSync(join(cwd, path), text);
    print(`  ${existing.includes(path) ? "replace" : "create "}  ${path}`);
  }
}
