import { type Command, Option } from "commander";
import { ENV_FILE, readEnvFile } from "../project/env-file.js";
import { type Files, writeFiles } from "../project/write-files.js";
import { collect, CommandError, type Terminal } from "../terminal.js";
import { chooseTables, type TableSelection } from "./choose-tables.js";
import { emitFiles, emitProjectFiles } from "./emit/project-files.js";
import { DRIVERS, missingPackages } from "./introspect/connect.js";
import { type DatabaseLocation, parseLocation } from "./location.js";
import { chooseOrm, ORM_CHOICES } from "./orm/choose-orm.js";
import { ormAccess } from "./orm/emit-access.js";
import { clientLabel } from "./orm/find-client.js";
import type { Orm, OrmOptions } from "./orm/orm.js";
import { readOrmProject } from "./orm/read-project.js";
import type { Plan } from "./plan/plan.js";
import { planProject } from "./plan/plan-project.js";
import { readDatabase, type ReadOptions } from "./read-database.js";
import { inferenceSummary, secretsSummary, unlinkedNotes, untypedNotes, writeNotes } from "./report.js";
import type { Schema } from "./schema.js";

interface InitOptions extends ReadOptions, OrmOptions {
  readonly force?: boolean;
  readonly writable?: boolean;
}

const OPEN_WRITES_WARNING =
  "warning: Writes are open to every caller: whoever reaches this API can create, change and delete records. " +
  "Replace each `true` in `writes` with a rule before you expose it.";

export function addInit(program: Command, terminal: Terminal): void {
  program
    .command("init")
    .description(
      "write a config and a serializer for each table of a database, or of a Prisma or Drizzle schema",
    )
    .argument(
      "[database]",
      "a SQLite file, or a postgres:// or mysql:// URL (default: the project's ORM, or $DATABASE_URL)",
    )
    .addOption(
      new Option("--orm <name>", "use this ORM's schema and client, or with none, $DATABASE_URL").choices(
        ORM_CHOICES,
      ),
    )
    .option("--client <file>", "the module that exports the ORM's client, as in src/db.ts or src/db.ts#db")
    .option("--orm-schema <path>", "a file or folder of the ORM's schema; can be repeated", collect)
    .option("--schema <name>", "read only this PostgreSQL schema; can be repeated", collect)
    .option("--exclude <tables>", "leave out these tables or views, as in 'audits,tmp_*'", collect)
    .option("--include <tables>", "serve these although they look like credentials or bookkeeping", collect)
    .option("--no-infer", "make associations only from declared foreign keys")
    .option("--writable", "let every caller create, update and delete records")
    .option("-f, --force", "overwrite files that exist")
    .action((database: string | undefined, options: InitOptions) => init(database, options, terminal));
}

/** What was read, from a database or from an ORM's schema. */
interface Input {
  /** What messages call it. */
  readonly label: string;
  readonly schema: Schema;
  readonly selection: TableSelection;
  readonly emit: (plan: Plan) => Files;
  readonly nextSteps: () => string[];
}

/** Reads the schema, plans the declarations, and emits them as code. No stage depends on a later one. */
async function init(database: string | undefined, options: InitOptions, terminal: Terminal): Promise<void> {
  const orm = chooseOrm(database, options, terminal);
  const input = await (orm ? fromOrm(orm, options, terminal) : fromDatabase(database, options, terminal));
  const { label, schema, selection } = input;
  const plan = planProject(schema, options.writable, selection.omitted);
  for (const note of [...plan.notes, ...untypedNotes(plan), ...unlinkedNotes(plan), ...writeNotes(plan)])
    terminal.warn(`note: ${note}`);
  const count = plan.serializers.length;
  if (count === 0)
    throw new CommandError([`${label} has no tables or views to serve.`, ...selection.lines].join("\n"));
  writeFiles(input.emit(plan), options.force === true, terminal);
  const summary = [
    `Wrote ${count} serializer${count === 1 ? "" : "s"} for ${label}.`,
    ...inferenceSummary(plan),
    ...selection.lines,
    ...secretsSummary(plan),
    ...input.nextSteps(),
    "To serve it: npx serigraph serve",
  ];
  terminal.print(["", ...summary].join("\n"));
  if (plan.isWritable) terminal.warn(OPEN_WRITES_WARNING);
}

async function fromOrm(orm: Orm, options: InitOptions, { cwd }: Terminal): Promise<Input> {
  const project = await readOrmProject(orm, options, cwd);
  const regenerate = orm.generateCommand
    ? ` If it is older than the schema, run: ${orm.generateCommand}`
    : "";
  return {
    label: project.label,
    schema: project.schema,
    selection: chooseTables(project.schema.tables, options),
    emit: (plan) => emitFiles(plan, ormAccess(orm, project, cwd), cwd),
    nextSteps: () => [`The client is ${clientLabel(project.client)}.${regenerate}`],
  };
}

async function fromDatabase(
  database: string | undefined,
  options: InitOptions,
  terminal: Terminal,
): Promise<Input> {
  const { cwd } = terminal;
  const variable = (process.env.DATABASE_URL ?? readEnvFile(cwd).DATABASE_URL)?.trim();
  const given = database?.trim() ?? variable;
  if (!given)
    throw new CommandError("Name a database, as in `serigraph init shop.sqlite`, or set DATABASE_URL.");
  const location = parseLocation(given, cwd);
  if (options.schema && location.dialect !== "postgres")
    throw new CommandError("--schema is for PostgreSQL.");
  terminal.progress?.(`Connecting to ${location.redacted}`);
  return {
    label: location.redacted,
    ...(await readDatabase(location, options, terminal)),
    emit: (plan) => emitProjectFiles(plan, location, cwd),
    nextSteps: () => nextSteps(location, given, variable, cwd),
  };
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
  ].filter((line): line is string => Boolean(line));
}
