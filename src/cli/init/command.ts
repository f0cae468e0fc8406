import type { Command } from "commander";
import { ENV_FILE, readEnvFile } from "../project/env-file.js";
import { writeFiles } from "../project/write-files.js";
import { collect, CommandError, type Terminal } from "../terminal.js";
import { emitProjectFiles } from "./emit/project-files.js";
import { DRIVERS, missingPackages } from "./introspect/connect.js";
import { type DatabaseLocation, parseLocation } from "./location.js";
import { planProject } from "./plan/plan-project.js";
import { readDatabase, type ReadOptions } from "./read-database.js";
import { inferenceSummary, secretsSummary, unlinkedNotes, writeNotes } from "./report.js";

interface InitOptions extends ReadOptions {
  readonly force?: boolean;
  readonly writable?: boolean;
}

const OPEN_WRITES_WARNING =
  "warning: Writes are open to every caller: whoever reaches this API can create, change and delete records. " +
  "Replace each `true` in `writes` with a rule before you expose it.";

export function addInit(program: Command, terminal: Terminal): void {
  program
    .command("init")
    .description("write a config and a serializer for each table and view of a database")
    .argument("[database]", "a SQLite file, or a postgres:// or mysql:// URL (default: $DATABASE_URL)")
    .option("--schema <name>", "read only this PostgreSQL schema; can be repeated", collect)
    .option("--exclude <tables>", "leave out these tables or views, as in 'audits,tmp_*'", collect)
    .option("--include <tables>", "serve these although they look like credentials or bookkeeping", collect)
    .option("--no-infer", "make associations only from declared foreign keys")
    .option("--writable", "let every caller create, update and delete records")
    .option("-f, --force", "overwrite files that exist")
    .action((database: string | undefined, options: InitOptions) => init(database, options, terminal));
}

/** Reads the schema, plans the declarations, and emits them as code. No stage depends on a later one. */
async function init(database: string | undefined, options: InitOptions, terminal: Terminal): Promise<void> {
  const { cwd } = terminal;
  const variable = (process.env.DATABASE_URL ?? readEnvFile(cwd).DATABASE_URL)?.trim();
  const given = database?.trim() ?? variable;
  if (!given)
    throw new CommandError("Name a database, as in `serigraph init shop.sqlite`, or set DATABASE_URL.");
  const location = parseLocation(given, cwd);
  if (options.schema && location.dialect !== "postgres")
    throw new CommandError("--schema is for PostgreSQL.");
  terminal.progress?.(`Connecting to ${location.redacted}`);
  const { schema, selection } = await readDatabase(location, options, terminal);
  const plan = planProject(schema, options.writable, selection.omitted);
  for (const note of [...plan.notes, ...unlinkedNotes(plan), ...writeNotes(plan)])
    terminal.warn(`note: ${note}`);
  const count = plan.serializers.length;
  if (count === 0)
    throw new CommandError(
      [`${location.redacted} has no tables or views to serve.`, ...selection.lines].join("\n"),
    );
  writeFiles(emitProjectFiles(plan, location, cwd), options.force === true, terminal);
  const summary = [
    `Wrote ${count} serializer${count === 1 ? "" : "s"} for ${location.redacted}.`,
    ...inferenceSummary(plan),
    ...selection.lines,
    ...secretsSummary(plan),
    ...nextSteps(location, given, variable, cwd),
  ];
  terminal.print(["", ...summary].join("\n"));
  if (plan.isWritable) terminal.warn(OPEN_WRITES_WARNING);
}

/** `variable` is the DATABASE_URL that the project will find. */
function nextSteps(
  location: DatabaseLocation,
  given: string,
  variable: string | undefined,
  cwd: string,
): string[] {
  const driverTypes = location.dialect === "mysql" ? [] : [`@types/${DRIVERS[location.dialect]}`];
  const missing = missingPackages(cwd, ["typescript", "@types/node", ...driverTypes]);
  const place = process.env.DATABASE_URL === undefined ? ` in ${ENV_FILE}` : "";
  return [
    location.hasPassword &&
      !variable &&
      `The password was not saved. Set DATABASE_URL to the whole URL, in the environment or in ${ENV_FILE}.`,
    variable &&
      variable !== given &&
      `DATABASE_URL is set to something else${place}, and that is what would be served.`,
    missing.length > 0 && `To type-check the code: npm install --save-dev ${missing.join(" ")}`,
    "To serve it: npx serigraph serve",
  ].filter((line): line is string => Boolean(line));
}
