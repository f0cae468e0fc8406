import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { onTestFinished } from "vitest";
import { runCli } from "../../src/cli/program.js";

export const root = join(import.meta.dirname, "../..");

/** A folder for one test, inside the repository so that its files find the packages. */
export function createProject(files: Record<string, string> = {}) {
  mkdirSync(join(root, ".scratch"), { recursive: true });
  const folder = mkdtempSync(join(root, ".scratch", "project-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const write = (file: string, text: string): string => {
    mkdirSync(dirname(join(folder, file)), { recursive: true });
    writeFileSync(join(folder, file), text);
    return join(folder, file);
  };
  for (const [file, text] of Object.entries(files)) write(file, text);
  return {
    folder,
    write,
    read: (file: string) => readFileSync(join(folder, file), "utf8"),
    run: (...args: string[]) => run(folder, args),
  };
}

export async function run(cwd: string, args: readonly string[]) {
  const [printed, warned]: [string[], string[]] = [[], []];
  const code = await runCli(args, {
    cwd,
    print: (text) => printed.push(text),
    warn: (text) => warned.push(text),
  });
  return { code, out: printed.join("\n"), err: warned.join("\n") };
}
