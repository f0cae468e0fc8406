// What `npm install` leaves for later, because it is slow and `npm start` does not need it.
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";

const root = fileURLToPath(new URL("..", import.meta.url));
const sqlite = join(root, "node_modules/better-sqlite3");
/** Any later build empties this folder, so the mark cannot outlive the binary that it describes. */
const unoptimized = join(sqlite, "build/unoptimized");

const readJson = (file: string) => JSON.parse(readFileSync(join(root, file), "utf8"));

/** Prints what npm said only if it fails, since a compile says a great deal. */
function npmQuietly(command: string, cwd: string, env: NodeJS.ProcessEnv): void {
  // On Windows only a shell finds npm.
  const options = { cwd, env, shell: true, encoding: "utf8", maxBuffer: Infinity } as const;
  const { status, stdout, stderr } = spawnSync(`npm ${command}`, options);
  if (status !== 0) throw new Error(`\`npm ${command}\` failed in ${cwd}:\n${stdout}${stderr}`);
}

/** Installs the packages of tools/package.json, unless each is there in the version of the lock file. */
export function installTools(): void {
  const { packages } = readJson("package-lock.json");
  const isInstalled = (name: string): boolean => {
    const manifest = `node_modules/${name}/package.json`;
    return (
      existsSync(join(root, manifest)) &&
      readJson(manifest).version === packages[`node_modules/${name}`]?.version
    );
  };
  if (Object.keys(readJson("tools/package.json").devDependencies).every(isInstalled)) return;

  console.error("Installing the tools of the tests and checks, once.");
  // Without --include=dev, NODE_ENV=production would leave them all out.
  const command =
    "npm install --workspaces --include-workspace-root --include=dev --no-save --ignore-scripts --no-audit --no-fund";
  const { status } = spawnSync(command, { cwd: root, shell: true, stdio: ["ignore", 2, 2] });
  if (status !== 0) throw new Error(`The tools are not installed, because this failed: ${command}`);
}

/** Fails without a binary, and with one for another major version of Node. */
const sqliteLoads = (): boolean =>
  spawnSync(process.execPath, ["--eval", 'new (require("better-sqlite3"))()'], { cwd: root }).status === 0;

/** The variables that compile an addon for this Node. Without optimization that takes a third of the time. */
export function compilerSettings({ optimized }: { optimized: boolean }): NodeJS.ProcessEnv {
  const env: NodeJS.ProcessEnv = optimized ? {} : { CFLAGS: "-O0", CXXFLAGS: "-O0" };
  // The headers beside this Node are the right ones, whichever npm is set to use, and need no download.
  const prefix = resolve(process.execPath, "../..");
  if (existsSync(join(prefix, "include/node/node.h"))) env.npm_config_nodedir = prefix;
  return env;
}

/** Gives better-sqlite3 a binary for this Node, by its own install script, which downloads one or else compiles. */
export function installSqlite({ optimized }: { optimized: boolean }): void {
  if (sqliteLoads() && !(optimized && existsSync(unoptimized))) return;

  console.error(
    "Installing the binary of better-sqlite3, once. If it must be compiled, that takes a minute or so.",
  );
  rmSync(join(sqlite, "build"), { recursive: true, force: true });
  npmQuietly("run install", sqlite, { ...process.env, ...compilerSettings({ optimized }) });
  const wasCompiled = existsSync(join(sqlite, "build/config.gypi"));
  if (wasCompiled && !optimized) writeFileSync(unoptimized, "");
}

/** Vitest's global setup. */
export function setup(): void {
  installTools();
  installSqlite({ optimized: false });
}
