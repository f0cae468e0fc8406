import { createJiti } from "jiti";
import type { Project, ProjectOptions } from "./project.js";

const TYPES = ["@types/node", "@types/pg", "@types/better-sqlite3"];

/** Neither kind of project has Kysely. */
export const DRIZZLE: ProjectOptions = {
  manifest: { type: "module", dependencies: { "drizzle-orm": "*" } },
  packages: ["drizzle-orm", "better-sqlite3", "pg", "mysql2", ...TYPES],
};

export const PRISMA: ProjectOptions = {
  packages: [
    "prisma",
    "@prisma/client",
    ...["better-sqlite3", "pg", "mariadb"].map((name) => `@prisma/adapter-${name}`),
    ...TYPES,
  ],
};

export function writeAll(project: Project, files: Readonly<Record<string, string>>): Project {
  for (const [name, text] of Object.entries(files)) project.write(name, text);
  return project;
}

/** A module of a project whose gateway was loaded, and so the same client that the gateway has. */
export function loadedModule(project: Project, file: string): Promise<any> {
  return createJiti(project.folder).import(project.path(file));
}
