import { RequestError } from "./errors.js";

/** The location of a value within a body or an argument. */
export type InputPath = readonly (string | number)[];

/**
 * One problem with the input of a write, as listed in the `faults` of an `InputError`.
 *
 * @example
 * const fault: InputFault = { path: ["title"], code: "TAKEN", status: 409, message: "That title is in use." };
 * console.log(new InputError([fault]).status);
 * // => 409
 */
export interface InputFault {
  /** The keys and indexes that lead to the value in the request body or the arguments. */
  readonly path: InputPath;
  /**
   * The kind of problem, such as `REQUIRED`, `INVALID`, `UNKNOWN_FIELD`, `READ_ONLY`, `FORBIDDEN`,
   * `NOT_FOUND` or `TAKEN`.
   */
  readonly code: string;
  /**
   * The HTTP status for this problem. The response has the first of 400, 403, 409, 404 and 422 that any fault
   * has.
   */
  readonly status: number;
  /** What is wrong, in words for the client. */
  readonly message: string;
}

/** In order of precedence: the response gets the first of these statuses that any fault has. */
const STATUSES = [400, 403, 409, 404, 422];
export const MAX_FAULTS = 100;
const MAX_IN_MESSAGE = 5;

/**
 * Thrown when the input of a write, or of `gateway.parse()`, is rejected. It lists each problem with its
 * place in the input. You can throw it from your own mutations too.
 *
 * @example
 * await gateway.parse(Post, { title: 5 }).catch((error) => {
 *   if (error instanceof InputError) console.log(error.faults[0]?.message);
 * });
 * // => title: expected string, found a number.
 */
export class InputError extends RequestError {
  override name = "InputError";
  /** The problems that were found, up to 100. */
  readonly faults: readonly InputFault[];

  constructor(faults: readonly InputFault[], options?: ErrorOptions) {
    const messages = faults.slice(0, MAX_IN_MESSAGE).map(({ message }) => message);
    const more = faults.length > MAX_IN_MESSAGE ? ` And ${faults.length - MAX_IN_MESSAGE} more.` : "";
    super(messages.join(" ") + more, {
      ...options,
      status: STATUSES.find((status) => faults.some((fault) => fault.status === status)),
    });
    this.faults = faults.slice(0, MAX_FAULTS).map((fault) => ({ ...fault }));
  }
}

export function throwIfFaults(faults: readonly InputFault[]): void {
  if (faults.length > 0) throw new InputError(faults);
}

/** Reads every item, and throws the faults of all of them together. */
export function readEach<Item, Result>(
  items: readonly Item[],
  read: (item: Item, index: number) => Result,
): Result[] {
  const results: Result[] = [];
  const faults: InputFault[] = [];
  for (let index = 0; index < items.length && faults.length < MAX_FAULTS; index++) {
    try {
      results.push(read(items[index]!, index));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      faults.push(...error.faults);
    }
  }
  throwIfFaults(faults);
  return results;
}

export function invalid(path: InputPath, message: string, code = "INVALID", status = 422): InputFault {
  return { path, code, status, message };
}

/** The body does not have the shape that its format prescribes. */
export function malformed(path: InputPath, message: string): InputFault {
  return invalid(path, message, "BAD_REQUEST", 400);
}
