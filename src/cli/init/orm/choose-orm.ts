import { CommandError, type Terminal } from "../../terminal.js";
import { drizzle } from "./drizzle/drizzle.js";
import type { Orm, OrmOptions } from "./orm.js";
import { prisma } from "./prisma/prisma.js";

const ORMS = [prisma, drizzle];

export const ORM_CHOICES = [...ORMS.map(({ id }) => id), "none"];

/** The ORM to write serializers for, or undefined to read a database. A database that is named always wins. */
export function chooseOrm(
  database: string | undefined,
  options: OrmOptions,
  { cwd, warn }: Terminal,
): Orm | undefined {
  const named = ORMS.find(({ id }) => id === options.orm);
  const flag =
    (named && `--orm ${named.id}`) ??
    (options.client === undefined ? options.ormSchema && "--orm-schema" : "--client");
  if (flag && (database !== undefined || options.orm === "none")) {
    const other = database === undefined ? "--orm none" : "the database";
    throw new CommandError(
      `${flag} is for reading an ORM's schema in place of a database. Leave out either it or ${other}.`,
    );
  }
  if (options.orm !== undefined) return named;
  const found = ORMS.filter((orm) => orm.signIn(cwd));
  const uses = `This project uses ${found.map((orm) => `${orm.title} (${orm.signIn(cwd)})`).join(" and ")}.`;
  if (database !== undefined) {
    if (found.length > 0)
      warn(`note: ${uses} For serializers over its own schema and client, name no database.`);
    return undefined;
  }
  const choices = ORMS.map(({ id }) => `--orm ${id}`).join(" or ");
  if (found.length > 1)
    throw new CommandError(`${uses} Choose with ${choices}, or read DATABASE_URL with --orm none.`);
  if (flag && found.length === 0)
    throw new CommandError(`${flag} needs an ORM, and none was found in this folder. Pass ${choices}.`);
  return found[0];
}
