import type { ViolationKind } from "../../../contract/mutator.js";
import type { TableName } from "../../query/sql-table.js";
import type { RunQuery } from "../catalog-reader.js";
import type { ConstraintError, DriverError, ErrorReader } from "../error-reader.js";
import { sql } from "../sql.js";
import { codeOf, isConnectionError, kindOfRaised } from "../standard/errors.js";
import { tableName } from "../standard/syntax.js";
import { mysqlIdentifier } from "./quoting.js";

const BAD_OPERANDS = [
  ...["ER_WRONG_VALUE", "ER_INVALID_CHARACTER_STRING", "ER_REGEXP_ERROR"],
  ...["ER_CANT_AGGREGATE_2COLLATIONS", "ER_CANT_AGGREGATE_3COLLATIONS", "ER_CANT_AGGREGATE_NCOLLATIONS"],
  // MySQL 8 has codes of its own for patterns and character sets.
  ...["ER_REGEXP_PATTERN_TOO_BIG", "ER_IMPOSSIBLE_STRING_CONVERSION", "ER_CANNOT_CONVERT_STRING"],
  // An older driver has no names for those three.
  ...["3700", "3988", "3854"],
];

const UNAVAILABLE = [
  ...["PROTOCOL_CONNECTION_LOST", "POOL_CONNLIMIT", "POOL_ENQUEUELIMIT"],
  ...["ER_SERVER_SHUTDOWN", "ER_CON_COUNT_ERROR", "ER_TOO_MANY_USER_CONNECTIONS", "ER_USER_LIMIT_REACHED"],
  // The server closed the connection. The driver has no name for MariaDB's number.
  ...["ER_SESSION_WAS_KILLED", "ER_CLIENT_INTERACTION_TIMEOUT", "1927"],
  ...["ER_BAD_DB_ERROR", "ER_DBACCESS_DENIED_ERROR", "ER_HOST_NOT_PRIVILEGED", "ER_HOST_IS_BLOCKED"],
  ...["ER_ACCESS_DENIED_ERROR", "ER_ACCESS_DENIED_NO_PASSWORD_ERROR", "ER_ACCOUNT_HAS_BEEN_LOCKED"],
  ...["ER_MUST_CHANGE_PASSWORD", "ER_MUST_CHANGE_PASSWORD_LOGIN", "ER_SECURE_TRANSPORT_REQUIRED"],
  // An older driver has no names for a locked account and for the need of TLS.
  ...["3118", "3159"],
  // The two sides found no way to log in. MySQL offers an unknown user any of its ways.
  ...["ER_PLUGIN_IS_NOT_LOADED", "ER_NOT_SUPPORTED_AUTH_MODE", "AUTH_SWITCH_PLUGIN_ERROR"],
  ...["PUBLIC_KEY_RETRIEVAL_NOT_ALLOWED", "MYSQL_CLEAR_PASSWORD_NOT_ENABLED"],
  ...["HANDSHAKE_NO_SSL_SUPPORT", "HANDSHAKE_SSL_ERROR"],
];

/** These go by number, since the driver gives MariaDB's errors the names that the numbers have in MySQL. */
const UNAVAILABLE_NUMBERS = [
  // The server is read-only, offline, or not yet part of its cluster.
  ...[1290, 1792, 1836, 3032, 1047],
  // It has no disk space, memory, threads or prepared statements left.
  ...[1021, 1114, 1037, 1041, 1135, 1461],
  // The network failed, or a read was a deadlock's victim.
  ...[1158, 1159, 1160, 1161, 1213],
];

/** `max_statement_time`, `max_execution_time`, a wait for a lock, and a statement that was killed. */
const TIMEOUT_NUMBERS = [1969, 3024, 1205, 1317];

/** What `signal` gives unless it sets a number of its own. */
const SIGNAL_NUMBERS = [1643, 1644];

/** https://mariadb.com/kb/en/mariadb-error-code-reference/ */
const VIOLATIONS: readonly (readonly [ViolationKind, readonly number[]])[] = [
  ["unique", [1062, 1586]],
  ["foreignKey", [1216, 1217, 1451, 1452]],
  ["notNull", [1048, 1364, 1423]],
  [
    "unsuitable",
    [1264, 1265, 1292, 1365, 1366, 1367, 1406, 1416, 1526, 1690, 1906, 3105, 3140, 3819, 3854, 3988, 4025],
  ],
  // A view's check option.
  ["forbidden", [1369]],
  ["contention", [1020, 1205, 1213]],
];

export const mysqlErrors: ErrorReader = {
  isBadOperand: (error) => BAD_OPERANDS.includes(codeOf(error)),
  isTimeout: (error) => hasNumber(error, TIMEOUT_NUMBERS) || codeOf(error) === "PROTOCOL_SEQUENCE_TIMEOUT",
  isUnavailable: (error) =>
    isConnectionError(error) || UNAVAILABLE.includes(codeOf(error)) || hasNumber(error, UNAVAILABLE_NUMBERS),
  constraintError,
};

function hasNumber(error: unknown, numbers: readonly number[]): boolean {
  return error instanceof Error && numbers.includes((error as DriverError).errno ?? 0);
}

function constraintError(error: DriverError): ConstraintError | undefined {
  const { message, sqlState: code = "" } = error;
  const raised = hasNumber(error, SIGNAL_NUMBERS) || code.startsWith("45") ? { message, code } : undefined;
  const kind =
    VIOLATIONS.find(([, numbers]) => hasNumber(error, numbers))?.[0] ?? (raised && kindOfRaised(code));
  if (kind === "unique") {
    // The error names the index in place of its columns.
    const index = /'([^']*)'$/.exec(message)?.[1];
    return {
      kind,
      columns: [],
      raised,
      lookUpColumns: index === undefined ? undefined : (table, run) => indexColumns(table, index, run),
    };
  }
  const named =
    kind === "foreignKey"
      ? /FOREIGN KEY \(`(.*?)`\)/.exec(message)?.[1]?.split("`, `")
      : (
          /['`]([^'`]+)['`] at row \d+$/.exec(message) ??
          /^(?:Column|Field) '(.+)' (?:cannot|doesn't)/.exec(message)
        )?.slice(1);
  return kind && { kind, columns: named ?? [], raised };
}

async function indexColumns(table: TableName, index: string, run: RunQuery): Promise<string[]> {
  const parts = await run(sql`show index from ${tableName(mysqlIdentifier, table)}`);
  return parts
    .filter(([owner, , name]) => index === name || index === `${owner}.${name}`)
    .map((part) => part[4]!);
}
