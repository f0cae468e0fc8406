import { cpSync, existsSync, mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { Folder } from "./folder.js";

export const checkout = new Folder(resolve(import.meta.dirname, "../.."));

export interface Release {
  readonly tarball: string;
  readonly gitUrl: string;
}

/** Commits and packs a copy of the working tree, so that no ignored file, such as an old build, can help. */
export async function release(scratch: string): Promise<Release> {
  const copy = new Folder(join(scratch, "repository"));
  const listed = await checkout.run("git", "ls-files", "-z", "--cached", "--others", "--exclude-standard");
  for (const name of listed.split("\0").filter((each) => each && existsSync(checkout.file(each))))
    cpSync(checkout.file(name), copy.file(name));
  const settings = ["user.name=test", "user.email=test@example.com", "commit.gpgSign=false"];
  await copy.run("git", "init");
  await copy.run("git", "add", "--all");
  await copy.run("git", ...settings.flatMap((setting) => ["-c", setting]), "commit", "--message", "Release");

  symlinkSync(checkout.file("node_modules"), copy.file("node_modules"));
  const packed = await copy.run("npm", "pack", "--silent");
  return { tarball: copy.file(packed.trim()), gitUrl: `git+${pathToFileURL(copy.path).href}` };
}

/** Installs packages in the versions that this checkout is tested with. */
export function install(project: Folder, names: readonly string[], ...more: string[]): Promise<string> {
  const pinned = names.map((name) => {
    const { version } = JSON.parse(readFileSync(checkout.file("node_modules", name, "package.json"), "utf8"));
    return `${name}@${version}`;
  });
  return project.run("npm", "install", "--prefer-offline", "--no-audit", "--no-fund", ...pinned, ...more);
}

/** Adds Kysely and SQLite's driver, which gets the binary that this checkout has compiled already. */
export async function installSqlite(project: Folder): Promise<void> {
  await install(project, ["kysely", "better-sqlite3", "@types/better-sqlite3"], "--ignore-scripts");
  const folder = "node_modules/better-sqlite3/build/Release";
  mkdirSync(project.file(folder), { recursive: true });
  cpSync(checkout.file(folder, "better_sqlite3.node"), project.file(folder, "better_sqlite3.node"));
}
