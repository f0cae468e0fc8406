import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import type { Gateway } from "serigraph";
import { vi } from "vitest";
import { writeSqlite } from "../databases.js";
import type { Outcome, Project } from "../project.js";

const FIXTURES = fileURLToPath(new URL("fixtures", import.meta.url));

export function fixture(path: string): string {
  return readFileSync(join(FIXTURES, path), "utf8");
}

/** Puts the shared application in the project's `rails` folder, with a library's fixture or some files over it. */
export function writeApp(
  project: Project,
  ...layers: (string | Record<string, string | Uint8Array>)[]
): void {
  for (const layer of ["shared", ...layers]) {
    if (typeof layer === "string") cpSync(join(FIXTURES, layer), project.path("rails"), { recursive: true });
    else for (const [path, text] of Object.entries(layer)) project.write(`rails/${path}`, text);
  }
}

export function lockOf(version: string): Record<string, string> {
  return { "Gemfile.lock": `GEM\n  specs:\n    active_model_serializers (${version})\n` };
}

/** Imports the application, and fills the database that its config names. */
export function importApp(project: Project, ...layers: Parameters<typeof writeApp>[1][]): Promise<Outcome> {
  writeApp(project, ...layers);
  writeSqlite(project, fixture("shared/db/data.sql"), "rails/db/gallery.sqlite");
  return project.do("import", "rails", "rails");
}

export function editConfig(project: Project, edit: (text: string) => string): void {
  project.write("serigraph.config.ts", edit(project.read("serigraph.config.ts")));
}

/** Switches every resource's reads over, as a user would. */
export function switchOver(project: Project, databaseUrl?: string): Promise<Gateway> {
  editConfig(project, (text) => text.replaceAll("actions: []", 'actions: ["index", "show"], paging: false'));
  // The project's database.ts sets the zone of the process, which other tests share.
  const zone = process.env.TZ;
  vi.stubEnv("TZ", zone);
  return project.gateway(databaseUrl).finally(() => vi.stubEnv("TZ", zone));
}

export async function get(gateway: Gateway, path: string): Promise<any> {
  return (await gateway.fetch(new Request(`http://localhost${path}`))).json();
}
