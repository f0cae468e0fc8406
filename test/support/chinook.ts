import { beforeAll, describe } from "vitest";
import {
  DATABASE_KINDS,
  type DatabaseKind,
  isAvailable,
  type ScratchDatabase,
  useDatabase,
} from "./databases.js";
import { readShared, sharedFolder } from "./environment.js";

export interface Chinook extends ScratchDatabase {
  /** This database's spelling of a table or column: `InvoiceLine` is `invoice_line` on PostgreSQL. */
  readonly spell: (pascalCase: string) => string;
}

const SCRIPTS = {
  sqlite: "Chinook_Sqlite.sql",
  postgres: "Chinook_PostgreSql.sql",
  mysql: "Chinook_MySql.sql",
};

/** The server scripts open by dropping and recreating a database of their own, so that part is cut off. */
function tablesAndRows(kind: DatabaseKind): string {
  const script = readShared(`chinook/${SCRIPTS[kind]}`);
  const start = script.search(/^CREATE TABLE /m);
  const rest = script.slice(start);
  if (start < 0 || /^\s*((DROP|CREATE) DATABASE|USE |\\c )/im.test(rest)) {
    throw new Error(`${SCRIPTS[kind]} is not laid out like Chinook 1.4.5.`);
  }
  return rest;
}

export function spellingOf(kind: DatabaseKind): Chinook["spell"] {
  return (name) => (kind === "postgres" ? name.replace(/(?<=[a-z])(?=[A-Z])/g, "_").toLowerCase() : name);
}

export async function loadChinook({ kind, run }: ScratchDatabase): Promise<void> {
  // The scripts mean a backslash literally, which MySQL does not assume.
  const preamble = kind === "mysql" ? "set sql_mode = concat(@@sql_mode, ',NO_BACKSLASH_ESCAPES');\n" : "";
  await run(preamble + tablesAndRows(kind));
}

/** One suite for each database, with Chinook loaded. Skipped without the database or the scripts. */
export function describeEachChinook(
  title: string,
  suite: (chinook: Chinook) => void,
  kinds: readonly DatabaseKind[] = DATABASE_KINDS,
): void {
  for (const kind of kinds) {
    describe.skipIf(!sharedFolder || !isAvailable(kind))(`${title} (${kind})`, () => {
      const database = useDatabase(kind);
      beforeAll(() => loadChinook(database));
      suite({ ...database, spell: spellingOf(kind) });
    });
  }
}
