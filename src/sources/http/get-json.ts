import { RequestError, SerigraphError, type SourceError } from "../../errors/errors.js";
import { faultOf, type Settings } from "./options.js";
import { readBody } from "./read-body.js";

export interface Answer {
  /** Where it came from, after any redirects. */
  readonly url: URL;
  readonly status: number;
  readonly headers: Headers;
  /** `undefined` where there was no content. */
  readonly body: unknown;
}

export interface Asking {
  readonly headers: Headers;
  /** The credentials in them are the caller's, so it is the caller whom a 401 or 403 refuses. */
  readonly isAsCaller: boolean;
  readonly signal: AbortSignal;
  /** A 404 then means that there is no such record. */
  readonly mayBeMissing: boolean;
}

const BUSY = [408, 429, 502, 503, 504];
const REDIRECTS = [301, 302, 303, 307, 308];
const MAX_REDIRECTS = 5;
const FIRST_DELAY = 100;

/** A fault that may pass. `wait` is what the service asked for with `Retry-After`. */
class PassingFault extends Error {
  constructor(
    readonly fault: SourceError,
    readonly wait?: number,
  ) {
    super(fault.message);
  }
}

/** One GET, repeated with growing pauses while the fault may pass. No pause is longer than the time-out. */
export async function getJson(settings: Settings, url: URL, asking: Asking): Promise<Answer> {
  for (let attempt = 0; ; attempt++) {
    try {
      return await withinTime(settings, asking.signal, (signal) =>
        getOnce(settings, url, { ...asking, signal }),
      );
    } catch (error) {
      if (!(error instanceof PassingFault)) throw error;
      const backOff = Math.min(FIRST_DELAY * 2 ** attempt * (0.5 + Math.random()), settings.timeout);
      const wait = error.wait ?? backOff;
      if (attempt >= settings.retries || wait > settings.timeout) throw error.fault;
      await pause(wait, asking.signal);
    }
  }
}

async function withinTime<T>(
  settings: Settings,
  outer: AbortSignal,
  work: (signal: AbortSignal) => Promise<T>,
): Promise<T> {
  outer.throwIfAborted();
  const call = new AbortController();
  const follow = (): void => call.abort(outer.reason);
  const timer = setTimeout(
    () => call.abort(faultOf(settings, `did not answer within ${settings.timeout} ms.`, 504)),
    settings.timeout,
  );
  outer.addEventListener("abort", follow);
  try {
    return await work(call.signal);
  } catch (error) {
    call.signal.throwIfAborted();
    if (error instanceof SerigraphError || error instanceof PassingFault) throw error;
    throw new PassingFault(faultOf(settings, "cannot be reached, or broke off.", 502, error));
  } finally {
    clearTimeout(timer);
    outer.removeEventListener("abort", follow);
  }
}

async function getOnce(settings: Settings, url: URL, asking: Asking, redirects = 0): Promise<Answer> {
  // Every call passes here, so no header can reach another origin.
  if (url.origin !== settings.url.origin)
    throw faultOf(settings, `points on to another origin, ${url.origin}.`);
  const response = await fetch(url, { headers: asking.headers, signal: asking.signal, redirect: "manual" });
  const { status, headers } = response;
  if (response.ok)
    return { url, status, headers, body: status === 204 ? undefined : await readBody(settings, response) };
  await response.body?.cancel();
  const location = headers.get("location");
  if (REDIRECTS.includes(status) && location !== null && URL.canParse(location, url.href)) {
    if (redirects === MAX_REDIRECTS) throw faultOf(settings, `redirected more than ${MAX_REDIRECTS} times.`);
    return getOnce(settings, new URL(location, url), asking, redirects + 1);
  }
  if ((status === 404 || status === 410) && asking.mayBeMissing)
    return { url, status, headers: new Headers(), body: undefined };
  if ((status === 401 || status === 403) && asking.isAsCaller) {
    const challenge = headers.get("www-authenticate");
    throw new RequestError("A service behind this one refused the request.", {
      status,
      headers: challenge === null ? undefined : { "www-authenticate": challenge },
    });
  }
  const fault = faultOf(settings, `answered ${status}.`, status === 504 ? 504 : 502);
  throw BUSY.includes(status) ? new PassingFault(fault, retryAfter(headers.get("retry-after"))) : fault;
}

/** https://www.rfc-editor.org/rfc/rfc9110#name-retry-after */
function retryAfter(header: string | null): number | undefined {
  const wait = /^[\d.]+$/.test(header ?? "") ? Number(header) * 1000 : Date.parse(header ?? "") - Date.now();
  return Number.isNaN(wait) ? undefined : Math.max(0, wait);
}

/** It ends early if the request does, and the next attempt then stops. */
function pause(milliseconds: number, signal: AbortSignal): Promise<void> {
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
