/**
 * The base class of Serigraph's errors. To tell errors apart, use `code` or `instanceof`, because messages
 * may change between releases.
 *
 * @example
 * try {
 *   gateway.adapters.get("xml");
 * } catch (error) {
 *   if (error instanceof SerigraphError) console.log(error.code);
 * }
 * // => UNKNOWN_ADAPTER
 */
export class SerigraphError extends Error {
  override name = "SerigraphError";

  constructor(
    message: string,
    /** A stable name for the kind of error, such as `LIMIT_EXCEEDED` or `INTERNAL_SERVER_ERROR`. */
    readonly code: string = "INTERNAL_SERVER_ERROR",
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

/** One mistake in what the author declared. */
export interface DeclarationProblem {
  /** The name of the serializer, query or option that has the mistake. */
  readonly serializer: string;
  /** The field or option within it, if the mistake is in one. */
  readonly field?: string | undefined;
  /** What is wrong. */
  readonly message: string;
  /** How to correct it. */
  readonly fix: string;
}

/**
 * Thrown when your serializers or options have mistakes, usually by `createGateway()`. One error lists all of
 * them, each with a fix. Its `code` is `INVALID_DECLARATION`.
 *
 * @example
 * try {
 *   createGateway({ resources: [serializer("Tag", { fields: () => ({ id: t.id }) })] });
 * } catch (error) {
 *   if (error instanceof DeclarationError) console.log(error.problems[0]?.message);
 * }
 * // => A resource needs a source.
 */
export class DeclarationError extends SerigraphError {
  override name = "DeclarationError";

  constructor(
    /** The mistakes that were found. */
    readonly problems: readonly DeclarationProblem[],
  ) {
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
  /** The HTTP status. Defaults to 400. */
  readonly status?: number;
  /**
   * The `code` that the client receives. Common statuses have a default, such as `UNAUTHENTICATED` for 401
   * and `FORBIDDEN` for 403. For the others it is `BAD_REQUEST`.
   */
  readonly code?: string;
  /** The query parameter or argument that caused the error. */
  readonly parameter?: string | undefined;
  /** The request header that caused the error. */
  readonly header?: string | undefined;
  /** Headers to add to the response, such as `WWW-Authenticate`. */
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
 * An error whose message and status are sent to the client. Throw it from `scope`, a query or any other
 * function of yours. If you throw an ordinary `Error`, it is logged and the client gets only a general
 * message.
 *
 * @example
 * function scope(): never {
 *   throw new RequestError("Sign in first.", { status: 401 });
 * }
 * console.log((await traceRequest(createGateway({ resources: [Post], scope }), "/posts")).status);
 * // => 401
 */
export class RequestError extends SerigraphError {
  override name = "RequestError";
  /** The HTTP status of the response. */
  readonly status: number;
  /** The query parameter or argument that caused the error, if any. */
  readonly parameter: string | undefined;
  /** The request header that caused the error, if any. */
  readonly header: string | undefined;
  /** The headers to add to the response, if any. */
  readonly headers: Readonly<Record<string, string>> | undefined;

  /** @param options Besides the options below, it takes `cause`, as `Error` does. */
  constructor(message: string, options: RequestErrorOptions = {}) {
    const status = options.status ?? 400;
    super(message, options.code ?? STATUS_CODES[status] ?? "BAD_REQUEST", options);
    this.status = status;
    this.parameter = options.parameter;
    this.header = options.header;
    this.headers = options.headers;
  }
}

/**
 * Thrown when a request or a call exceeds one of the gateway's `Limits`. Its `code` is `LIMIT_EXCEEDED`, or
 * `SERVICE_UNAVAILABLE` when the gateway is short of memory.
 *
 * @example
 * const small = createGateway({ limits: { responseBytes: 10 } });
 * await small.render(Post, post).catch((error) => {
 *   if (error instanceof LimitError) console.log(error.limit);
 * });
 * // => responseBytes
 */
export class LimitError extends RequestError {
  override name = "LimitError";

  /** @param options The options of a `RequestError`, except that `code` has no effect. */
  constructor(
    /** The name of the limit, such as `"maxPageSize"`. */
    readonly limit: string,
    message: string,
    options: RequestErrorOptions = {},
  ) {
    super(`${message} (limits.${limit}).`, { ...options, code: "LIMIT_EXCEEDED" });
  }
}

/**
 * Thrown when a request or a call names an adapter that the gateway does not have. Its `code` is
 * `UNKNOWN_ADAPTER`.
 *
 * @example
 * await gateway.render(Post, post, { adapter: "xml" }).catch((error) => {
 *   if (error instanceof UnknownAdapterError) console.log(error.known);
 * });
 * // => ["attributes", "embed", "json", "json_api"]
 */
export class UnknownAdapterError extends RequestError {
  override name = "UnknownAdapterError";

  constructor(
    message: string,
    /** The names of the adapters that the gateway has. */
    readonly known: readonly string[],
  ) {
    super(`${message} Known adapters: ${known.join(", ")}.`, {
      code: "UNKNOWN_ADAPTER",
      parameter: "adapter",
    });
  }
}

export interface MismatchDetails {
  /** The name of the serializer. */
  readonly serializer: string;
  /** The name of the field. */
  readonly field: string;
  /** The record's id, if it has one. */
  readonly id: string | undefined;
  /** Whether the caller may not see the id. If so, it is logged but left out of the response. */
  readonly isIdHidden?: boolean;
  /** What the declared type accepts, such as `"decimal"`. */
  readonly expected: string;
  /**
   * The kind of value that was found, such as `"a string"`. The value itself is never in messages or logs.
   */
  readonly found: string;
}

/**
 * Thrown when a record holds a value that its declared type does not accept. Clients get a 500 in REST and a
 * field error in GraphQL, with the code `TYPE_MISMATCH`. To replace the value instead, use `onMismatch`.
 *
 * @example
 * const Tag = serializer("Tag", { fields: () => ({ id: t.id, name: t.string }) });
 * await gateway.render(Tag, { id: 3, name: null }).catch((error) => {
 *   if (error instanceof TypeMismatchError) console.log(error.message);
 * });
 * // => Tag.name of record 3: expected string, found null.
 */
export class TypeMismatchError extends SerigraphError {
  override name = "TypeMismatchError";

  constructor(
    /** Where the value is, and what is wrong with it. */
    readonly details: MismatchDetails,
  ) {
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

/**
 * Thrown when a database or service behind the gateway fails. The message goes to `onError`, and the client
 * gets only the status and a general message. You can throw it from your own sources too.
 *
 * @example
 * source({ list: () => Promise.reject(new SourceError("The search index is rebuilding.", 503)) });
 */
export class SourceError extends SerigraphError {
  override name = "SourceError";

  constructor(
    message: string,
    /** The HTTP status: 502 if the source failed, 503 if it is unavailable, or 504 if it timed out. */
    readonly status: keyof typeof SOURCE_FAULTS,
    options?: ErrorOptions,
  ) {
    super(message, SOURCE_FAULTS[status], options);
  }
}
