import type { OpenApiDocument } from "../../rest/openapi/objects.js";
import { OPENAPI_FILE, SDL_FILE } from "./artifacts.js";
import type { Changes } from "./changes.js";
import { graphqlChanges } from "./graphql-changes.js";
import { restChanges } from "./rest-changes.js";

/** A generated file whose contents on disk are out of date. */
export interface Drift {
  readonly file: string;
  /** Absent if the file is missing. */
  readonly actual: string | undefined;
  /** Absent if the file should no longer be there. */
  readonly expected: string | undefined;
}

/**
 * Reports which files drifted, and how regenerating them would affect clients. `pathOf` formats a path for
 * display.
 */
export function driftReport(drifts: readonly Drift[], pathOf: (file: string) => string): string {
  const lines = drifts.map(({ file, actual, expected }) => {
    const state =
      actual === undefined ? "missing" : expected === undefined ? "no longer generated" : "out of date";
    return `${pathOf(file)} is ${state}.`;
  });
  const breaking: string[] = [];
  const risky: string[] = [];
  let isAllCompared = true;
  for (const drift of drifts.filter(({ file }) => file === OPENAPI_FILE || SDL_FILE.test(file))) {
    const changes = changesIn(drift);
    if (!changes) {
      isAllCompared = false;
      if (drift.actual !== undefined)
        lines.push(`${pathOf(drift.file)} cannot be read, so it was not compared.`);
      continue;
    }
    const protocol = drift.file === OPENAPI_FILE ? "REST" : "GraphQL";
    const section = (found: ReadonlySet<string>): string[] =>
      found.size === 0
        ? []
        : [`  ${protocol} (${drift.file})`, ...Array.from(found, (change) => `    - ${change}`)];
    breaking.push(...section(changes.breaking));
    risky.push(...section(changes.risky));
  }
  if (breaking.length > 0) lines.push("", "These changes would break clients:", ...breaking);
  if (risky.length > 0) lines.push("", "These could break a client that expects no new values:", ...risky);
  if (isAllCompared && breaking.length + risky.length === 0) lines.push("", "No change would break clients.");
  return lines.join("\n");
}

function changesIn({ file, actual, expected }: Drift): Changes | undefined {
  if (actual === undefined) return undefined;
  try {
    return file === OPENAPI_FILE
      ? restChanges(JSON.parse(actual) as OpenApiDocument, JSON.parse(expected!) as OpenApiDocument)
      : graphqlChanges(actual, expected);
  } catch {
    // A file with merge conflict markers, or one from another tool, cannot be compared but still counts as
    // drift.
    return undefined;
  }
}
