import type { ViolationKind } from "../../contract/mutator.js";
import type { Dialect } from "../dialects/dialect.js";

/** What a driver's error says of a refused write. */
export interface Refusal {
  readonly kind: ViolationKind;
  readonly columns: readonly string[];
  /** MySQL names the unique index in place of its columns. */
  readonly index?: string | undefined;
}

interface DriverError {
  readonly code?: unknown;
  readonly errno?: number;
  readonly message?: string;
  readonly detail?: string;
  readonly column?: string;
}

/** https://www.postgresql.org/docs/current/errcodes-appendix.html */
const POSTGRES: Readonly<Record<string, ViolationKind>> = {
  "23505": "unique",
  "23P01": "unique",
  "23503": "foreignKey",
  "23001": "foreignKey",
  "23502": "notNull",
  "23514": "unsuitable",
  "428C9": "unsuitable",
  "40001": "contention",
  "40P01": "contention",
  "55P03": "contention",
};

/** https://mariadb.com/kb/en/mariadb-error-code-reference/ */
const MYSQL: readonly (readonly [ViolationKind, readonly number[]])[] = [
  ["unique", [1062, 1586]],
  ["foreignKey", [1216, 1217, 1451, 1452]],
  ["notNull", [1048, 1364]],
  ["unsuitable", [1264, 1265, 1292, 1366, 1406, 1906, 3105, 3140, 3819, 3854, 3988, 4025]],
  ["contention", [1020, 1205, 1213]],
];

/** https://www.sqlite.org/rescode.html */
const SQLITE: Readonly<Record<string, ViolationKind>> = {
  SQLITE_CONSTRAINT_UNIQUE: "unique",
  SQLITE_CONSTRAINT_PRIMARYKEY: "unique",
  SQLITE_CONSTRAINT_ROWID: "unique",
  SQLITE_CONSTRAINT_FOREIGNKEY: "foreignKey",
  SQLITE_CONSTRAINT_NOTNULL: "notNull",
  SQLITE_CONSTRAINT_CHECK: "unsuitable",
  SQLITE_CONSTRAINT_DATATYPE: "unsuitable",
  SQLITE_MISMATCH: "unsuitable",
};

function ofPostgres({ code, detail = "", column }: DriverError): Refusal | undefined {
  const isDataException = /^22\w{3}$/.test(String(code));
  const kind = POSTGRES[String(code)] ?? (isDataException ? "unsuitable" : undefined);
  // In any language the detail has `(a, "b c", lower(d::text))=(…)`.
  const key = /\((.*?)\)=\(/s.exec(detail)?.[1] ?? "";
  const names = Array.from(
    key.matchAll(/"((?:[^"]|"")+)"|[\p{L}\d_]+/gu),
    ([bare, quoted]) => quoted?.replaceAll('""', '"') ?? bare,
  );
  return kind && { kind, columns: column === undefined ? names : [column] };
}

function ofMysql({ errno = 0, message = "" }: DriverError): Refusal | undefined {
  const kind = MYSQL.find(([, numbers]) => numbers.includes(errno))?.[0];
  if (kind === "unique") return { kind, columns: [], index: /'([^']*)'$/.exec(message)?.[1] };
  const named =
    kind === "foreignKey"
      ? /FOREIGN KEY \(`(.*?)`\)/.exec(message)?.[1]?.split("`, `")
      : (
          /['`]([^'`]+)['`] at row \d+$/.exec(message) ??
          /^(?:Column|Field) '(.+)' (?:cannot|doesn't)/.exec(message)
        )?.slice(1);
  return kind && { kind, columns: named ?? [] };
}

function ofSqlite({ code, message = "" }: DriverError): Refusal | undefined {
  // A key with ON DELETE RESTRICT is enforced as a trigger is.
  const isRestricted = code === "SQLITE_CONSTRAINT_TRIGGER" && message.startsWith("FOREIGN KEY");
  const kind = isRestricted ? "foreignKey" : SQLITE[String(code)];
  const qualified = /^(?:UNIQUE|NOT NULL) constraint failed: (.*)$/s.exec(message)?.[1]?.split(", ") ?? [];
  return kind && { kind, columns: qualified.map((name) => name.slice(name.indexOf(".") + 1)) };
}

const READERS = { postgres: ofPostgres, mysql: ofMysql, sqlite: ofSqlite };

export function refusalIn(error: unknown, { name }: Dialect): Refusal | undefined {
  return error instanceof Error ? READERS[name](error) : undefined;
}
