import { type Command, InvalidArgumentError, Option } from "commander";
import { configOption, findConfig, loadGateway } from "../load-config.js";
import { CommandError, type Terminal } from "../terminal.js";
import { examine } from "./examine.js";
import { report } from "./report.js";

interface DoctorOptions {
  readonly config?: string;
  readonly requireIndexes?: number;
}

/** A database reads a smaller table whole in about a millisecond. */
const MIN_ROWS = 1000;

export function addDoctor(program: Command, terminal: Terminal): void {
  program
    .command("doctor")
    .description("compare the declarations with the database, and print the statements that fix it")
    .addOption(configOption())
    .addOption(
      new Option("--require-indexes [rows]", "fail too if a table with this many rows lacks an index")
        .preset(String(MIN_ROWS))
        .argParser(parseRows),
    )
    .action((options: DoctorOptions) => doctor(options, terminal));
}

async function doctor({ config, requireIndexes }: DoctorOptions, terminal: Terminal): Promise<void> {
  const { cwd, print, warn, progress } = terminal;
  const minRows = requireIndexes ?? MIN_ROWS;
  const tables = await examine(await loadGateway(findConfig(cwd, config), warn), minRows, progress);
  if (tables.length === 0)
    return print("No serializer has a `table` as its source, so there is nothing to check.");
  const { text, summary, fails } = report(tables, { minRows, requiresIndexes: requireIndexes !== undefined });
  if (text) print(`${text}\n`);
  if (fails) throw new CommandError(summary);
  print(summary);
}

function parseRows(text: string): number {
  if (!/^\d{1,15}$/.test(text)) throw new InvalidArgumentError("Give a number of rows, such as 1000 or 0.");
  return Number(text);
}
