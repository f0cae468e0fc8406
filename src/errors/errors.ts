/** The base of every error that Serigraph throws. `code` is stable; the message is for people. */
export class SerigraphError extends Error {
  override name = "SerigraphError";

  constructor(
    message: string,
    readonly code: string = "INTERNAL_SERVER_ERROR",
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

/** One mistake in what the author declared. */
export interface DeclarationProblem {
  /** The serializer, query or option that holds the mistake. */
  readonly serializer: string;
  readonly field?: string | undefined;
  readonly message: string;
  readonly fix: string;
}

/** The author's mistakes, all of them at once. */
export class DeclarationError extends SerigraphError {
  override name = "DeclarationError";

  constructor(readonly problems: readonly DeclarationProblem[]) {
    super(listProblems(problems), "INVALID_DECLARATION");
  }
}

function listProblems(problems: readonly DeclarationProblem[]): string {
  const lines = problems.map(({ serializer, field, message, fix }) => {
    return `- ${field === undefined ? serializer : `${serializer}.${field}`}: ${message} ${fix}`;
  });
  const count = problems.length === 1 ? "1 mistake" : `${problems.length} mistakes`;
  return [`The declarations have ${count}:`, ...lines].join("\n");
}

export interface RequestErrorOptions extends ErrorOptions {
  /** The HTTP status; 400 by default. */
  readonly status?: number;
  /** Defaults to the name of the status, such as `FORBIDDEN`. */
  readonly code?: string;
  /** The query parameter or argument at fault. */
  readonly parameter?: string | undefined;
  /** The request header at fault. */
  readonly header?: string | undefined;
  /** Response headers, such as `WWW-Authenticate`. */
  readonly headers?: Readonly<Record<string, string>> | undefined;
}

const STATUS_CODES: Readonly<Record<number, string>> = {
  401: "UNAUTHENTICATED",
  403: "FORBIDDEN",
  404: "NOT_FOUND",
  405: "METHOD_NOT_ALLOWED",
  406: "NOT_ACCEPTABLE",
  409: "CONFLICT",
  412: "PRECONDITION_FAILED",
  415: "UNSUPPORTED_MEDIA_TYPE",
  422: "INVALID_INPUT",
  429: "TOO_MANY_REQUESTS",
};

/**
 * An error whose message is sent to the client. Throw one from `scope` or any function of yours.
 *
 * @example throw new RequestError("Sign in first.", { status: 401 });
 */
export class RequestError extends SerigraphError {
  override name = "RequestError";
  readonly status: number;
  readonly parameter: string | undefined;
  readonly header: string | undefined;
  readonly headers: Readonly<Record<string, string>> | undefined;

  constructor(message: string, options: RequestErrorOptions = {}) {
    const status = options.status ?? 400;
    super(message, options.code ?? STATUS_CODES[status] ?? "BAD_REQUEST", options);
    this.status = status;
    this.parameter = options.parameter;
    this.header = options.header;
    this.headers = options.headers;
  }
}

/** A request exceeded `limits[limit]`. */
export class LimitError extends RequestError {
  override name = "LimitError";

  constructor(
    readonly limit: string,
    message: string,
    options: RequestErrorOptions = {},
  ) {
    super(`${message} (limits.${limit}).`, { ...options, code: "LIMIT_EXCEEDED" });
  }
}

/** No adapter of this gateway has the name that was asked for. */
export class UnknownAdapterError extends RequestError {
  override name = "UnknownAdapterError";

  constructor(
    message: string,
    readonly known: readonly string[],
  ) {
    super(`${message} Known adapters: ${known.join(", ")}.`, {
      code: "UNKNOWN_ADAPTER",
      parameter: "adapter",
    });
  }
}

export interface MismatchDetails {
  readonly serializer: string;
  readonly field: string;
  readonly id: string | undefined;
  /** The caller may not see the id, so it is only logged. */
  readonly isIdHidden?: boolean;
  readonly expected: string;
  /** The kind of value, such as "a string". The value itself stays out of messages and logs. */
  readonly found: string;
}

/** A record holds a value that its declared type does not accept. */
export class TypeMismatchError extends SerigraphError {
  override name = "TypeMismatchError";

  constructor(readonly details: MismatchDetails) {
    const { id } = details;
    super(
      describeMismatch(details, id === undefined ? "a record without an id" : `record ${id}`),
      "TYPE_MISMATCH",
    );
  }
}

export function describeMismatch(
  { serializer, field, expected, found }: MismatchDetails,
  record: string,
): string {
  return `${serializer}.${field} of ${record}: expected ${expected}, found ${found}.`;
}

const SOURCE_FAULTS = { 502: "BAD_GATEWAY", 503: "SERVICE_UNAVAILABLE", 504: "GATEWAY_TIMEOUT" } as const;

/** A database or service behind the gateway failed. Clients get only the status, and the message is logged. */
export class SourceError extends SerigraphError {
  override name = "SourceError";

  constructor(
    message: string,
    readonly status: keyof typeof SOURCE_FAULTS,
    options?: ErrorOptions,
  ) {
    super(message, SOURCE_FAULTS[status], options);
  }
}
