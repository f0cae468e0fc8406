import type { ViolationKind } from "../../../contract/mutator.js";
import type { ConstraintError, DriverError, ErrorReader } from "../error-reader.js";
import { codeOf, isConnectionError } from "../standard/errors.js";

/** https://www.postgresql.org/docs/current/errcodes-appendix.html */
const VIOLATIONS: Readonly<Record<string, ViolationKind>> = {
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

const BAD_OPERANDS = ["22P02", "22003", "22007", "22008", "22009", "22021"];

export const postgresErrors: ErrorReader = {
  isBadOperand: (error) => BAD_OPERANDS.includes(codeOf(error)),
  isUnavailable: (error) => isConnectionError(error) || /^(08|28|3D|53|57P0)/.test(codeOf(error)),
  constraintError,
};

function constraintError({ code, detail = "", column }: DriverError): ConstraintError | undefined {
  const isDataException = /^22\w{3}$/.test(String(code));
  const kind = VIOLATIONS[String(code)] ?? (isDataException ? "unsuitable" : undefined);
  // In any language the detail has `(a, "b c", lower(d::text))=(…)`.
  const key = /\((.*?)\)=\(/s.exec(detail)?.[1] ?? "";
  const names = Array.from(
    key.matchAll(/"((?:[^"]|"")+)"|[\p{L}\d_]+/gu),
    ([bare, quoted]) => quoted?.replaceAll('""', '"') ?? bare,
  );
  return kind && { kind, columns: column === undefined ? names : [column] };
}
