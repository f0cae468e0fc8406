import { RequestError, SerigraphError, type SourceError } from "../../errors/errors.js";
import type { SourceContext } from "../contract/source.js";
import { upstreamError, type Settings } from "./options.js";
import { readBody } from "./read-body.js";

export interface UpstreamResponse {
  /** Where it came from, after any redirects. */
  readonly url: URL;
  readonly status: number;
  readonly headers: Headers;
  /** `undefined` where there was no content. */
  readonly body: unknown;
}

export interface FetchOptions {
  readonly headers: Headers;
  /** The headers carry the caller's credentials, so a 401 or 403 is passed on to the caller. */
  readonly usesCallerCredentials: boolean;
  readonly signal: AbortSignal;
  readonly countBytes: SourceContext["countBytes"];
  /** A 404 then means that there is no such record. */
  readonly mayBeMissing: boolean;
}

const RETRYABLE_STATUSES = [408, 429, 502, 503, 504];
const REDIRECTS = [301, 302, 303, 307, 308];
const MAX_REDIRECTS = 5;
const INITIAL_BACKOFF_MS = 100;

/** A transient failure. `delay` comes from the service's `Retry-After` header. */
class RetryableError extends Error {
  constructor(
    readonly sourceError: SourceError,
    readonly delay?: number,
  ) {
    super(sourceError.message);
  }
}

/** One GET, retried with exponential backoff on transient failures. No delay is longer than the timeout. */
export async function getJson(
  settings: Settings,
  url: URL,
  options: FetchOptions,
): Promise<UpstreamResponse> {
  for (let attempt = 0; ; attempt++) {
    try {
      return await withTimeout(settings, options.signal, (signal) =>
        getOnce(settings, url, { ...options, signal }),
      );
    } catch (error) {
      if (!(error instanceof RetryableError)) throw error;
      const backoff = Math.min(INITIAL_BACKOFF_MS * 2 ** attempt * (0.5 + Math.random()), settings.timeout);
      const delay = error.delay ?? backoff;
      if (attempt >= settings.retries || delay > settings.timeout) throw error.sourceError;
      await sleep(delay, options.signal);
    }
  }
}

async function withTimeout<T>(
  settings: Settings,
  outer: AbortSignal,
  work: (signal: AbortSignal) => Promise<T>,
): Promise<T> {
  outer.throwIfAborted();
  const call = new AbortController();
  const forwardAbort = (): void => call.abort(outer.reason);
  const timer = setTimeout(
    () => call.abort(upstreamError(settings, `did not answer within ${settings.timeout} ms.`, 504)),
    settings.timeout,
  );
  outer.addEventListener("abort", forwardAbort);
  try {
    return await work(call.signal);
  } catch (error) {
    call.signal.throwIfAborted();
    if (error instanceof SerigraphError || error instanceof RetryableError) throw error;
    throw new RetryableError(upstreamError(settings, "cannot be reached, or broke off.", 502, error));
  } finally {
    clearTimeout(timer);
    outer.removeEventListener("abort", forwardAbort);
  }
}

async function getOnce(
  settings: Settings,
  url: URL,
  options: FetchOptions,
  redirects = 0,
): Promise<UpstreamResponse> {
  // Every call passes here, so no header can reach another origin.
  if (url.origin !== settings.url.origin)
    throw upstreamError(settings, `points on to another origin, ${url.origin}.`);
  const response = await fetch(url, { headers: options.headers, signal: options.signal, redirect: "manual" });
  const { status, headers } = response;
  if (response.ok)
    return {
      url,
      status,
      headers,
      body: status === 204 ? undefined : await readBody(settings, response, options.countBytes),
    };
  await response.body?.cancel();
  const location = headers.get("location");
  if (REDIRECTS.includes(status) && location !== null && URL.canParse(location, url.href)) {
    if (redirects === MAX_REDIRECTS)
      throw upstreamError(settings, `redirected more than ${MAX_REDIRECTS} times.`);
    return getOnce(settings, new URL(location, url), options, redirects + 1);
  }
  if ((status === 404 || status === 410) && options.mayBeMissing)
    return { url, status, headers: new Headers(), body: undefined };
  if ((status === 401 || status === 403) && options.usesCallerCredentials) {
    const challenge = headers.get("www-authenticate");
    throw new RequestError("A service behind this one refused the request.", {
      status,
      headers: challenge === null ? undefined : { "www-authenticate": challenge },
    });
  }
  const sourceError = upstreamError(settings, `answered ${status}.`, status === 504 ? 504 : 502);
  throw RETRYABLE_STATUSES.includes(status)
    ? new RetryableError(sourceError, retryAfter(headers.get("retry-after")))
    : sourceError;
}

/** https://www.rfc-editor.org/rfc/rfc9110#name-retry-after */
function retryAfter(header: string | null): number | undefined {
  const delay = /^[\d.]+$/.test(header ?? "") ? Number(header) * 1000 : Date.parse(header ?? "") - Date.now();
  return Number.isNaN(delay) ? undefined : Math.max(0, delay);
}

/** Resolves early on abort, and the next attempt then throws. */
function sleep(milliseconds: number, signal: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    const end = (): void => {
      clearTimeout(timer);
      signal.removeEventListener("abort", end);
      resolve();
    };
    const timer = setTimeout(end, milliseconds);
    signal.addEventListener("abort", end);
  });
}
