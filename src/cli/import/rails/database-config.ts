import { basename, relative, resolve } from "node:path";
import type { DatabaseLocation } from "../../init/location.js";
import type { Dialect } from "../../init/schema.js";

/** Each database's adapters, and the gems of its drivers. */
const DIALECTS: readonly (readonly [Dialect, adapters: RegExp, gems: RegExp])[] = [
  ["postgres", /^postg/, /^\s*(gem\W+)?pg\b(?![-_])/m],
  ["mysql", /^(mysql|trilogy)/, /^\s*(gem\W+)?(mysql2|trilogy)\b/m],
  ["sqlite", /^sqlite/, /^\s*(gem\W+)?sqlite3\b/m],
];

/**
 * The database to serve while DATABASE_URL is not set. `config/database.yml` is a template that only Ruby can
 * run, so only a plain `adapter` and `database` are taken from it, and never a host or a password.
 */
export function defaultLocation(
  yaml: string,
  gems: string,
  app: string,
  cwd: string,
): DatabaseLocation | undefined {
  const development = /^development:.*((?:[\r\n](?:[ \t#].*)?)*)/m.exec(yaml)?.[1] ?? yaml;
  const plain = (key: string, text: string): string | undefined =>
    new RegExp(`^[ \\t]+${key}:[ \\t]*["']?([\\w./-]+)["']?[ \\t]*(#.*)?$`, "m").exec(text)?.[1];
  const adapter = plain("adapter", development) ?? plain("adapter", yaml) ?? "";
  const [dialect] =
    DIALECTS.find(([, adapters]) => adapters.test(adapter)) ??
    DIALECTS.find(([, , gem]) => gem.test(gems)) ??
    [];
  if (dialect === undefined) return undefined;
  const name = plain("database", development);
  if (dialect === "sqlite") {
    const address = resolve(app, name ?? "db/development.sqlite3");
    return { dialect, address, redacted: relative(cwd, address), hasPassword: false };
  }
  const url = `${dialect}://localhost/${name ?? `${basename(app).replace(/\W/g, "_")}_development`}`;
  return { dialect, address: url, redacted: url, hasPassword: false };
}
