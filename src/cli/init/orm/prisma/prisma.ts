import { ADAPTERS } from "../../../../sources/sql/drivers/prisma/client.js";
import { propertyOf } from "../../../../sources/sql/drivers/prisma/models.js";
import { literal } from "../../../project/code.js";
import { CommandError } from "../../../terminal.js";
import type { Orm } from "../orm.js";
import { findPrismaFile, loadSchema } from "./load-schema.js";
import { readTables } from "./tables.js";

const PROVIDERS = ["postgresql", "postgres", "mysql", "sqlite"];

export const prisma: Orm = {
  id: "prisma",
  title: "Prisma",
  package: "@prisma/client",
  lowestVersion: "7.0.0",
  construction: String.raw`new\s+(?:\w+\.)?PrismaClient`,
  clientName: "prisma",
  generateCommand: "npx prisma generate",
  findsRelations: true,
  signIn: findPrismaFile,
  refusalOf(imports) {
    const adapters = imports.filter((each) => /^@prisma\/(adapter-|extension-accelerate)/.test(each));
    if (adapters.length === 0 || adapters.some((each) => ADAPTERS.includes(each))) return undefined;
    return `It is made with ${adapters[0]}, and the supported adapters are ${ADAPTERS.join(", ")}.`;
  },
  async readSchema(cwd, given) {
    const { paths, schema } = await loadSchema(cwd, given);
    if (schema.provider !== undefined && !PROVIDERS.includes(schema.provider))
      throw new CommandError(
        `The schema's provider is ${literal(schema.provider)}, and Serigraph supports PostgreSQL, MySQL and SQLite.`,
      );
    const tables = readTables(schema);
    return {
      paths,
      schema: { tables, notes: [] },
      handles: new Map(tables.map((table) => [table.reference, propertyOf(table)])),
    };
  },
};
