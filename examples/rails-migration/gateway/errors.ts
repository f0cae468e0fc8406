import { type Context, type ErrorDetails, RequestError } from "serigraph";
import { rails } from "serigraph/rails";

const asRails = rails().formatError;

/** The controllers' own `{ error }` responses. Validation errors and the rest are as Rails gives them. */
export function formatError(error: ErrorDetails, context: Context) {
  if (error.status === 403) return { body: { error: "You may not do that." } };
  if (error.status === 401 || error.code === "NOT_A_DRAFT") return { body: { error: error.message } };
  // `numericality` without `presence` says this of a missing or blank number too.
  const faults = error.faults.map((fault) =>
    /^(price|shipping_options\.cost)$/.test(fault.field) && !fault.message.startsWith("must be")
      ? { ...fault, message: "is not a number" }
      : fault,
  );
  return asRails({ ...error, faults }, context);
}

/** What the `!` of `find_by!` does. */
export function found<Row>(row: Row | null | undefined): Row {
  if (!row) throw new RequestError("There is no such record.", { status: 404 });
  return row;
}
