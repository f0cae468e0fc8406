import type { Command } from "commander";
import { didYouMean } from "../../errors/suggest.js";
import { literal } from "../project/code.js";
import { writeFiles } from "../project/write-files.js";
import { CommandError, type Terminal } from "../terminal.js";
import { type Location, parseLocation } from "./location.js";
import { planProject } from "./plan/plan-project.js";
import type { Plan } from "./plan/plan.js";
import { DRIVERS, missingPackages, readSchema } from "./read/read-schema.js";
import type { Schema } from "./schema.js";
import { projectFiles } from "./write/project-files.js";

interface InitOptions {
  readonly force?: boolean;
  readonly writable?: boolean;
  readonly schema?: readonly string[];
  readonly exclude?: readonly string[];
}

const OPEN_TO_ALL =
  "warning: Writes are open to every caller: whoever reaches this API can create, change and delete records. " +
  "Replace each `true` in `writes` with a rule before you expose it.";

const collect = (value: string, earlier: readonly string[] = []): string[] => [...earlier, value];

export function addInit(program: Command, terminal: Terminal): void {
  program
    .command("init")
    .description("write a config and a serializer for each table and view of a database")
    .argument("[database]", "a SQLite file, or a postgres:// or mysql:// URL (default: $DATABASE_URL)")
    .option("--schema <name>", "read only this PostgreSQL schema; can be repeated", collect)
    .option("--exclude <table>", "leave out this table or view; can be repeated", collect)
    .option("--writable", "let every caller create, update and delete records")
    .option("-f, --force", "overwrite files that exist")
    .action((database: string | undefined, options: InitOptions) => init(database, options, terminal));
}

/** Reads the schema, plans the declarations, and writes them as code. Each step knows nothing of the next. */
async function init(database: string | undefined, options: InitOptions, terminal: Terminal): Promise<void> {
  const given = (database ?? process.env.DATABASE_URL)?.trim();
  if (!given)
    throw new CommandError("Name a database, as in `serigraph init shop.sqlite`, or set DATABASE_URL.");
  const location = parseLocation(given, terminal.cwd);
  if (options.schema && location.dialect !== "postgres")
    throw new CommandError("--schema is for PostgreSQL.");
  const schema = await readSchema(location, terminal.cwd, options.schema ?? []);
  const plan = planProject(without(schema, options.exclude ?? []), options.writable);
  for (const note of plan.notes) terminal.warn(`note: ${note}`);
  for (const { name, writes } of plan.serializers)
    if (writes?.note) terminal.warn(`note: ${name}: ${writes.note}`);
  if (plan.serializers.length === 0)
    throw new CommandError(`${location.shown} has no tables or views to serve.`);
  writeFiles(projectFiles(plan, location, terminal.cwd), options.force === true, terminal);
  terminal.print(["", ...summary(plan, location, given, terminal.cwd)].join("\n"));
  if (plan.isWritable) terminal.warn(OPEN_TO_ALL);
}

function without(schema: Schema, excluded: readonly string[]): Schema {
  const names = schema.tables.flatMap(({ name, reference }) => [name, reference]);
  for (const name of excluded.filter((each) => !names.includes(each))) {
    throw new CommandError(`There is no table ${literal(name)} to exclude.${didYouMean(name, names)}`);
  }
  const tables = schema.tables.filter(
    ({ name, reference }) => !excluded.includes(name) && !excluded.includes(reference),
  );
  return { ...schema, tables };
}

function summary({ serializers }: Plan, location: Location, given: string, cwd: string): string[] {
  const secrets = serializers.flatMap(({ table, secrets }) =>
    secrets.map((name) => literal(`${table.name}.${name}`)),
  );
  const variable = process.env.DATABASE_URL?.trim();
  const driverTypes = location.dialect === "mysql" ? [] : [`@types/${DRIVERS[location.dialect]}`];
  const missing = missingPackages(cwd, ["typescript", "@types/node", ...driverTypes]);
  return [
    `Wrote ${serializers.length} serializer${serializers.length === 1 ? "" : "s"} for ${location.shown}.`,
    secrets.length > 0 && `Left out, as they look like secrets: ${secrets.join(", ")}.`,
    location.hasPassword && !variable && "The password was not saved. Set DATABASE_URL to the whole URL.",
    variable &&
      variable !== given &&
      "DATABASE_URL is set to something else, and that is what would be served.",
    missing.length > 0 && `To type-check the code: npm install --save-dev ${missing.join(" ")}`,
    "To serve it: npx serigraph serve",
  ].filter((line): line is string => Boolean(line));
}
