import { importLine, literal, literals } from "../../project/code.js";
import { specifier } from "../../project/layout.js";
import type { Table } from "../schema.js";

/** How serializers reach their tables: through Kysely, or through an ORM. */
export interface Sources {
  /** What the file at `path` imports to read these tables. */
  readonly imports: (path: string, tables: readonly Table[]) => string[];
  readonly code: (table: Table, key: readonly string[]) => string;
  /** An association that is named as the ORM's relation needs no keys. */
  readonly findsRelations: boolean;
}

export function kyselySources(databasePath: string): Sources {
  return {
    imports: (path) => [
      importLine(["table"], "serigraph/sql"),
      importLine(["db"], specifier(path, databasePath)),
    ],
    code: sourceCode,
    findsRelations: false,
  };
}

export function columnsCode(names: readonly string[]): string {
  return names.length === 1 ? literal(names[0]!) : literals(names);
}

export function sourceCode(table: Table, key: readonly string[]): string {
  const timeFormat = table.timeFormat ? `, timeFormat: ${literal(table.timeFormat)}` : "";
  return `table(db, ${literal(table.reference)}, { key: ${columnsCode(key)}${timeFormat} })`;
}
