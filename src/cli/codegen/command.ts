import { mkdir, readdir, readFile, rm, writeFile } from "node:fs/promises";
import { join, relative, resolve } from "node:path";
import type { Command } from "commander";
import { configOption, findConfig, loadGateway } from "../load-config.js";
import { codeOf, CommandError, type Terminal } from "../terminal.js";
import { artifactsOf, NOTICE, SDL_FILE } from "./artifacts.js";
import { type Drift, driftReport } from "./check.js";

interface CodegenOptions {
  readonly config?: string;
  readonly out: string;
  readonly title: string;
  readonly apiVersion: string;
  readonly check?: boolean;
}

export function addCodegen(program: Command, terminal: Terminal): void {
  program
    .command("codegen")
    .description("write schema.graphql, openapi.json and TypeScript types for the API")
    .addOption(configOption())
    .option("-o, --out <folder>", "where the files go", "schema")
    .option("--title <text>", "the title of the OpenAPI document", "API")
    .option("--api-version <text>", "the version of the OpenAPI document", "1.0.0")
    .option("--check", "write nothing; fail if a file is out of date, and say what would break clients")
    .action((options: CodegenOptions) => codegen(options, terminal));
}

async function codegen(options: CodegenOptions, { cwd, print, warn }: Terminal): Promise<void> {
  const gateway = await loadGateway(findConfig(cwd, options.config), warn);
  const artifacts = artifactsOf(gateway, { title: options.title, version: options.apiVersion });
  const folder = resolve(cwd, options.out);
  const pathOf = (file: string): string => relative(cwd, join(folder, file));
  const drifts = await findDrifts(folder, options.out, artifacts);
  if (drifts.length === 0) return print(`The files in ${options.out} are up to date.`);
  if (options.check) {
    print(driftReport(drifts, pathOf));
    throw new CommandError("The generated files are out of date. Run the same command without --check.");
  }
  await mkdir(folder, { recursive: true });
  for (const { file, expected } of drifts) {
    await (expected === undefined ? rm(join(folder, file)) : writeFile(join(folder, file), expected));
    print(`${expected === undefined ? "Removed" : "Wrote"} ${pathOf(file)}`);
  }
}

async function findDrifts(
  folder: string,
  name: string,
  artifacts: ReadonlyMap<string, string>,
): Promise<Drift[]> {
  const present = await readdir(folder).catch((error: unknown): string[] => {
    if (codeOf(error) === "ENOENT") return [];
    throw codeOf(error) === "ENOTDIR"
      ? new CommandError(`${name} is not a folder. Name one with --out.`)
      : error;
  });
  const drifts: Drift[] = [];
  for (const file of new Set([
    ...artifacts.keys(),
    ...present.filter((each) => SDL_FILE.test(each)).sort(),
  ])) {
    const expected = artifacts.get(file);
    const actual = present.includes(file)
      ? normalizeText(await readFile(join(folder, file), "utf8"))
      : undefined;
    // Delete the schema of a removed version, but never a hand-written file.
    const isGenerated = expected !== undefined || actual?.startsWith(`# ${NOTICE}`);
    if (isGenerated && actual !== expected) drifts.push({ file, actual, expected });
  }
  return drifts;
}

/** A checkout or an editor on Windows may have changed line ends, or added a byte order mark. */
function normalizeText(text: string): string {
  return text.replace(/^\uFEFF/, "").replaceAll("\r\n", "\n");
}
