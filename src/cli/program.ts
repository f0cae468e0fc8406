import { createRequire } from "node:module";
import { Command, CommanderError } from "commander";
import { addCodegen } from "./codegen/command.js";
import { addDiff } from "./diff/command.js";
import { addDoctor } from "./doctor/command.js";
import { addExplain } from "./explain/command.js";
import { addGenerate } from "./generate/command.js";
import { addImport } from "./import/command.js";
import { addInit } from "./init/command.js";
import { addServe } from "./serve/command.js";
import { messageOf, type Terminal } from "./terminal.js";

/** Adds one command with `program.command(…)`. Its action fails by throwing a `CommandError`. */
type AddCommand = (program: Command, terminal: Terminal) => void;

const COMMANDS: readonly AddCommand[] = [
  addInit,
  addImport,
  addServe,
  addGenerate,
  addCodegen,
  addExplain,
  addDoctor,
  addDiff,
];

/** Runs one command line, and returns its exit code. */
export async function runCli(args: readonly string[], terminal: Terminal): Promise<number> {
  const { version } = createRequire(import.meta.url)("../../package.json") as { version: string };
  const program = new Command("serigraph")
    .description("Serve one declaration as GraphQL, plain JSON and JSON:API.")
    .version(version)
    .exitOverride()
    .configureOutput({
      writeOut: (text) => terminal.print(text.trimEnd()),
      writeErr: (text) => terminal.warn(text.trimEnd()),
    });
  for (const addCommand of COMMANDS) addCommand(program, terminal);
  try {
    await program.parseAsync(args, { from: "user" });
    return 0;
  } catch (error) {
    terminal.progress?.();
    // Commander has already printed the message.
    if (error instanceof CommanderError) return error.exitCode;
    terminal.warn(`error: ${messageOf(error)}`);
    return 1;
  }
}
