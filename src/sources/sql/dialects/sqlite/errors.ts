import type { ViolationKind } from "../../../contract/mutator.js";
import type { TableName } from "../../query/sql-table.js";
import type { RunQuery } from "../catalog-reader.js";
import type { ConstraintError, DriverError, ErrorReader } from "../error-reader.js";
import { bind, sql } from "../sql.js";
import { codeOf, isConnectionError } from "../standard/errors.js";

/** https://www.sqlite.org/rescode.html */
const VIOLATIONS: Readonly<Record<string, ViolationKind>> = {
  SQLITE_CONSTRAINT_UNIQUE: "unique",
  SQLITE_CONSTRAINT_PRIMARYKEY: "unique",
  SQLITE_CONSTRAINT_ROWID: "unique",
  SQLITE_CONSTRAINT_FOREIGNKEY: "foreignKey",
  SQLITE_CONSTRAINT_NOTNULL: "notNull",
  SQLITE_CONSTRAINT_CHECK: "unsuitable",
  SQLITE_CONSTRAINT_DATATYPE: "unsuitable",
  SQLITE_MISMATCH: "unsuitable",
};

const UNAVAILABLE = /^SQLITE_(BUSY|LOCKED|PROTOCOL|CANTOPEN|NOTADB|READONLY|FULL|IOERR|NOMEM)/;

export const sqliteErrors: ErrorReader = {
  isBadOperand: () => false,
  isTimeout: (error) => codeOf(error) === "SQLITE_INTERRUPT",
  isUnavailable: (error) => isConnectionError(error) || UNAVAILABLE.test(codeOf(error)),
  constraintError,
};

function constraintError({ code, message = "" }: DriverError): ConstraintError | undefined {
  const isTrigger = code === "SQLITE_CONSTRAINT_TRIGGER";
  // A key with ON DELETE RESTRICT is enforced as a trigger is.
  if (isTrigger && !message.startsWith("FOREIGN KEY"))
    return { kind: "refused", columns: [], raised: { message, code: undefined } };
  const generated = /^cannot (?:INSERT into|UPDATE) generated column "(.*)"$/s.exec(message);
  if (generated) return { kind: "unsuitable", columns: generated.slice(1) };
  const kind = isTrigger ? "foreignKey" : VIOLATIONS[String(code)];
  if (kind === "foreignKey") return { kind, columns: [], lookUpColumns: foreignKeyColumns };
  const qualified = /^(?:UNIQUE|NOT NULL) constraint failed: (.*)$/s.exec(message)?.[1]?.split(", ") ?? [];
  return kind && { kind, columns: qualified.map((name) => name.slice(name.indexOf(".") + 1)) };
}

/** The error does not say which foreign key failed, so it may be any of the table's. */
async function foreignKeyColumns({ name }: TableName, run: RunQuery): Promise<string[]> {
  return (await run(sql`select "from" from pragma_foreign_key_list(${bind(name)})`)).flat();
}
