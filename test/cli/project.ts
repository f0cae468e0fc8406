import {
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  realpathSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { createJiti } from "jiti";
import type { Kysely } from "kysely";
import type { Gateway } from "serigraph";
import { afterAll, beforeAll, vi } from "vitest";
import { loadGateway } from "../../src/cli/load-config.js";
import { runCli } from "../../src/cli/program.js";

export const repository = fileURLToPath(new URL("../..", import.meta.url));

const PACKAGES = [
  "kysely",
  "better-sqlite3",
  "pg",
  "mysql2",
  "@types/node",
  "@types/pg",
  "@types/better-sqlite3",
];

export interface ProjectOptions {
  /** The package.json; `null` for none. */
  readonly manifest?: object | null;
  readonly packages?: readonly string[];
}

export interface Outcome {
  readonly code: number;
  readonly out: string;
  readonly err: string;
}

/** A user's folder, outside the repository, with the repository's packages linked in. */
export class Project {
  readonly folder = realpathSync(mkdtempSync(join(tmpdir(), "serigraph-")));
  #isLoaded = false;

  constructor({ manifest = { type: "module" }, packages = PACKAGES }: ProjectOptions) {
    if (manifest) this.write("package.json", JSON.stringify(manifest));
    for (const name of packages) {
      mkdirSync(dirname(this.path(`node_modules/${name}`)), { recursive: true });
      symlinkSync(join(repository, "node_modules", name), this.path(`node_modules/${name}`), "junction");
    }
  }

  path(name: string): string {
    return join(this.folder, name);
  }

  read(name: string): string {
    return readFileSync(this.path(name), "utf8");
  }

  write(name: string, content: string | Uint8Array): void {
    mkdirSync(dirname(this.path(name)), { recursive: true });
    writeFileSync(this.path(name), content);
  }

  files(under = ""): string[] {
    return readdirSync(this.path(under))
      .filter((name) => name !== "node_modules")
      .map((name) => (under ? `${under}/${name}` : name))
      .flatMap((name) => (statSync(this.path(name)).isDirectory() ? this.files(name) : name))
      .sort();
  }

  async run(...args: string[]): Promise<Outcome> {
    const [out, err]: [string[], string[]] = [[], []];
    const code = await runCli(args, {
      cwd: this.folder,
      print: (text) => out.push(text),
      warn: (text) => err.push(text),
    });
    return { code, out: out.join("\n"), err: err.join("\n") };
  }

  /** Runs a command that has to succeed. */
  async do(...args: string[]): Promise<Outcome> {
    const outcome = await this.run(...args);
    if (outcome.code !== 0) throw new Error(outcome.err);
    return outcome;
  }

  /** Loads the config as `serve` does. */
  async gateway(databaseUrl?: string): Promise<Gateway> {
    vi.stubEnv("DATABASE_URL", databaseUrl);
    const gateway = await loadGateway(this.path("serigraph.config.ts"), console.error).finally(() =>
      vi.stubEnv("DATABASE_URL", undefined),
    );
    this.#isLoaded = true;
    return gateway;
  }

  async remove(): Promise<void> {
    const database = this.files().find((name) => /^database\.m?ts$/.test(name));
    if (this.#isLoaded && database)
      await (await createJiti(this.folder).import<{ db: Kysely<unknown> }>(this.path(database))).db.destroy();
    rmSync(this.folder, { recursive: true, force: true });
  }
}

/** Gives a maker of projects, which are removed after the enclosing suite. */
export function useProjects(): (options?: ProjectOptions) => Project {
  const made: Project[] = [];
  beforeAll(() => void vi.stubEnv("DATABASE_URL", undefined));
  afterAll(async () => {
    for (const project of made) await project.remove();
  });
  return (options = {}) => made[made.push(new Project(options)) - 1]!;
}
