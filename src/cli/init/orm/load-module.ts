import { join, resolve } from "node:path";
import type { Members } from "../../../util/objects.js";
import { describeFailure } from "../../load-config.js";
import { readEnvFile } from "../../project/env-file.js";
import { CommandError } from "../../terminal.js";

export interface ModuleLoader {
  /** Runs one of the project's files. `advice` ends the message if that fails. */
  readonly file: (path: string, advice?: string) => Promise<Members>;
  readonly package: <Module>(name: string) => Promise<Module>;
}

const defineConfig = (config: unknown): unknown => config;

/** Only the schema's path is read from a config, so it needs neither the ORM's tools nor a database URL. */
const CONFIG_HELPERS = {
  "drizzle-kit": { defineConfig },
  "prisma/config": { defineConfig, env: (name: string) => process.env[name] ?? "" },
};

/** Gives `use` a loader of the project's modules, which see the variables of its `.env`. */
export async function withModules<Result>(
  cwd: string,
  use: (load: ModuleLoader) => Promise<Result>,
): Promise<Result> {
  const { createJiti } = await import("jiti");
  const parent = join(cwd, "package.json");
  const jiti = createJiti(parent, {
    virtualModules: CONFIG_HELPERS,
    tsconfigPaths: true,
    interopDefault: false,
  });
  const unset = Object.entries(readEnvFile(cwd)).filter(([name]) => process.env[name] === undefined);
  for (const [name, value] of unset) process.env[name] = value;
  try {
    return await use({
      file: (path, advice) =>
        jiti.import<Members>(resolve(cwd, path)).catch((cause: unknown) => {
          const lines = [
            `${path} did not load. ${describeFailure(cause, parent)}`,
            ...(advice ? [advice] : []),
          ];
          throw new CommandError(lines.join("\n"), { cause });
        }),
      package: (name) => jiti.import(name),
    });
  } finally {
    for (const [name] of unset) delete process.env[name];
  }
}

/** The `schema` option of an ORM's config: a path or a list of paths. */
export async function configuredPaths(config: string, load: ModuleLoader): Promise<string[] | undefined> {
  const module = await load.file(config, "To do without it, name the schema with --orm-schema.");
  const { schema } = (module.default ?? module) as Members;
  const paths = [schema].flat().filter((path) => typeof path === "string");
  return paths.length > 0 ? paths : undefined;
}
