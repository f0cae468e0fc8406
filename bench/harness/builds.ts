import { execFileSync } from "node:child_process";
import {
  cpSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";

const ROOT = fileURLToPath(new URL("../../..", import.meta.url));

/** V8 optimizes each copy of the same code a little differently, so one copy could pass for a faster build. */
const COPIES = 3;

const readJson = (...path: string[]): any => JSON.parse(readFileSync(join(...path), "utf8"));

function run(cwd: string, command: string, ...args: string[]): string {
  return execFileSync(command, args, { cwd, encoding: "utf8", stdio: ["ignore", "pipe", "inherit"] }).trim();
}

/** The commit from which the newest release in test/release was recorded. */
export function releasedCommit(): string {
  const releases = join(ROOT, "test/release");
  const versions = readdirSync(releases).filter((name) => /^\d+\.\d+\.\d+$/.test(name));
  const newest = versions.sort((a, b) => a.localeCompare(b, "en", { numeric: true })).at(-1)!;
  return readJson(releases, newest, "recorded/origin.json").commit;
}

export function shortHash(commit: string): string {
  try {
    return run(ROOT, "git", "rev-parse", "--verify", "--quiet", "--short", `${commit}^{commit}`);
  } catch (cause) {
    throw new Error(`Git has no commit "${commit}". In a shallow clone, run \`git fetch --unshallow\`.`, {
      cause,
    });
  }
}

/** Installs the dependencies that the working tree has dropped or changed since. */
function installOwnDependencies(folder: string): void {
  const { name, type, exports, dependencies: all = {} } = readJson(folder, "package.json");
  const current = readJson(ROOT, "package.json").dependencies ?? {};
  const own = Object.entries(all).filter(([dependency, range]) => current[dependency] !== range);
  if (own.length === 0) return;
  const manifest = { name, type, exports, dependencies: Object.fromEntries(own) };
  writeFileSync(join(folder, "package.json"), JSON.stringify(manifest));
  run(folder, "npm", "install", "--legacy-peer-deps", "--ignore-scripts", "--no-audit", "--no-fund");
}

function buildCommit(commit: string, folder: string): void {
  const archive = join(folder, "source.tar");
  mkdirSync(folder);
  run(ROOT, "git", "archive", "--output", archive, commit, "src", "package*.json", "tsconfig*.json");
  run(folder, "tar", "-xf", archive);
  const tsc = join(ROOT, "node_modules/typescript/bin/tsc");
  run(folder, process.execPath, tsc, "-p", "tsconfig.build.json", "--noCheck", "--declaration", "false");
  installOwnDependencies(folder);
}

/** Within a package, `import "serigraph"` is that package. So each build gets a copy of the benchmarks. */
function copiesWithBenchmarks(folder: string): URL[] {
  cpSync(join(ROOT, "bench/dist"), join(folder, "bench"), { recursive: true });
  return Array.from({ length: COPIES }, (_, index) => {
    const copy = `${folder}-${index}`;
    cpSync(folder, copy, { recursive: true });
    return pathToFileURL(join(copy, "bench/"));
  });
}

export interface Builds {
  /** The folders of the compiled benchmarks, each of which imports its own build. */
  readonly folders: { readonly current: URL[]; readonly earlier: URL[] };
  remove(): void;
}

/** Puts the working tree's build beside that of a commit, in a temporary folder. They share graphql and the drivers. */
export function buildBeside(commit: string): Builds {
  const parent = mkdtempSync(join(tmpdir(), "serigraph-bench-"));
  const remove = (): void => rmSync(parent, { recursive: true, force: true });
  const current = join(parent, "current");
  const earlier = join(parent, "earlier");
  try {
    symlinkSync(join(ROOT, "node_modules"), join(parent, "node_modules"), "junction");
    for (const name of ["dist", "package.json"])
      cpSync(join(ROOT, name), join(current, name), { recursive: true });
    buildCommit(commit, earlier);
    return {
      folders: { current: copiesWithBenchmarks(current), earlier: copiesWithBenchmarks(earlier) },
      remove,
    };
  } catch (error) {
    remove();
    throw error;
  }
}
