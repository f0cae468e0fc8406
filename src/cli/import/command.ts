import { statSync } from "node:fs";
import { resolve } from "node:path";
import { type Command, Option } from "commander";
import { DRIVERS, missingPackages } from "../init/introspect/connect.js";
import type { DatabaseLocation } from "../init/location.js";
import { ENV_FILE } from "../project/env-file.js";
import { writeFiles } from "../project/write-files.js";
import { CommandError, type Terminal } from "../terminal.js";
import { emitProjectFiles } from "./emit/project-files.js";
import { printable } from "./mark.js";
import { planImport } from "./plan/plan-import.js";
import { readApp, type ReadOptions } from "./rails/read-app.js";
import { AMS_VERSIONS } from "./rails/settings.js";
import { coverageReport } from "./report.js";

interface ImportOptions extends ReadOptions {
  readonly force?: boolean;
}

export function addImport(program: Command, terminal: Terminal): void {
  program
    .command("import")
    .description("write a config and serializers from another application")
    .command("rails")
    .description("write a config and serializers from a Rails application, without running it")
    .argument("<app>", "the folder of the Rails application")
    .option("--database <url>", "read the schema from this SQLite file or URL instead of db/schema.rb")
    .addOption(
      new Option(
        "--ams <version>",
        "the version of ActiveModel::Serializers (default: from Gemfile.lock)",
      ).choices(AMS_VERSIONS),
    )
    .option("-f, --force", "overwrite files that exist")
    .action((app: string, options: ImportOptions) => importRails(app, options, terminal));
}

/** Reads the application, plans the declarations, and emits them as code. No stage depends on a later one. */
async function importRails(given: string, options: ImportOptions, terminal: Terminal): Promise<void> {
  const { cwd } = terminal;
  const folder = resolve(cwd, given);
  if (!statSync(folder, { throwIfNoEntry: false })?.isDirectory())
    throw new CommandError(
      `There is no folder ${printable(given)}. Name the one that holds the application's app/ and config/.`,
    );
  const app = await readApp(folder, options, terminal);
  for (const note of app.notes) terminal.warn(`note: ${note}`);
  const plan = planImport(app);
  writeFiles(emitProjectFiles(plan, cwd), options.force === true, terminal);
  terminal.print(["", ...coverageReport(plan), ...nextSteps(app.location, cwd)].join("\n"));
}

function nextSteps({ dialect, redacted, hasPassword }: DatabaseLocation, cwd: string): string[] {
  const driver = DRIVERS[dialect];
  const missing = missingPackages(cwd, ["kysely", driver]);
  const missingTypes = missingPackages(cwd, [
    "typescript",
    "@types/node",
    ...(dialect === "mysql" ? [] : [`@types/${driver}`]),
  ]);
  return [
    "",
    `The database is ${printable(redacted)}${hasPassword ? ", without its password," : ""} unless you set DATABASE_URL, in the environment or in ${ENV_FILE}.`,
    ...(missing.length > 0 ? [`To connect to it: npm install ${missing.join(" ")}`] : []),
    ...(missingTypes.length > 0
      ? [`To type-check the code: npm install --save-dev ${missingTypes.join(" ")}`]
      : []),
    "To serve it in front of Rails: npx serigraph serve",
  ];
}
