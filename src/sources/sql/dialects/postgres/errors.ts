import type { ViolationKind } from "../../../contract/mutator.js";
import type { ConstraintError, DriverError, ErrorReader } from "../error-reader.js";
import { codeOf, isConnectionError, kindOfRaised } from "../standard/errors.js";

/** https://www.postgresql.org/docs/current/errcodes-appendix.html */
const VIOLATIONS: Readonly<Record<string, ViolationKind>> = {
  "23505": "unique",
  "23P01": "unique",
  "23503": "foreignKey",
  "23001": "foreignKey",
  "23502": "notNull",
  "23514": "unsuitable",
  "428C9": "unsuitable",
  // A view's check option.
  "44000": "forbidden",
  P0001: "refused",
  "40001": "contention",
  "40P01": "contention",
  "55P03": "contention",
};

const BAD_OPERANDS = ["22P02", "22003", "22007", "22008", "22009", "22021"];

/** `statement_timeout`, `lock_timeout` and `transaction_timeout`. */
const TIMEOUTS = ["57014", "55P03", "25P04"];
/** The `query_timeout` of `pg`, which has no code, and of PgBouncer, which has one code for all its errors. */
const TIMEOUT_MESSAGE = /^(Query read timeout|query[ _]timeout)$/;

/** After the classes come a read-only server, an idle transaction, a standby's conflicts and a failing disk. */
const UNAVAILABLE = /^(08|28|3D|53|57P0|25006|25P03|40001|40P01|58030)/;

const ENDS_IN_PARAMETER = /(^|\n)[^\n"«»$]*\$\d+[^\n"«»$]*( = '.*')?$/s;

export const postgresErrors: ErrorReader = {
  isBadOperand: (error) => BAD_OPERANDS.includes(codeOf(error)) || isUnreadableValue(error),
  isTimeout: (error) =>
    TIMEOUTS.includes(codeOf(error)) || (error instanceof Error && TIMEOUT_MESSAGE.test(error.message)),
  isUnavailable: (error) => isConnectionError(error) || UNAVAILABLE.test(codeOf(error)),
  constraintError,
};

function constraintError(error: DriverError): ConstraintError | undefined {
  const { message, routine, detail = "", column } = error;
  const code = codeOf(error);
  const raised = routine === "exec_stmt_raise" || code === "P0001" ? { message, code } : undefined;
  const kind =
    kindOf(code, routine) ??
    (raised && kindOfRaised(code)) ??
    (isUnreadableValue(error) ? "unsuitable" : undefined);
  // In any language the detail has `(a, "b c", lower(d::text))=(…)`.
  const key = /\((.*?)\)=\(/s.exec(detail)?.[1] ?? "";
  const names = Array.from(
    key.matchAll(/"((?:[^"]|"")+)"|[\p{L}\d_]+/gu),
    ([bare, quoted]) => quoted?.replaceAll('""', '"') ?? bare,
  );
  return kind && { kind, columns: column === undefined ? names : [column], raised };
}

/**
 * A type refuses text with whatever code its author chose: a syntax error, a missing object, a limit, or none.
 * But the context of the error ends in the parameter that was being read, in any language.
 */
function isUnreadableValue(error: unknown): boolean {
  const { where = "" } = (error ?? {}) as { where?: string };
  return /^(0A|22|3F|42|54|XX000)/.test(codeOf(error)) && ENDS_IN_PARAMETER.test(where.slice(-2000));
}

function kindOf(code: string, routine: string | undefined): ViolationKind | undefined {
  // A missing grant has the code of a policy's check, but is a mistake in the server's own set-up.
  if (code === "42501" && routine === "ExecWithCheckOptions") return "forbidden";
  return VIOLATIONS[code] ?? (/^22\w{3}$/.test(code) ? "unsuitable" : undefined);
}
