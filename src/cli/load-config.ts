import { existsSync, statSync } from "node:fs";
import { basename, dirname, relative, resolve } from "node:path";
import { Option } from "commander";
import type { TransformOptions } from "jiti";
import type { Gateway } from "../gateway/create-gateway.js";
import { INTERNALS } from "../gateway/internals.js";
import { isObject } from "../util/objects.js";
import { ignoredEnvNote, unopenedFile } from "./project/format-1.js";
import { CONFIG_FILE, FORMAT_MARKER, PROJECT_FORMAT, readText } from "./project/layout.js";
import { codeOf, CommandError, messageOf, type Terminal } from "./terminal.js";

const CONFIG_FILES = ["ts", "mts", "js", "mjs"].map((extension) => `serigraph.config.${extension}`);

const DATABASE_LAYERS = {
  "serigraph/sql": () => import("../sql.js"),
  "serigraph/drizzle": () => import("../drizzle.js"),
  "serigraph/prisma": () => import("../prisma.js"),
};

/** The `--config` of every command that loads one. Pass its value to `findConfig`. */
export function configOption(): Option {
  return new Option("-c, --config <file>", `the config (default: ${CONFIG_FILE})`);
}

/** The full path of the config that was named, or else of the one in `cwd`. */
export function findConfig(cwd: string, given?: string): string {
  const found = (given === undefined ? CONFIG_FILES : [given])
    .map((name) => resolve(cwd, name))
    .find((path) => statSync(path, { throwIfNoEntry: false })?.isFile());
  if (found !== undefined) return found;
  throw new CommandError(
    given === undefined
      ? `There is no ${CONFIG_FILE} here. Write one with \`serigraph init <database>\`, or name one with --config.`
      : `There is no file ${given}.`,
  );
}

/** Runs a config, in TypeScript or JavaScript, and returns its default export. */
export async function loadGateway(configPath: string, warn: Terminal["warn"]): Promise<Gateway> {
  const isFormat1 = formatOf(configPath) === 1;
  const folder = dirname(configPath);
  const { createJiti } = await import("jiti");
  // Only `compiler` caches, so that the cache key is the source after `withRealExtensions`.
  const compiler = createJiti(configPath);
  const jiti = createJiti(configPath, {
    virtualModules: await ownEntryPoints(),
    fsCache: false,
    // The module of an application's ORM often imports by an alias.
    tsconfigPaths: true,
    transform: (file) => ({ code: compiler.transform({ ...file, source: withRealExtensions(file) }) }),
  });
  let gateway: unknown;
  try {
    gateway = await jiti.import(configPath, { default: true });
  } catch (error) {
    const file = isFormat1 ? unopenedFile(error, folder) : undefined;
    const reason =
      (file ? `Could not open the SQLite database ${file}: ` : "") + describeFailure(error, configPath);
    throw new CommandError(`${basename(configPath)} did not load. ${reason}`, { cause: error });
  } finally {
    const note = isFormat1 && ignoredEnvNote(folder);
    if (note) warn(note);
  }
  if (isObject(gateway) && INTERNALS in gateway) return gateway as unknown as Gateway;
  throw new CommandError(
    `${basename(configPath)} must end in \`export default createGateway({ … })\`, but exports no gateway.`,
  );
}

/** jiti finds `album.ts` for `./album.js` only after some 200 other guesses, which adds up over many tables. */
function withRealExtensions({ source, filename = "" }: TransformOptions): string {
  const exists = (path: string): boolean => existsSync(resolve(dirname(filename), path));
  return source.replace(/^(import \{[\w\s,]*\} from ")(\.\.?\/[\w./-]+\.m?)js"/gm, (whole, start, stem) =>
    !exists(`${stem}js`) && exists(`${stem}ts`) ? `${start}${stem}ts"` : whole,
  );
}

/** The format that `init` wrote a config in, or NaN for one that was written by hand. */
export function formatOf(configPath: string): number {
  const format = Number(new RegExp(`^// ${FORMAT_MARKER} (\\d+)`, "m").exec(readText(configPath))?.[1]);
  if (!(format > PROJECT_FORMAT)) return format;
  throw new CommandError(
    `${basename(configPath)} is in project format ${format}, and this Serigraph knows only up to ${PROJECT_FORMAT}. Upgrade it.`,
  );
}

/** Commands use the gateway's internals, so the config must import the same copy of Serigraph as the CLI. */
async function ownEntryPoints(): Promise<Record<string, unknown>> {
  const entries: Record<string, unknown> = {
    serigraph: await import("../index.js"),
    "serigraph/node": await import("../node.js"),
    "serigraph/rails": await import("../rails.js"),
  };
  for (const [name, load] of Object.entries(DATABASE_LAYERS)) {
    try {
      entries[name] = await load();
    } catch (error) {
      // Each needs a peer, of which a project has one at most, and perhaps in another version.
      if (
        !(error instanceof SyntaxError) &&
        !/^ERR_(MODULE_NOT_FOUND|PACKAGE_PATH)/.test(String(codeOf(error)))
      )
        throw error;
    }
  }
  return entries;
}

/** An error's message and its location in the project's own code, without a stack trace. */
export function describeFailure(error: unknown, configPath: string): string {
  const message = messageOf(error).trim();
  const missing = /^Cannot find (?:module|package) '((?:@[\w.-]+\/)?\w[\w.-]*)(?:\/[^']*)?'/.exec(message);
  if (missing) return `It needs a package that is not installed. Run: npm install ${missing[1]}`;
  const folder = dirname(configPath);
  const frames =
    error instanceof Error ? (error.stack ?? "").matchAll(/^ +at (?:.*?\()?(.+:\d+):\d+\)?$/gm) : [];
  const own = Array.from(frames, ([, frame]) => frame!).find(
    (frame) => frame.startsWith(folder) && !frame.includes("node_modules"),
  );
  return own === undefined ? message : `${message}\n  at ${relative(folder, own)}`;
}
