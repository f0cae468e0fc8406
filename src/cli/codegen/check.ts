import type { OpenApiDocument } from "../../rest/openapi/objects.js";
import { OPENAPI_FILE, SDL_FILE } from "./artifacts.js";
import type { Changes } from "./changes.js";
import { graphqlChanges } from "./graphql-changes.js";
import { restChanges } from "./rest-changes.js";

/** A file that is not what it should be. */
export interface Drift {
  readonly file: string;
  /** Absent if the file is missing. */
  readonly found: string | undefined;
  /** Absent if the file should no longer be there. */
  readonly wanted: string | undefined;
}

/** Says which files drifted, and what regenerating them would mean for clients. `pathOf` names a file for the reader. */
export function driftReport(drifts: readonly Drift[], pathOf: (file: string) => string): string {
  const lines = drifts.map(({ file, found, wanted }) => {
    const state =
      found === undefined ? "missing" : wanted === undefined ? "no longer generated" : "out of date";
    return `${pathOf(file)} is ${state}.`;
  });
  const breaking: string[] = [];
  const risky: string[] = [];
  let isAllCompared = true;
  for (const drift of drifts.filter(({ file }) => file === OPENAPI_FILE || SDL_FILE.test(file))) {
    const changes = changesIn(drift);
    if (!changes) {
      isAllCompared = false;
      if (drift.found !== undefined)
        lines.push(`${pathOf(drift.file)} cannot be read, so it was not compared.`);
      continue;
    }
    const door = drift.file === OPENAPI_FILE ? "REST" : "GraphQL";
    const listed = (found: ReadonlySet<string>): string[] =>
      found.size === 0
        ? []
        : [`  ${door} (${drift.file})`, ...Array.from(found, (change) => `    - ${change}`)];
    breaking.push(...listed(changes.breaking));
    risky.push(...listed(changes.risky));
  }
  if (breaking.length > 0) lines.push("", "These changes would break clients:", ...breaking);
  if (risky.length > 0) lines.push("", "These could break a client that expects no new values:", ...risky);
  if (isAllCompared && breaking.length + risky.length === 0) lines.push("", "No change would break clients.");
  return lines.join("\n");
}

function changesIn({ file, found, wanted }: Drift): Changes | undefined {
  if (found === undefined) return undefined;
  try {
    return file === OPENAPI_FILE
      ? restChanges(JSON.parse(found) as OpenApiDocument, JSON.parse(wanted!) as OpenApiDocument)
      : graphqlChanges(found, wanted);
  } catch {
    // A file with the marks of a merge conflict, or one that another tool wrote, is still plain drift.
    return undefined;
  }
}
