import { type LoadedSchema, loadSchema, runScript } from "../harness/postgres.js";
import { trackerScripts } from "./example.js";
import { POLICIES, VISIBLE_PROJECTS } from "./rules.js";

/**
 * Names a copy of the tables with row-level security, and the role that it applies to. It has to be a copy, because
 * Serigraph turns off its cache for a table that has policies.
 */
export const securedCopyOf = (schema: string): string => `${schema}_secured`;

/** Loads the example's tables and indexes, with 100,000 issues, into a new schema. */
export async function loadTracker(): Promise<LoadedSchema> {
  const { create, vacuum } = await trackerScripts();
  const loaded = await loadSchema(`${create}; ${VISIBLE_PROJECTS}`);
  const { schema } = loaded;
  const secured = securedCopyOf(schema);
  async function drop(): Promise<void> {
    await loaded.drop();
    await runScript(schema, `drop schema if exists ${secured} cascade; drop role if exists ${secured}`);
  }
  try {
    await runScript(
      secured,
      `create schema ${secured}; ${create}; ${VISIBLE_PROJECTS}; ${POLICIES};
      create role ${secured};
      grant ${secured} to current_user;
      grant usage on schema ${secured} to ${secured};
      grant select on users, projects, issues, comments, visible_projects to ${secured}`,
    );
    for (const each of [schema, secured]) await runScript(each, vacuum);
  } catch (error) {
    await drop();
    throw error;
  }
  return { schema, drop };
}
