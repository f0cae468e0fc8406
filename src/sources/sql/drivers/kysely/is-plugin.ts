import type { KyselyPlugin } from "kysely";

/** It goes by name, since the application may have loaded Kysely's other build, whose classes differ from ours. */
export function isPlugin(plugin: KyselyPlugin, kind: { readonly name: string }): boolean {
  return plugin.constructor.name === kind.name;
}
