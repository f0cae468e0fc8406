import { readdirSync, readFileSync, statSync } from "node:fs";
import { join, posix } from "node:path";
import { Memo } from "../../../util/memo.js";
import { withDatabase } from "../../init/introspect/connect.js";
import { type DatabaseLocation, parseLocation } from "../../init/location.js";
import type { Table } from "../../init/schema.js";
import { withProgress } from "../../progress.js";
import { CommandError, messageOf, type Terminal } from "../../terminal.js";
import { type Mark, printable } from "../mark.js";
import { Definitions } from "../ruby/definitions.js";
import { loadParser, OWN_FOLDER } from "../ruby/parser.js";
import { callsIn, type Node, scalarOf, textOf, walk } from "../ruby/syntax.js";
import { defaultLocation } from "./database-config.js";
import { RailsInflector } from "./inflections.js";
import { Models } from "./models.js";
import { readRoutes, type Route } from "./routes.js";
import { readSchemaFile } from "./schema-file.js";
import { readSerializers, type RubySerializer } from "./serializers.js";
import { AMS_VERSIONS, type AmsVersion, gemVersion, readSettings, type Settings } from "./settings.js";

export interface ReadOptions {
  readonly database?: string;
  readonly ams?: AmsVersion;
}

/** Everything that is known of a Rails application. */
export interface App {
  readonly definitions: Definitions;
  readonly inflector: RailsInflector;
  readonly settings: Settings;
  readonly location: DatabaseLocation;
  readonly tables: readonly Table[];
  readonly models: Models;
  readonly serializers: readonly RubySerializer[];
  /** Undefined if nothing says, in which case 0.10 is assumed. */
  readonly amsVersion: AmsVersion | undefined;
  /** Before Rails 6, SQLite holds "t" and "f". */
  readonly hasLetterBooleans: boolean;
  readonly routes: readonly Route[];
  readonly unreadRoutes: readonly Mark[];
  readonly notes: readonly string[];
}

const SKIPPED =
  /^(app\/(assets|javascript|views)|lib\/(generators|templates|tasks|assets))$|(^|\/)(node_modules|\.[^/]*)$/;
/** A file elsewhere that is not valid Ruby is left out, with a note. */
const ESSENTIAL = /^(db|config)\/|(^|\/)(serializers|models)\/|_serializer\.rb$/;

