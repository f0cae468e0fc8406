import type { Column, SQL } from "drizzle-orm";
import type { RelationalSchemaConfig, TablesRelationalConfig } from "drizzle-orm/relations";
import { SerigraphError } from "../../../../errors/errors.js";
import { isObject } from "../../../../util/objects.js";

/** The parts of a Drizzle instance that are used. Its own types hide most of them. */
export interface DrizzleInstance {
  readonly _: Partial<RelationalSchemaConfig<TablesRelationalConfig>>;
  readonly dialect: {
    readonly casing: { getColumnCasing(column: Column): string };
    escapeName(this: void, name: string): string;
    escapeString(this: void, text: string): string;
    sqlToQuery(query: SQL): { readonly sql: string };
  };
  readonly session: {
    readonly client: object;
    readonly logger: { logQuery(text: string, parameters: unknown[]): void };
    readonly cache?: { onMutate(change: unknown): Promise<void> };
  };
  /** On MySQL. */
  readonly mode?: string;
}

export function asInstance(db: unknown): DrizzleInstance {
  if (!isObject(db) || !isObject(db.session) || !isObject(db.dialect))
    throw new SerigraphError("This `table` takes the instance that `drizzle()` returns.");
  if (!("casing" in db.dialect)) throw new SerigraphError("serigraph/drizzle works with drizzle-orm 0.45.");
  if ("rollback" in db) throw new SerigraphError("`table` takes a Drizzle instance, and not a transaction.");
  if ("$replicas" in db)
    throw new SerigraphError(
      "`withReplicas` would be skipped. Use `database(db.$primary, { replica })` instead.",
    );
  return db as unknown as DrizzleInstance;
}
