import type { IncomingMessage, ServerResponse } from "node:http";
import { SerigraphError } from "../errors/errors.js";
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
  const origin = (): string => {
    // HTTP/2 has `:authority` in place of `Host`, and HTTP/1.0 may have neither.
    const host = request.headers.host ?? request.headers[":authority"] ?? "";
    return `${"encrypted" in request.socket ? "https" : "http"}://${String(host)}`;
  };
  const isParsed = request.readableEnded && request.body !== undefined;
  return {
    method: request.method ?? "GET",
    url,
    mountPath: request.baseUrl,
    origin: () => ({ url: origin(), isTrusted: false }),
    header(name) {
      const lower = name.toLowerCase();
      const value = Object.hasOwn(request.headers, lower) ? request.headers[lower] : undefined;
      // A parser has decompressed the body.
      if (isParsed && lower === "content-encoding") return undefined;
      return Array.isArray(value) ? value.join(", ") : value;
    },
    body: (most) => (isParsed ? [bytesOf(request.body)] : chunksOf(request, most)),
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

/** A parser has decoded the text, so a byte-order mark overrules the charset that the request declared. */
function bytesOf(body: unknown): Uint8Array {
  if (body instanceof Uint8Array) return body;
  return Buffer.from(`\ufeff${typeof body === "string" ? body : JSON.stringify(body)}`);
}

/** A body that is refused half-way must leave the socket open for the refusal. */
function chunksOf(request: IncomingMessage, most: number): Promise<Uint8Array[]> {
  if (request.readableDidRead && request.readableEnded) {
    throw new SerigraphError(
      "The request's body has been read already. Put the handler before the body parser, or set `request.body` to what was parsed.",
    );
  }
  // Events, since a stream's iterator costs more than a small request does.
  return new Promise((resolve, reject) => {
    const chunks: Uint8Array[] = [];
    const add = (chunk: Uint8Array): void => {
      chunks.push(chunk);
      if ((most -= chunk.length) >= 0) return;
      request.off("data", add).pause();
      resolve(chunks);
    };
    const close = (): void => (request.readableEnded ? resolve(chunks) : reject(clientGone()));
    if (request.readableEnded || request.destroyed) return close();
    request.on("data", add).on("end", close).on("close", close).resume();
  });
}
