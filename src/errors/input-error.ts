import { RequestError } from "./errors.js";

/** The location of a value within a body or an argument. */
export type InputPath = readonly (string | number)[];

export interface InputFault {
  readonly path: InputPath;
  /** Such as `REQUIRED`, `INVALID`, `UNKNOWN_FIELD`, `READ_ONLY`, `FORBIDDEN`, `NOT_FOUND` or `TAKEN`. */
  readonly code: string;
  readonly status: number;
  readonly message: string;
}

/** In order of precedence: the response gets the first of these statuses that any fault has. */
const STATUSES = [400, 403, 409, 404, 422];
export const MAX_FAULTS = 100;
const MAX_IN_MESSAGE = 5;

/** All that is wrong with the input of a write. Nothing was written. */
export class InputError extends RequestError {
  override name = "InputError";
  readonly faults: readonly InputFault[];

  constructor(faults: readonly InputFault[], options?: ErrorOptions) {
    const messages = faults.slice(0, MAX_IN_MESSAGE).map(({ message }) => message);
    const more = faults.length > MAX_IN_MESSAGE ? ` And ${faults.length - MAX_IN_MESSAGE} more.` : "";
    super(messages.join(" ") + more, {
      ...options,
      status: STATUSES.find((status) => faults.some((fault) => fault.status === status)),
    });
    this.faults = faults.slice(0, MAX_FAULTS);
  }
}

export function throwIfFaults(faults: readonly InputFault[]): void {
  if (faults.length > 0) throw new InputError(faults);
}

export function invalid(path: InputPath, message: string, code = "INVALID", status = 422): InputFault {
  return { path, code, status, message };
}

/** The body does not have the shape that its format prescribes. */
export function malformed(path: InputPath, message: string): InputFault {
  return invalid(path, message, "BAD_REQUEST", 400);
}
