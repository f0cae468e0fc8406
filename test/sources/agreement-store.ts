import { beforeAll } from "vitest";
import type { ScratchDatabase } from "../support/databases.js";
import { type Store, storeOf } from "./stores.js";

/** Without statistics, PostgreSQL takes nested subqueries for costly, and spends seconds compiling them. */
export function analyzedStoreOf(database: ScratchDatabase): Store {
  const { kind, define } = storeOf(database);
  return {
    kind,
    define(name, ...definition) {
      const source = define(name, ...definition);
      if (kind === "postgres") beforeAll(() => database.run(`analyze "${name}"`));
      return source;
    },
  };
}
