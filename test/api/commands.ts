import { runCli } from "../../src/cli/program.js";

/** The help of a command, and then of each one below it. */
export async function readHelp(command: readonly string[] = []): Promise<string[]> {
  let help = "";
  const print = (text: string): void => void (help += `${text}\n`);
  await runCli([...command, "--help"], { cwd: process.cwd(), print, warn: print });
  const pages = [help.trimEnd()];
  for (const [, name] of (help.split("\nCommands:\n")[1] ?? "").matchAll(/^ {2}(?!help )([\w-]+)/gm))
    pages.push(...(await readHelp([...command, name!])));
  return pages;
}
