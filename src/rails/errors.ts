import { JSON_API } from "../adapters/json-api/json-api.js";
import type { ErrorDetails, FieldFault, FormattedError } from "../declare/rest-options.js";
import { dash, underscore } from "../naming/case.js";
import type { Context } from "../sources/contract/context.js";
import { groupBy } from "../util/lists.js";

/** Rack's names for statuses, where an error of the gateway or of a user's function is likely to have them. */
const REASONS: Readonly<Record<number, string>> = {
  400: "Bad Request",
  401: "Unauthorized",
  402: "Payment Required",
  403: "Forbidden",
  404: "Not Found",
  405: "Method Not Allowed",
  406: "Not Acceptable",
  408: "Request Timeout",
  409: "Conflict",
  410: "Gone",
  412: "Precondition Failed",
  413: "Payload Too Large",
  415: "Unsupported Media Type",
  422: "Unprocessable Entity",
  423: "Locked",
  429: "Too Many Requests",
  500: "Internal Server Error",
  501: "Not Implemented",
  502: "Bad Gateway",
  503: "Service Unavailable",
  504: "Gateway Timeout",
};

/** Responds to invalid input as `render json: { errors: record.errors }` does, and to the rest as Rails in production. */
export function formatError(error: ErrorDetails, { header }: Context): FormattedError {
  const { faults } = error;
  if (faults.length === 0 || !faults.every(isValidation)) {
    const status = statusOf(error);
    return { status, body: { status, error: REASONS[status] ?? error.message } };
  }
  if (header("content-type")?.toLowerCase().includes(JSON_API)) {
    const errors = faults.map((fault) => ({
      source: { pointer: `/data/attributes/${dash(keyOf(fault))}` },
      detail: messageOf(fault),
    }));
    return { status: 422, body: { errors }, headers: { "content-type": JSON_API } };
  }
  const byField = [...groupBy(faults, keyOf)].map(([key, own]) => [key, [...new Set(own.map(messageOf))]]);
  return { status: 422, body: { errors: Object.fromEntries(byField) as unknown } };
}

/** Rails responds to an old `lock_version` with 409. */
function statusOf({ status, header, faults }: ErrorDetails): number {
  if (status === 422 && faults.some(isRecordNotFound)) return 404;
  return status === 412 && header === undefined ? 409 : status;
}

function isValidation(fault: FieldFault): boolean {
  const { code, status } = fault;
  return code === "NOT_FOUND" ? !isRecordNotFound(fault) : status === 422 || code === "TAKEN";
}

/** Rails looks up the record itself, those of `tag_ids` and nested ones, and raises. It validates a `belongs_to`. */
function isRecordNotFound({ code, status, field, isAssociation, path }: FieldFault): boolean {
  if (code !== "NOT_FOUND") return false;
  return isAssociation ? typeof path.at(-1) === "number" : status === 404 || field.endsWith(".id");
}

/** Rails' errors are those of the model, which knows an attribute by its column. */
function keyOf({ field, column }: FieldFault): string {
  return (
    underscore(column === undefined ? field : field.slice(0, field.lastIndexOf(".") + 1) + column) || "base"
  );
}

function messageOf({ code, message, field, isAssociation }: FieldFault): string {
  const name = field.slice(field.lastIndexOf(".") + 1);
  if (code === "NOT_FOUND" && field !== "") return "must exist";
  if (message === `${name} cannot be stored as it is.`) return "is invalid";
  if (message === `${name} is already taken.`) return "has already been taken";
  if (message === `${name} is required.`) return isAssociation ? "must exist" : "can't be blank";
  const at = /^[^\s:]+: expected /.test(message) ? message.indexOf(":") : -1;
  // Any other message is the application's own.
  if (at < 0) return message === `${name} is given twice, under two spellings.` ? "is invalid" : message;
  if (/, found (null|nothing)\.$/.test(message)) return "can't be blank";
  const expected = message.slice(at + ": expected ".length);
  if (/^(an? )?(integer|float|number|decimal)\b/.test(expected)) return "is not a number";
  return expected.startsWith("one of") ? "is not included in the list" : "is invalid";
}
