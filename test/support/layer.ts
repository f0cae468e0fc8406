import type { Source } from "serigraph";
import { table } from "serigraph/sql";
import type { ScratchDatabase } from "./databases.js";

export interface LayerTable {
  readonly name: string;
  /** Each column's SQL in that database, which starts with its type. */
  readonly columns: Readonly<Record<string, string>>;
  readonly key: string | string[];
  readonly batching?: Source["batching"];
}

/** Gives a source for a table of a scratch database. It is called while the suite is collected, before the table exists. */
export type Layer = (database: ScratchDatabase, table: LayerTable) => Source<any>;

/** `kysely`, or the name of a file in `layers/`. The suites that every source must pass read their tables through it. */
export const layerName = process.env.SERIGRAPH_TEST_LAYER ?? "kysely";

export const sourceOf: Layer =
  layerName === "kysely"
    ? ({ db }, { name, key, batching }) => table(db, name, { key, batching })
    : (await import(`./layers/${layerName}.ts`)).sourceOf;
