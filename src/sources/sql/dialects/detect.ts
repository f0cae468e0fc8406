import type { Dialect } from "./dialect.js";
import { mysql } from "./mysql/dialect.js";
import { postgres } from "./postgres/dialect.js";
import { sqlite } from "./sqlite/dialect.js";

export const DIALECTS = { postgres, mysql, sqlite } as const;

/** The dialect that writes the identifier `a` and then a first parameter as in `sample`. */
export function detectDialect(sample: string): Dialect | undefined {
  if (sample.endsWith("$1")) return postgres;
  if (!sample.endsWith("?")) return undefined;
  return sample.startsWith("`") ? mysql : sqlite;
}
