import type { CompiledQuery, Kysely, KyselyPlugin } from "kysely";
import { SerigraphError } from "../../../../errors/errors.js";
import type { Members } from "../../../../util/objects.js";
import type { Untyped } from "../../../contract/context.js";
import type { QueryOutcome } from "../../table/driver.js";
import { isSchemaPlugin } from "./database-identity.js";

/** The plugins that may change a result. */
export function resultPlugins(db: Kysely<Untyped>): KyselyPlugin[] {
  return db.getExecutor().plugins.filter((plugin) => !isSchemaPlugin(plugin));
}

/**
 * Lets plugins name the columns of a result. They are given a copy, and the values stay as stored: a plugin cannot
 * tell a text from JSON, or the keys inside JSON from columns, as the declared types can.
 */
export async function withPluginNames(
  plugins: readonly KyselyPlugin[],
  { queryId }: CompiledQuery,
  outcome: QueryOutcome,
): Promise<QueryOutcome> {
  let { rows } = outcome;
  for (const plugin of plugins) {
    const result = { ...outcome, rows: rows.map(copyMembers) } as never;
    const changed = (await plugin.transformResult({ queryId, result })).rows;
    if (changed.length !== rows.length)
      throw new SerigraphError(
        "A Kysely plugin adds or removes rows. State its condition as `rows` instead.",
      );
    rows = restoreValues(rows, changed);
  }
  return { ...outcome, rows };
}

/** A column that the plugin leaves out stays out, and one that it adds keeps the plugin's value. */
function restoreValues(stored: readonly Members[], changed: readonly Members[]): Members[] {
  if (stored.length === 0) return [];
  const columns = Object.keys(stored[0]!);
  const names = Object.keys(changed[0]!);
  const gone = columns.filter((column) => !names.includes(column));
  const added = names.filter((name) => !columns.includes(name));
  const renamed = new Map(gone.length === added.length ? added.map((name, at) => [name, gone[at]!]) : []);
  return changed.map((row, index) => {
    const own = stored[index]!;
    const restored = { ...row };
    for (const name in restored) {
      const column = renamed.get(name) ?? name;
      if (Object.hasOwn(own, column)) restored[name] = own[column];
    }
    return restored;
  });
}

function copy(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(copy);
  if (typeof value !== "object" || value === null) return value;
  const prototype = Object.getPrototypeOf(value) as object | null;
  return prototype === null || prototype === Object.prototype ? copyMembers(value) : value;
}

function copyMembers(object: object): Members {
  const copied: Members = { ...object };
  for (const name in copied) copied[name] = copy(copied[name]);
  return copied;
}
