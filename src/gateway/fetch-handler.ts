import { SerigraphError } from "../errors/errors.js";
import { clientClosedError, type HttpRequest, type HttpResponse } from "../http/message.js";

export type HttpHandler = (request: HttpRequest) => Promise<HttpResponse>;

export async function handleFetch(handle: HttpHandler, request: Request): Promise<Response> {
  const url = new URL(request.url);
  const { status, headers, body, release, stream } = await handle({
    method: request.method,
    url: url.pathname + url.search,
    // A request that came over a socket has a Host header, and its URL was made from that.
    origin: () => ({ url: url.origin, isTrusted: !request.headers.has("host") }),
    header: (name) => request.headers.get(name) ?? undefined,
    body: () => chunksOf(request),
    toRequest: () => request,
    get aborted() {
      return request.signal.aborted;
    },
    get reason() {
      return clientClosedError();
    },
  });
  if (body) headers["content-length"] = String(body.length);
  // The pooled buffer is reused by the next request, so the response gets a copy.
  const content =
    request.method === "HEAD" ? null : stream ? toReadableStream(stream) : (body?.slice() ?? null);
  release?.();
  return new Response(content, { status, headers });
}

async function* chunksOf(request: Request): AsyncIterable<Uint8Array> {
  if (request.bodyUsed) {
    throw new SerigraphError(
      "The request's body has been read already. Give the gateway a clone: `request.clone()` before reading it, or Hono's `cloneRawRequest`.",
    );
  }
  try {
    yield* (request.body ?? []) as AsyncIterable<Uint8Array>;
  } catch {
    throw clientClosedError();
  }
}

function toReadableStream(chunks: AsyncIterable<Uint8Array>): ReadableStream<Uint8Array> {
  const iterator = chunks[Symbol.asyncIterator]();
  return new ReadableStream({
    async pull(controller) {
      const next = await iterator.next();
      if (next.done) controller.close();
      else controller.enqueue(next.value);
    },
    cancel: async () => void (await iterator.return?.()),
  });
}
