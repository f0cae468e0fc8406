import { RequestError, SerigraphError } from "../errors/errors.js";
import type { RawRequest, UpstreamRequest, UpstreamResponse } from "../http/message.js";
import { type Awaitable, ignore } from "../util/promises.js";
import { toHeaders, tokensOf, without } from "./fallback-headers.js";
import { assertUnread, chunksOf } from "./fetch-handler.js";

/** `fetch` decodes these, but leaves the headers that describe the encoded body. Before Node 24, it knows no zstd. */
const DECODED = ["gzip", "x-gzip", "deflate", "br"].concat(
  /^[56]\./.test((globalThis as Partial<typeof globalThis>).process?.versions?.undici ?? "") ? [] : "zstd",
);
const CLOSED = ["UND_ERR_SOCKET", "ECONNRESET", "EPIPE"];
const BODILESS_STATUSES = [204, 205, 304];

/** The DOM's types lack `duplex`. */
type Init = RequestInit & { headers: Headers; duplex: "half" };

/** In Node, the signal of a `Request` stops following its source once the `Request` has been collected. */
const retained = new WeakMap<AbortSignal, Request>();

export function rawRequestOf(request: Request): RawRequest {
  const { pathname, search } = new URL(request.url);
  return {
    target: pathname + search,
    headers: [...request.headers],
    address: undefined,
    signal: request.signal,
    body() {
      assertUnread(request);
      const isEmpty = !request.body || request.headers.get("content-length") === "0";
      return isEmpty ? undefined : { content: chunksOf(request) };
    },
    transport: sendWithFetch,
  };
}

async function sendWithFetch(origin: URL, request: UpstreamRequest): Promise<UpstreamResponse> {
  const init = toInit(request);
  init.headers.delete("host");
  // A compressed body would only be decoded again.
  init.headers.set("accept-encoding", "identity");
  const send = (): Promise<Response> => fetch(urlOf(origin.origin, request), init);
  const response = await send().catch((error: unknown) => {
    // The server may have closed an idle connection just as it was reused.
    const code = (error as { cause?: { code?: string } } | undefined)?.cause?.code ?? "";
    if (request.isRepeatable && CLOSED.includes(code)) return send();
    throw error;
  });
  return fromResponse(response, request);
}

/** `origin` is the one that the client claims, which may be no URL at all. */
export async function callFunction(
  answer: (request: Request) => Awaitable<Response>,
  origin: string,
  request: UpstreamRequest,
): Promise<UpstreamResponse> {
  const base = URL.canParse(origin) ? new URL(origin).origin : "http://localhost";
  const given = new Request(urlOf(base, request), toInit(request));
  retained.set(request.signal, given);
  const response = (await answer(given)) as Response | undefined;
  // Some servers replace the global `Response`, so `instanceof` cannot tell.
  if (typeof response?.status !== "number" || typeof response.headers?.get !== "function")
    throw new SerigraphError("The `fallback` function must return a Response.");
  if (response.bodyUsed)
    throw new SerigraphError("The `fallback` function returned a Response that has been read.");
  return fromResponse(response, request);
}

/** Joined as text: resolving a target such as `//other/` against the origin would lead to another host. */
function urlOf(origin: string, { target }: UpstreamRequest): string {
  // A URL would turn a backslash in the path into a slash, which makes it another route.
  const escaped = target.replace(/^[^?]*/, (path) => path.replaceAll("\\", "%5C"));
  return origin + (escaped.startsWith("/") ? escaped : `/${escaped}`);
}

function toInit({ method, headers, body, signal }: UpstreamRequest): Init {
  if (method === "TRACE" || (body && (method === "GET" || method === "HEAD")))
    throw new RequestError(`A ${method} request${body ? " with a body" : ""} cannot be forwarded.`);
  const content = body instanceof Uint8Array ? new Uint8Array(body) : body && toStream(body);
  return { method, headers: toHeaders(headers), body: content, duplex: "half", redirect: "manual", signal };
}

function toStream(body: AsyncIterable<Uint8Array>): ReadableStream<Uint8Array> {
  const chunks = body[Symbol.asyncIterator]();
  return new ReadableStream({
    async pull(controller) {
      const next = await chunks.next();
      if (next.done) controller.close();
      else controller.enqueue(next.value);
    },
    cancel: () => void chunks.return?.().catch(ignore),
  });
}

function fromResponse(response: Response, { method, signal }: UpstreamRequest): UpstreamResponse {
  const { status, body } = response;
  const reader = (body as ReadableStream<Uint8Array> | null)?.getReader();
  const cancel = (): void => void reader?.cancel().catch(ignore);
  const hasBody = method !== "HEAD" && !BODILESS_STATUSES.includes(status);
  if (!hasBody || signal.aborted) cancel();
  else signal.addEventListener("abort", cancel);
  if (status < 200 || status > 599) throw new Error(`A Response cannot have the status ${status}.`);

  const headers = [...response.headers];
  const codings = tokensOf(headers, "content-encoding");
  // Only a response that came from `fetch` has a URL.
  const isDecoded =
    Boolean(response.url) && codings.length > 0 && codings.every((each) => DECODED.includes(each));
  return {
    status,
    headers: isDecoded ? without(headers, ["content-encoding", "content-length"]) : headers,
    body: hasBody && reader ? chunksFrom(reader) : undefined,
  };
}

async function* chunksFrom(reader: ReadableStreamDefaultReader<Uint8Array>): AsyncIterable<Uint8Array> {
  for (let next = await reader.read(); !next.done; next = await reader.read()) yield next.value;
}
