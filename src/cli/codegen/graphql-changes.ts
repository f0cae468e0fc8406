import { buildSchema, findBreakingChanges, findDangerousChanges } from "graphql";
import { Changes } from "./changes.js";

/** These do not affect a client that omits the new argument or field. */
const HARMLESS: readonly string[] = ["OPTIONAL_ARG_ADDED", "OPTIONAL_INPUT_FIELD_ADDED"];

export function graphqlChanges(oldText: string, newText: string | undefined): Changes {
  const changes = new Changes();
  if (newText === undefined) {
    changes.breaking.add("This schema is no longer served.");
    return changes;
  }
  // A subgraph uses directives that it links to, and does not define.
  const [older, newer] = [
    buildSchema(oldText, { assumeValidSDL: true }),
    buildSchema(newText, { assumeValidSDL: true }),
  ];
  for (const { description } of findBreakingChanges(older, newer)) changes.breaking.add(description);
  for (const { type, description } of findDangerousChanges(older, newer)) {
    if (!HARMLESS.includes(type)) changes.risky.add(description);
  }
  return changes;
}
