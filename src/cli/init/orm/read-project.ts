import { isInstalledBelow } from "../../project/installed.js";
import { CommandError, listUpTo } from "../../terminal.js";
import { missingPackages } from "../introspect/connect.js";
import { findClient } from "./find-client.js";
import type { Export, Orm, OrmOptions, OrmSchema } from "./orm.js";

export interface OrmProject extends OrmSchema {
  /** What messages call the schema. */
  readonly label: string;
  readonly client: Export;
}

const MAX_LISTED = 3;

/** Finds an application's schema and client. It opens no database. */
export async function readOrmProject(orm: Orm, options: OrmOptions, cwd: string): Promise<OrmProject> {
  try {
    if (options.schema)
      throw new CommandError(
        "--schema is for reading a PostgreSQL database. Use --exclude to leave out tables.",
      );
    checkInstalled(orm, cwd);
    const read = await orm.readSchema(cwd, options.ormSchema);
    const label = `the ${orm.title} schema in ${listUpTo(read.paths, MAX_LISTED)}`;
    const { client, notes } = findClient(orm, options.client, cwd);
    return { ...read, schema: { ...read.schema, notes: [...read.schema.notes, ...notes] }, label, client };
  } catch (error) {
    if (!(error instanceof CommandError)) throw error;
    const alternative = `To read the database through Kysely instead of ${orm.title}, name it, or pass --orm none to use DATABASE_URL.`;
    throw new CommandError(`${error.message}\n${alternative}`, { cause: error });
  }
}

function checkInstalled({ title, package: name, lowestVersion }: Orm, cwd: string): void {
  if (missingPackages(cwd, [name]).length > 0)
    throw new CommandError(
      `This ${title} project needs ${name}, which is not installed. Run: npm install ${name}`,
    );
  if (isInstalledBelow(cwd, name, lowestVersion))
    throw new CommandError(
      `Serigraph needs ${name} ${lowestVersion} or later, and this project has an older one. Upgrade it.`,
    );
}
