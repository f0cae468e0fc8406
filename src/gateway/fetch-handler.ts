import type { UnsentResponse } from "../engine/request/unsent-response.js";
import { SerigraphError } from "../errors/errors.js";
import { clientClosedError, type HttpRequest, type HttpResponse } from "../http/message.js";
import { toHeaders } from "./fallback-headers.js";

export type HttpHandler = (request: HttpRequest) => Promise<HttpResponse>;

/** A longer body is handed over in pieces, so that a client that does not read it is noticed. */
const MAX_COPIED_BYTES = 1024 * 1024;
const PIECE_BYTES = 128 * 1024;

/** Not every runtime has it. */
const abandoned =
  typeof FinalizationRegistry === "function"
    ? new FinalizationRegistry<UnsentResponse>((unsent) => unsent.release())
    : undefined;

export async function handleFetch(handle: HttpHandler, request: Request): Promise<Response> {
  const url = new URL(request.url);
  const response = await handle({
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
  const { status, headers, body, release, stream, unsent, rawHeaders } = response;
  if (rawHeaders)
    return new Response(stream ? toReadableStream(response) : null, {
      status,
      headers: toHeaders(rawHeaders),
    });
  if (body) headers["content-length"] = String(body.length);
  if (request.method !== "HEAD" && (stream || (unsent && body!.length > MAX_COPIED_BYTES)))
    return new Response(toReadableStream(response), { status, headers });
  // The pooled buffer is reused by the next request, so the response gets a copy.
  const content = request.method === "HEAD" ? null : (body?.slice() ?? null);
  unsent?.release();
  release?.();
  return new Response(content, { status, headers });
}

export function assertUnread(request: Request): void {
  if (!request.bodyUsed) return;
  throw new SerigraphError(
    "The request's body has been read already. Give the gateway a clone: `request.clone()` before reading it, or Hono's `cloneRawRequest`.",
  );
}

export async function* chunksOf(request: Request): AsyncIterable<Uint8Array> {
  assertUnread(request);
  try {
    yield* (request.body ?? []) as AsyncIterable<Uint8Array>;
  } catch {
    throw clientClosedError();
  }
}

/** The response counts as the gateway's memory until the stream has been read, cancelled or collected. */
function toReadableStream({ stream, body, release, unsent }: HttpResponse): ReadableStream<Uint8Array> {
  const sending = new Sending(stream?.[Symbol.asyncIterator]() ?? piecesOf(body!, release), unsent);
  const readable = new ReadableStream(sending);
  if (unsent) abandoned?.register(readable, unsent);
  return readable;
}

/** It keeps no reference to its stream, which could then never be collected. */
class Sending {
  #chunks: AsyncIterator<Uint8Array> | Iterator<Uint8Array> | undefined;

  constructor(
    chunks: AsyncIterator<Uint8Array> | Iterator<Uint8Array>,
    private readonly unsent: UnsentResponse | undefined,
  ) {
    this.#chunks = chunks;
    if (unsent) unsent.onEvict = () => void this.cancel();
  }

  async pull(controller: ReadableStreamDefaultController<Uint8Array>): Promise<void> {
    if (!this.#chunks)
      throw new SerigraphError("The response was not read in time, and its memory was needed.");
    const next = await this.#chunks.next();
    if (next.done) controller.close();
    else controller.enqueue(next.value);
  }

  async cancel(): Promise<void> {
    const chunks = this.#chunks;
    this.#chunks = undefined;
    this.unsent?.release();
    await chunks?.return?.();
  }
}

function* piecesOf(body: Uint8Array, release: HttpResponse["release"]): Iterator<Uint8Array> {
  for (let at = 0; at < body.length; at += PIECE_BYTES) yield body.slice(at, at + PIECE_BYTES);
  release?.();
}
