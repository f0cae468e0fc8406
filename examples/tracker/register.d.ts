import type { Kysely } from "kysely";
import type { Tables } from "./schema.js";
import type { TrackerScope } from "./scope.js";

// Gives `scope` its type in every rule, and `tx.db` its tables, throughout the program that tsconfig.json describes.
declare module "serigraph" {
  interface Register {
    scope: TrackerScope;
    db: Kysely<Tables>;
  }
}
