import { ErrorMasker } from "../engine/request/error-masker.js";
import type { Runtime } from "../engine/request/runtime.js";
import { SerigraphError, SourceError } from "../errors/errors.js";
import type { Place, Problems } from "../errors/problems.js";
import {
  clientClosedError,
  type HeaderList,
  type HttpRequest,
  type HttpResponse,
  type RawBody,
  type RawRequest,
  type UpstreamRequest,
  type UpstreamResponse,
} from "../http/message.js";
import type { Awaitable } from "../util/promises.js";
import { callFunction, rawRequestOf } from "./fallback-fetch.js";
import { endToEnd, LOOP_HEADER, upstreamHeaders, without } from "./fallback-headers.js";

/**
 * Where a gateway sends the requests that it has no route for: the origin of another server, or a function that
 * answers them.
 */
export type Fallback = string | ((request: Request) => Awaitable<Response>);

const SAFE_METHODS = ["GET", "HEAD", "OPTIONS"];
const TIMED_OUT = ["ETIMEDOUT", "UND_ERR_CONNECT_TIMEOUT", "UND_ERR_HEADERS_TIMEOUT"];

export function checkFallback(place: Place, fallback: unknown, problems: Problems): void {
  if (fallback === undefined || typeof fallback === "function") return;
  const url = typeof fallback === "string" && URL.canParse(fallback) ? new URL(fallback) : undefined;
  // The value is not quoted, since it may hold a password.
  if (url?.protocol !== "http:" && url?.protocol !== "https:") {
    problems.add(
      place,
      "`fallback` must be an http or https origin, or a function.",
      'Give the old server\'s origin as a string, such as "http://127.0.0.1:3000".',
    );
  } else if (url.href !== `${url.origin}/`) {
    problems.add(
      place,
      "`fallback` cannot have a path, a query or credentials.",
      `Use "${url.origin}", or a function that changes the request.`,
    );
  }
}

/** Returns a function that forwards a request. Its `body` is for a request whose body has been read already. */
export function createFallback(
  fallback: Fallback,
  runtime: Runtime,
): (request: HttpRequest, body?: Uint8Array) => Promise<HttpResponse> {
  const origin = typeof fallback === "string" ? new URL(fallback) : undefined;
  const name = origin ? `The fallback ${origin.origin}` : "The fallback function";
  // Made on first use, because some runtimes give no random numbers at start-up.
  let gatewayId: string | undefined;

  const send = (
    request: HttpRequest,
    raw: RawRequest,
    upstream: UpstreamRequest,
  ): Promise<UpstreamResponse> =>
    typeof fallback === "string"
      ? raw.transport(origin!, upstream)
      : callFunction(fallback, request.origin().url, upstream);

  return async (request, bytes) => {
    gatewayId ??= crypto.randomUUID();
    if (request.header(LOOP_HEADER)?.includes(gatewayId))
      throw new SourceError(`${name} leads back to this gateway. Point \`fallback\` at the old server.`, 502);
    const raw = request.toRaw?.() ?? rawRequestOf(request.toRequest());
    if (raw.signal.aborted) throw clientClosedError();
    const body = bodyOf(request, raw, bytes);
    const call = new Call(request, raw.signal);
    const { method } = request;
    const response = await call.wait(
      send(request, raw, {
        method,
        target: raw.target,
        headers: upstreamHeaders({ request, raw, body, origin, gatewayId }),
        body: body?.content,
        isRepeatable: !body && SAFE_METHODS.includes(method),
        signal: call.signal,
      }),
      `${name} did not answer`,
    );
    const log = (error: unknown): void => void new ErrorMasker(runtime.hooks).log(error);
    const rawHeaders = endToEnd(response.headers);
    if (!response.body) call.finish();
    const stream = response.body && call.stream(response.body, `${name} broke off its response`, log);
    return { status: response.status, headers: toRecord(rawHeaders), rawHeaders, stream };
  };
}

function bodyOf(request: HttpRequest, raw: RawRequest, bytes: Uint8Array | undefined): RawBody | undefined {
  // Bytes that were rebuilt from a parser's result may differ from those that the client sent.
  if (!bytes || request.parsedBody?.()) return raw.body();
  return bytes.length > 0 ? { content: bytes } : undefined;
}

/** The explorer shows these to a script, which must not see cookies. */
function toRecord(headers: HeaderList): Record<string, string> {
  return Object.fromEntries(
    without(headers, ["set-cookie"]).map(([name, value]) => [name.toLowerCase(), value]),
  );
}

/** One forwarded request. It is aborted when the client leaves or stops reading, and when it fails. */
class Call {
  readonly #controller = new AbortController();
  readonly signal = this.#controller.signal;
  #reject: ((error: unknown) => void) | undefined;

  constructor(
    /** Kept because, in Node, the signal of a `Request` that has been collected no longer aborts. */
    readonly request: HttpRequest,
    private readonly client: AbortSignal,
  ) {
    client.addEventListener("abort", this.#abort);
  }

  /** Does not rely on `work` to notice the abort: a user's function may never settle. */
  wait<T>(work: Promise<T>, failure: string): Promise<T> {
    return new Promise((resolve, reject) => {
      this.#reject = reject;
      if (this.signal.aborted) reject(clientClosedError());
      work.then(resolve, (error: unknown) => {
        reject(this.request.aborted ? clientClosedError() : toFault(error, failure));
        this.#abort();
      });
    });
  }

  /** Not a generator, whose `return` would wait for the next chunk. A stream of events may not send one for hours. */
  stream(
    body: AsyncIterable<Uint8Array>,
    failure: string,
    log: (error: unknown) => void,
  ): AsyncIterable<Uint8Array> {
    const chunks = body[Symbol.asyncIterator]();
    const iterator: AsyncIterator<Uint8Array> = {
      next: async () => {
        try {
          const next = await this.wait(chunks.next(), failure);
          if (next.done) this.finish();
          return next;
        } catch (error) {
          if (error instanceof SourceError) log(error);
          throw error;
        }
      },
      return: () => {
        this.#abort();
        return Promise.resolve({ done: true, value: undefined });
      },
    };
    return { [Symbol.asyncIterator]: () => iterator };
  }

  finish(): void {
    this.client.removeEventListener("abort", this.#abort);
  }

  readonly #abort = (): void => {
    const reason = clientClosedError();
    this.finish();
    this.#reject?.(reason);
    this.#controller.abort(reason);
  };
}

function toFault(error: unknown, failure: string): Error {
  // `fetch` wraps the error that says what happened.
  const cause = error instanceof TypeError && error.cause instanceof Error ? error.cause : error;
  if (cause instanceof SerigraphError) return cause;
  const { code = "", message = "" } = (cause ?? {}) as { code?: string; message?: string };
  const status = TIMED_OUT.includes(code) ? 504 : 502;
  return new SourceError(`${failure}: ${message || code || String(cause)}`, status, { cause: error });
}
