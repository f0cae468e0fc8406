import {
  CamelCasePlugin,
  createQueryId,
  type Kysely,
  type KyselyPlugin,
  ParseJSONResultsPlugin,
  WithSchemaPlugin,
} from "kysely";
import type { Members } from "../../../../util/objects.js";
import type { Untyped } from "../../../contract/context.js";
import type { QueryOutcome } from "../../table/driver.js";
import { isPlugin } from "./is-plugin.js";

// Two of Kysely's own plugins guess at values: one takes the text "[1]" for JSON, and one takes the keys inside JSON
// for columns. The declared types know better. An application's own plugin may mask or decrypt, so it applies in full.

export function resultPlugins(db: Kysely<Untyped>): KyselyPlugin[] {
  const { plugins } = db.getExecutor();
  return plugins.filter(
    (plugin) => !isPlugin(plugin, WithSchemaPlugin) && !isPlugin(plugin, ParseJSONResultsPlugin),
  );
}

export function seesValues(plugin: KyselyPlugin): boolean {
  return !isPlugin(plugin, CamelCasePlugin);
}

export async function applyPlugins(
  plugins: readonly KyselyPlugin[],
  outcome: QueryOutcome,
): Promise<QueryOutcome> {
  const queryId = createQueryId();
  let { rows } = outcome;
  for (const plugin of plugins) {
    const transform = async (given: Members[]): Promise<Members[]> =>
      (await plugin.transformResult({ queryId, result: { ...outcome, rows: given } })).rows;
    rows = await (seesValues(plugin) ? transform(rows) : renameColumns(rows, transform));
  }
  return { ...outcome, rows };
}

/** The plugin is shown one row, in which each column holds its own name. */
async function renameColumns(
  rows: Members[],
  transform: (rows: Members[]) => Promise<Members[]>,
): Promise<Members[]> {
  if (rows.length === 0) return rows;
  const [sample] = await transform([Object.fromEntries(Object.keys(rows[0]!).map((name) => [name, name]))]);
  const names = Object.entries(sample as Record<string, string>);
  return rows.map((row, index) => {
    // V8 turns an object that gets many properties one by one into a hash table, unless it knows their shape.
    if (index === 0) return Object.fromEntries(names.map(([name, column]) => [name, row[column]]));
    const renamed: Members = {};
    for (const [name, column] of names) renamed[name] = row[column];
    return renamed;
  });
}
