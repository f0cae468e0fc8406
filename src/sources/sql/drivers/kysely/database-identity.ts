import { type Kysely, type KyselyPlugin, WithSchemaPlugin } from "kysely";
import { memoize } from "../../../../util/memo.js";
import type { Untyped } from "../../../contract/context.js";
import { isPlugin } from "./is-plugin.js";

/** The instances that come from one `new Kysely` and have the same plugins, apart from their schemas. */
class InstanceFamily {
  readonly withPlugin = memoize((_: KyselyPlugin) => new InstanceFamily());
  /** The executor of the first that has no schema. */
  original: object | undefined;
}

const familyOf = memoize((_adapter: object) => new InstanceFamily());

/**
 * The same object for a Kysely instance and for all that `withSchema` makes of it. Kysely does not say which
 * connections an instance uses, so one that may have a single connection of its own stands alone.
 */
export function databaseOf(db: Kysely<Untyped>): object {
  const executor = db.getExecutor();
  if (db.isTransaction) return executor;
  const plugins = executor.plugins.filter((plugin) => !isPlugin(plugin, WithSchemaPlugin));
  const family = plugins.reduce((parent, plugin) => parent.withPlugin(plugin), familyOf(executor.adapter));
  const hasSchema = plugins.length < executor.plugins.length;
  // A second instance without a schema may come from `db.connection()`.
  return hasSchema || (family.original ??= executor) === executor ? family : executor;
}
