import type { IncomingMessage, ServerResponse } from "node:http";
import type { Socket } from "node:net";
import { SerigraphError } from "../errors/errors.js";
import {
  clientClosedError,
  type HttpRequest,
  type ParsedBody,
  type RawRequest,
  type Transport,
} from "../http/message.js";
import { joinBytes } from "../util/bytes.js";
import { type FrameworkRequest, parsedBodyOf } from "./parsed-body.js";
import { rawRequestOf } from "./raw-request.js";

export class NodeRequest implements HttpRequest {
  readonly method: string;
  readonly url: string;
  readonly mountPath: string | undefined;
  readonly #incoming: FrameworkRequest;
  readonly #response: ServerResponse;
  readonly #transport: Transport;
  readonly #isParsed: boolean;

  constructor(incoming: FrameworkRequest, response: ServerResponse, transport: Transport) {
    const { method = "GET", url = "/" } = incoming;
    this.method = method;
    // A request meant for a proxy has the whole URL as its target.
    this.url = url.startsWith("/") ? url : url.replace(/^\w+:\/\/[^/?]*/, "");
    this.mountPath = incoming.baseUrl;
    this.#incoming = incoming;
    this.#response = response;
    this.#transport = transport;
    this.#isParsed = incoming.body !== undefined && incoming.readableEnded;
  }

  get aborted(): boolean {
    // In HTTP/2 only the socket, which represents the stream, reports an abort. A body parser may have
    // detached it.
    return this.#response.destroyed || (this.#incoming.socket as Socket | null)?.destroyed === true;
  }

  get reason(): unknown {
    return clientClosedError();
  }

  origin(): { url: string; isTrusted: false } {
    // HTTP/2 has `:authority` in place of `Host`, and HTTP/1.0 may have neither.
    const host = this.header("host") ?? this.header(":authority") ?? "";
    return { url: `${"encrypted" in this.#incoming.socket ? "https" : "http"}://${host}`, isTrusted: false };
  }

  header(name: string): string | undefined {
    // A parser has decompressed the body.
    if (this.#isParsed && name === "content-encoding") return undefined;
    const value = this.#incoming.headers[name];
    return typeof value === "string" ? value : Array.isArray(value) ? value.join(", ") : undefined;
  }

  parsedBody(): ParsedBody | undefined {
    return this.#isParsed ? parsedBodyOf(this.#incoming, this.#incoming.body) : undefined;
  }

  bufferedBody(): Uint8Array | undefined {
    const incoming = this.#incoming;
    const { complete, readableLength: length, readableEncoding } = incoming;
    const isComplete = complete && length > 0 && length === Number(incoming.headers["content-length"]);
    if (!isComplete || readableEncoding) return undefined;
    // From Node 26 on, `read()` returns one chunk at a time. `read(length)` would not end the stream.
    const chunks: Uint8Array[] = [];
    while (incoming.readableLength > 0) chunks.push(incoming.read() as Uint8Array);
    return joinBytes(chunks, length);
  }

  body(maxBytes: number): Promise<Uint8Array[]> {
    return chunksOf(this.#incoming, maxBytes);
  }

  toRequest(): Request {
    const headers = Object.entries(this.#incoming.headers).flatMap(([name, value]) =>
      name.startsWith(":") ? [] : [[name, String(value)] as [string, string]],
    );
    const { url: origin } = this.origin();
    const base = URL.canParse(origin) ? new URL(origin).origin : "http://localhost";
    return new Request(base + (this.mountPath ?? "") + this.url, { method: this.method, headers });
  }

  toRaw(): RawRequest {
    return rawRequestOf(this.#incoming, this.#response, this.url, this.#transport);
  }
}

/** If a body is rejected part-way, the socket must stay open for the error response. */
function chunksOf(request: IncomingMessage, maxBytes: number): Promise<Uint8Array[]> {
  if (request.readableDidRead && request.readableEnded) {
    throw new SerigraphError(
      "The request's body has been read already. Put the handler before the body parser, or set `request.body` to what was parsed.",
    );
  }
  // Uses events, because a stream's async iterator costs more than handling a small request.
  return new Promise((resolve, reject) => {
    const chunks: Uint8Array[] = [];
    const add = (data: Uint8Array | string): void => {
      // Middleware may have called `setEncoding`.
      const chunk = typeof data === "string" ? Buffer.from(data, request.readableEncoding ?? "utf8") : data;
      chunks.push(chunk);
      if ((maxBytes -= chunk.length) >= 0) return;
      request.off("data", add).pause();
      resolve(chunks);
    };
    const close = (): void => (request.readableEnded ? resolve(chunks) : reject(clientClosedError()));
    if (request.readableEnded || request.destroyed) return close();
    request.on("data", add).on("end", close).on("close", close).resume();
  });
}
