import type { Command } from "commander";
import { literal } from "../project/code.js";
import { writeFiles } from "../project/write-files.js";
import { collect, CommandError, type Terminal } from "../terminal.js";
import { chooseTables, type TableOptions } from "./choose-tables.js";
import { type DatabaseLocation, parseLocation } from "./location.js";
import { unlinkedColumns } from "./plan/links.js";
import type { Plan } from "./plan/plan.js";
import { planProject } from "./plan/plan-project.js";
import { DRIVERS, missingPackages, readSchema } from "./introspect/read-schema.js";
import { emitProjectFiles } from "./emit/project-files.js";

interface InitOptions extends TableOptions {
  readonly force?: boolean;
  readonly writable?: boolean;
  readonly schema?: readonly string[];
}

const OPEN_WRITES_WARNING =
  "warning: Writes are open to every caller: whoever reaches this API can create, change and delete records. " +
  "Replace each `true` in `writes` with a rule before you expose it.";

const MAX_LISTED = 8;

export function addInit(program: Command, terminal: Terminal): void {
  program
    .command("init")
    .description("write a config and a serializer for each table and view of a database")
    .argument("[database]", "a SQLite file, or a postgres:// or mysql:// URL (default: $DATABASE_URL)")
    .option("--schema <name>", "read only this PostgreSQL schema; can be repeated", collect)
    .option("--exclude <tables>", "leave out these tables or views, as in 'audits,tmp_*'", collect)
    .option("--include <tables>", "serve these although they look like credentials or bookkeeping", collect)
    .option("--writable", "let every caller create, update and delete records")
    .option("-f, --force", "overwrite files that exist")
    .action((database: string | undefined, options: InitOptions) => init(database, options, terminal));
}

/** Reads the schema, plans the declarations, and emits them as code. No stage depends on a later one. */
async function init(database: string | undefined, options: InitOptions, terminal: Terminal): Promise<void> {
  const given = (database ?? process.env.DATABASE_URL)?.trim();
  if (!given)
    throw new CommandError("Name a database, as in `serigraph init shop.sqlite`, or set DATABASE_URL.");
  const location = parseLocation(given, terminal.cwd);
  if (options.schema && location.dialect !== "postgres")
    throw new CommandError("--schema is for PostgreSQL.");
  const schema = await readSchema(location, terminal.cwd, options.schema ?? []);
  const { omitted, lines } = chooseTables(schema.tables, options);
  const plan = planProject(schema, options.writable, omitted);
  for (const note of [...plan.notes, ...unlinkedNote(plan)]) terminal.warn(`note: ${note}`);
  for (const { name, writes } of plan.serializers)
    if (writes?.note) terminal.warn(`note: ${name}: ${writes.note}`);
  if (plan.serializers.length === 0)
    throw new CommandError([`${location.redacted} has no tables or views to serve.`, ...lines].join("\n"));
  writeFiles(emitProjectFiles(plan, location, terminal.cwd), options.force === true, terminal);
  terminal.print(["", ...summary(plan, lines, location, given, terminal.cwd)].join("\n"));
  if (plan.isWritable) terminal.warn(OPEN_WRITES_WARNING);
}

function unlinkedNote({ serializers }: Plan): string[] {
  const names = serializers.flatMap((each) =>
    unlinkedColumns(each).map((name) => literal(`${each.table.name}.${name}`)),
  );
  if (names.length === 0) return [];
  const more = names.length > MAX_LISTED ? ` and ${names.length - MAX_LISTED} more` : "";
  const list = names.slice(0, MAX_LISTED).join(", ") + more;
  return [`No foreign key links ${list}. Add a \`belongsTo\` where one points at a table.`];
}

function summary(
  { serializers }: Plan,
  omitted: readonly string[],
  location: DatabaseLocation,
  given: string,
  cwd: string,
): string[] {
  const secrets = serializers.flatMap(({ table, secrets }) =>
    secrets.map((name) => literal(`${table.name}.${name}`)),
  );
  const variable = process.env.DATABASE_URL?.trim();
  const driverTypes = location.dialect === "mysql" ? [] : [`@types/${DRIVERS[location.dialect]}`];
  const missing = missingPackages(cwd, ["typescript", "@types/node", ...driverTypes]);
  return [
    `Wrote ${serializers.length} serializer${serializers.length === 1 ? "" : "s"} for ${location.redacted}.`,
    ...omitted,
    secrets.length > 0 && `Left out, as they look like secrets: ${secrets.join(", ")}.`,
    location.hasPassword && !variable && "The password was not saved. Set DATABASE_URL to the whole URL.",
    variable &&
      variable !== given &&
      "DATABASE_URL is set to something else, and that is what would be served.",
    missing.length > 0 && `To type-check the code: npm install --save-dev ${missing.join(" ")}`,
    "To serve it: npx serigraph serve",
  ].filter((line): line is string => Boolean(line));
}