export async function readApp(folder: string, options: ReadOptions, terminal: Terminal): Promise<App> {
  const { cwd, progress } = terminal;
  const parse = await loadParser([cwd, OWN_FOLDER]);
  const notes: string[] = [];
  const has = (file: string): boolean =>
    statSync(join(folder, file), { throwIfNoEntry: false })?.isFile() === true;
  const text = (file: string): string =>
    has(file) ? new TextDecoder().decode(readFileSync(join(folder, file))) : "";
  const ruby = (file: string): Node[] => {
    try {
      return has(file) ? parse(readFileSync(join(folder, file)), file) : [];
    } catch (error) {
      const message = printable(messageOf(error));
      if (ESSENTIAL.test(file)) throw new CommandError(message, { cause: error });
      notes.push(`${message}. The file is left out.`);
      return [];
    }
  };

  const sources = ["app", "lib"].flatMap((each) => rubyFiles(folder, each));
  const code = Array.from(withProgress(sources, progress, "Reading Ruby", printable), ruby).flat();
  const config = [
    "config/application.rb",
    "config/environments/production.rb",
    ...rubyFiles(folder, "config/initializers"),
  ].flatMap(ruby);
  const definitions = new Definitions([...code, ...config]);
  const inflector = new RailsInflector(config);
  const [lock, gemfile] = [text("Gemfile.lock"), text("Gemfile")];
  const locked = gemVersion("active_model_serializers", lock, gemfile);
  const amsVersion = options.ams ?? AMS_VERSIONS.find((each) => locked?.startsWith(`${each}.`));
  const serializers = readSerializers(definitions, amsVersion ?? "0.10", inflector);
  if (serializers.length === 0)
    throw new CommandError(
      `${printable(folder)} has no serializers of ActiveModel::Serializers or jsonapi-serializer in app/ or lib/.`,
    );
  if (!amsVersion && serializers.some(({ library }) => library !== "jsonapi"))
    notes.push(
      "Gemfile.lock has no version of active_model_serializers, so 0.10 is assumed. Name another with --ams.",
    );

  if (options.database === undefined && !has("db/schema.rb"))
    throw new CommandError("The application has no db/schema.rb. Name its database with --database.");
  const location =
    options.database === undefined
      ? defaultLocation(text("config/database.yml"), lock + gemfile, folder, cwd)
      : parseLocation(options.database, cwd);
  if (!location)
    throw new CommandError(
      "Neither config/database.yml nor the Gemfile says which database the application uses. Name it with --database.",
    );
  const found =
    options.database === undefined
      ? readSchemaFile(ruby("db/schema.rb"), location.dialect)
      : (await withDatabase(location, cwd, ({ readSchema }) => readSchema([], progress))).tables;
  const tables = location.dialect === "sqlite" ? found.map(withRailsTimes) : found;
  if (tables.length === 0)
    throw new CommandError(
      `${options.database === undefined ? "db/schema.rb" : location.redacted} has no tables.`,
    );

  if (!has("config/routes.rb"))
    notes.push("The application has no config/routes.rb, so no resources are listed.");
  const { routes, unread } = readRoutes(routeFiles(config).flatMap(ruby), {
    inflector,
    isApiOnly: callsIn(config).some(({ name, args }) => name === "api_only=" && scalarOf(args[0]) === true),
    drawn: cached((name) =>
      /^[\w/-]+$/.test(name) && has(`config/routes/${name}.rb`)
        ? ruby(`config/routes/${name}.rb`)
        : undefined,
    ),
  });
  return {
    definitions,
    inflector,
    settings: readSettings(config),
    location,
    tables,
    models: new Models(definitions, tables, inflector),
    serializers,
    amsVersion,
    hasLetterBooleans:
      location.dialect === "sqlite" && /^[345]\./.test(gemVersion("activerecord", lock, gemfile) ?? ""),
    routes,
    unreadRoutes: unread,
    notes,
  };
}

/** Times that the gateway writes to SQLite must sort with those that Rails writes. */
function withRailsTimes(table: Table): Table {
  const hasTimes = table.columns.some(({ type }) => type.kind === "timestamp");
  return hasTimes ? { ...table, timeFormat: "YYYY-MM-DD HH:MM:SS[.SSSSSS]" } : table;
}

/** An application can list its own in `config.paths["config/routes.rb"]`. */
function routeFiles(config: readonly Node[]): string[] {
  const usual = "config/routes.rb";
  const named = callsIn(config)
    .filter(({ place }) => /^config\.paths\[["']config\/routes(\.rb)?["']\]/.test(place.text()))
    .flatMap((call) => [...walk([call])].flatMap((node) => textOf(node) ?? []))
    .filter((text) => /^config\/[\w/-]+\.rb$/.test(text));
  // The first is the key.
  return [...new Set([...named.slice(1), usual])];
}

/** A file that draws itself is recognized by its statements. */
function cached<Result>(read: (name: string) => Result): (name: string) => Result {
  const results = new Memo<string, Result>();
  return (name) => results.get(name, () => read(name));
}

function rubyFiles(root: string, folder: string): string[] {
  if (!statSync(join(root, folder), { throwIfNoEntry: false })?.isDirectory()) return [];
  return readdirSync(join(root, folder), { withFileTypes: true })
    .flatMap((entry) => {
      const path = posix.join(folder, entry.name);
      if (SKIPPED.test(path)) return [];
      return entry.isDirectory() ? rubyFiles(root, path) : path.endsWith(".rb") ? path : [];
    })
    .sort();
}
