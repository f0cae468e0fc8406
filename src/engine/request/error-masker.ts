import {
  describeMismatch,
  LimitError,
  RequestError,
  SourceError,
  TypeMismatchError,
} from "../../errors/errors.js";
import { InputError, type InputFault } from "../../errors/input-error.js";
import { type ErrorEvent, type Hooks, notify } from "./hooks.js";

/** What a client is told of an error, in GraphQL or REST. */
export interface PublicError {
  readonly status: number;
  readonly code: string;
  readonly message: string;
  /** Finds a server fault in the log. */
  readonly id?: string;
  readonly parameter?: string | undefined;
  readonly header?: string | undefined;
  readonly headers?: Readonly<Record<string, string>> | undefined;
  readonly limit?: string | undefined;
  readonly faults?: readonly InputFault[] | undefined;
}

/** A bad column fails every record alike, and the log needs only the first few. */
const MAX_LOGGED = 10;

const SOURCE_FAULTS = {
  502: "A service behind this one failed.",
  503: "The data is not available at the moment.",
  504: "A service behind this one took too long.",
};

/** Turns one request's errors into what its client may know, and logs the server's own errors. */
export class ErrorMasker {
  #id: string | undefined;
  readonly #logged = new Set<unknown>();

  constructor(
    private readonly hooks: Hooks,
    private readonly scope?: unknown,
  ) {}

  mask(error: unknown): PublicError {
    if (error instanceof RequestError) {
      const { status, code, message, parameter, header, headers } = error;
      const limit = error instanceof LimitError ? error.limit : undefined;
      const faults = error instanceof InputError ? error.faults : undefined;
      return { status, code, message, parameter, header, headers, limit, faults };
    }
    const id = this.log(error);
    // Its message holds names from the declarations, and no value but the record's id.
    if (error instanceof TypeMismatchError) {
      const message = error.details.isIdHidden ? describeMismatch(error.details, "a record") : error.message;
      return { status: 500, code: error.code, message, id };
    }
    if (error instanceof SourceError) {
      return { status: error.status, code: error.code, message: SOURCE_FAULTS[error.status], id };
    }
    return { status: 500, code: "INTERNAL_SERVER_ERROR", message: "Something went wrong on the server.", id };
  }

  log(error: unknown): string {
    const id = (this.#id ??= crypto.randomUUID());
    // A client that has left is no fault of the server's.
    if (error instanceof RequestError && error.code === "CLIENT_GONE") return id;
    if (this.#logged.size < MAX_LOGGED && !this.#logged.has(error)) {
      this.#logged.add(error);
      notify(this.hooks.onError ?? logToConsole, { id, error, scope: this.scope as never });
    }
    return id;
  }
}

function logToConsole({ id, error }: ErrorEvent): void {
  console.error(`serigraph: fault ${id}:`, error);
}
