import { RequestError, SourceError } from "../../errors/errors.js";
import type { Settings } from "./options.js";

export interface Answer {
  /** Where it came from, after any redirects. */
  readonly url: URL;
  readonly headers: Headers;
  /** `undefined` where there was no content. */
  readonly body: unknown;
}

export interface Asking {
  readonly headers: Headers;
  readonly signal: AbortSignal;
  /** A 404 then means that there is no such record. */
  readonly mayBeMissing: boolean;
}

const BUSY = [408, 429, 502, 503, 504];
const REDIRECTS = [301, 302, 303, 307, 308];
const MOST_REDIRECTS = 5;
const FIRST_DELAY = 100;

/** A fault that may pass. `wait` is what the service asked for with `Retry-After`. */
class PassingFault extends SourceError {
  wait: number | undefined;
}

export function faultOf(
  { name }: Settings,
  message: string,
  status: 502 | 504 = 502,
  cause?: unknown,
): SourceError {
  return new SourceError(`The service at ${name} ${message}`, status, { cause });
}

/** One GET, repeated with growing pauses while the fault may pass. */
export async function getJson(settings: Settings, url: URL, asking: Asking): Promise<Answer> {
  for (let attempt = 0; ; attempt++) {
    try {
      return await withinTime(settings, asking.signal, (signal) =>
        getOnce(settings, url, { ...asking, signal }),
      );
    } catch (error) {
      if (!(error instanceof PassingFault) || attempt >= settings.retries) throw error;
      const wait = error.wait ?? FIRST_DELAY * 2 ** attempt * (0.5 + Math.random());
      if (wait > settings.timeout) throw error;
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
    if (error instanceof SourceError || error instanceof RequestError) throw error;
    throw new PassingFault(`The service at ${settings.name} cannot be reached.`, 502, { cause: error });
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
    return { url, headers, body: status === 204 ? undefined : await readJson(settings, response) };
  await response.body?.cancel();
  const location = headers.get("location");
  if (
    REDIRECTS.includes(status) &&
    location !== null &&
    URL.canParse(location, url.href) &&
    redirects < MOST_REDIRECTS
  ) {
    return getOnce(settings, new URL(location, url), asking, redirects + 1);
  }
  if ((status === 404 || status === 410) && asking.mayBeMissing)
    return { url, headers: new Headers(), body: undefined };
  // It is the caller's own credentials that were refused.
  if ((status === 401 || status === 403) && settings.forwardHeaders?.length) {
    throw new RequestError("A service behind this one refused the request.", { status });
  }
  const Fault = BUSY.includes(status) ? PassingFault : SourceError;
  const fault = new Fault(`The service at ${settings.name} answered ${status}.`, status === 504 ? 504 : 502);
  throw Object.assign(fault, { wait: retryAfter(headers.get("retry-after")) });
}

async function readJson(settings: Settings, response: Response): Promise<unknown> {
  const chunks: Uint8Array[] = [];
  let length = 0;
  for await (const chunk of (response.body ?? []) as AsyncIterable<Uint8Array>) {
    length += chunk.length;
    if (length > settings.maxResponseBytes)
      throw faultOf(settings, `sent more than maxResponseBytes, ${settings.maxResponseBytes}.`);
    chunks.push(chunk);
  }
  try {
    const charset = /charset\s*=\s*"?([\w-]+)/i.exec(response.headers.get("content-type") ?? "")?.[1];
    const decoder = new TextDecoder(charset, { fatal: true });
    const text = chunks.map((chunk) => decoder.decode(chunk, { stream: true })).join("") + decoder.decode();
    return JSON.parse(withLongIntegersQuoted(text));
  } catch (error) {
    throw faultOf(settings, "did not send JSON.", 502, error);
  }
}

/** `JSON.parse` would round an id beyond 2^53 into that of another record. */
function withLongIntegersQuoted(json: string): string {
  if (!/[:[,\s-]\d{16}/.test(json)) return json;
  return json.replace(/"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g, (token) =>
    /^-?\d+$/.test(token) && !Number.isSafeInteger(Number(token)) ? `"${token}"` : token,
  );
}

/** https://www.rfc-editor.org/rfc/rfc9110#name-retry-after */
function retryAfter(header: string | null): number | undefined {
  const wait = /^\d+$/.test(header ?? "") ? Number(header) * 1000 : Date.parse(header ?? "") - Date.now();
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
