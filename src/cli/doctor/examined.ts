import type { DeclaredTable } from "./declared-tables.js";
import type { DoctorDialect, Relation } from "./dialects/dialect.js";
import type { LiveTable } from "./live-table.js";

/** What each check is given: a table that exists, and what is declared of it. */
export interface Examined {
  readonly declared: DeclaredTable;
  readonly table: LiveTable;
  readonly dialect: DoctorDialect;
  readonly relation: Relation;
}
