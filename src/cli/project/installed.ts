import { existsSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";

/** Whether the package that code in a folder would import is older than `version`. */
export function isInstalledBelow(folder: string, name: string, version: string): boolean {
  // A package's `exports` may leave out its package.json, so that cannot be required.
  const manifest = createRequire(join(folder, "package.json"))
    .resolve.paths(name)
    ?.map((modules) => join(modules, name, "package.json"))
    .find((path) => existsSync(path));
  if (manifest === undefined) return false;
  const installed = (JSON.parse(readFileSync(manifest, "utf8")) as { version?: string }).version ?? version;
  return installed.localeCompare(version, "en", { numeric: true }) < 0;
}
