import type { IncomingMessage, ServerResponse } from "node:http";
import { clientGone, type HttpRequest } from "../http/message.js";

/** What frameworks add to a request. */
export interface FrameworkRequest extends IncomingMessage {
  /** What a body parser made of the body. */
  readonly body?: unknown;
  /** Where Express mounted the handler. */
  readonly baseUrl?: string;
}

export function toHttpRequest(request: FrameworkRequest, response: ServerResponse): HttpRequest {
  // A request meant for a proxy has the whole URL as its target.
  const url = request.url?.startsWith("/")
    ? request.url
    : (request.url ?? "/").replace(/^\w+:\/\/[^/?]*/, "");
  const origin = (): string =>
    `${"encrypted" in request.socket ? "https" : "http"}://${request.headers.host ?? "localhost"}`;
  // A parser has undone the body's coding and charset, and its length is no longer what was declared.
  const isParsed = request.readableEnded && request.body !== undefined;
  return {
    method: request.method ?? "GET",
    url,
    mountPath: request.baseUrl,
    origin: () => ({ url: origin(), isTrusted: false }),
    header(name) {
      const lower = name.toLowerCase();
      const value = Object.hasOwn(request.headers, lower) ? request.headers[lower] : undefined;
      if (isParsed && lower === "content-encoding") return undefined;
      if (isParsed && lower === "content-type" && !Buffer.isBuffer(request.body))
        return (value as string | undefined)?.split(";")[0];
      return Array.isArray(value) ? value.join(", ") : value;
    },
    body: () => (isParsed ? [bytesOf(request.body)] : chunksOf(request)),
    toRequest() {
      const headers = Object.entries(request.headers).flatMap(([name, value]) =>
        name.startsWith(":") ? [] : [[name, String(value)] as [string, string]],
      );
      const whole = (request.baseUrl ?? "") + url;
      const base = URL.canParse(origin()) ? new URL(origin()).origin : "http://localhost";
      return new Request(base + whole, { method: request.method, headers });
    },
    onAbort(listener) {
      const abort = (): void => listener(clientGone());
      if (response.destroyed) abort();
      response.on("close", abort);
      return () => response.off("close", abort);
    },
  };
}

function bytesOf(body: unknown): Uint8Array {
  return body instanceof Uint8Array
    ? body
    : Buffer.from(typeof body === "string" ? body : JSON.stringify(body));
}

/** A body that is refused half-way must leave the socket open for the refusal. */
async function* chunksOf(request: IncomingMessage): AsyncIterable<Uint8Array> {
  try {
    yield* request.iterator({ destroyOnReturn: false }) as AsyncIterable<Uint8Array>;
  } catch {
    throw clientGone();
  }
}
