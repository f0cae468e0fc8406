import { withProgress } from "../progress.js";
import type { Terminal } from "../terminal.js";
import { chooseTables, type TableOptions, type TableSelection } from "./choose-tables.js";
import { KeyInferrer } from "./infer/infer-keys.js";
import { withDatabase } from "./introspect/connect.js";
import { markSecretValues } from "./introspect/secret-values.js";
import type { DatabaseLocation } from "./location.js";
import { sampleNotes } from "./report.js";
import type { Schema, Table } from "./schema.js";

export interface ReadOptions extends TableOptions {
  readonly schema?: readonly string[];
  /** False with `--no-infer`. */
  readonly infer: boolean;
}

/** Everything that `init` learns from the database: its catalog, then what samples of the served tables add. */
export function readDatabase(
  location: DatabaseLocation,
  options: ReadOptions,
  { cwd, progress }: Terminal,
): Promise<{ schema: Schema; selection: TableSelection }> {
  return withDatabase(location, cwd, async ({ readSchema, sampler }) => {
    const declared = await readSchema(options.schema ?? [], progress);
    const selection = chooseTables(declared.tables, options);
    const isOmitted = (table: Table): boolean => selection.omitted.includes(table);
    const inferrer = options.infer ? new KeyInferrer(declared.tables, isOmitted, sampler) : undefined;
    const chosen = declared.tables.filter((table) => !isOmitted(table));
    const tables: Table[] = [];
    for (const table of withProgress(chosen, progress, "Sampling rows", ({ reference }) => reference)) {
      const marked = await markSecretValues(table, sampler);
      tables.push((await inferrer?.withInferredKeys(marked)) ?? marked);
    }
    const notes = [...declared.notes, ...sampleNotes(tables, sampler)];
    return { schema: { tables: [...tables, ...selection.omitted], notes }, selection };
  });
}
